"""Running tasks on several cores.

The compiled loop and NumPy release the interpreter's lock, so threads give most of what processes
would, on any system, and a run that a thread began can be continued later.
"""

import itertools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from typing import TypeVar

T = TypeVar("T")
Item = TypeVar("Item")
Progress = Callable[[int], None]


def core_count(jobs: int | None) -> int:
    available = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return jobs or len(available) or os.cpu_count() or 1


def as_finished(
    submit: Callable[[Item], "futures.Future[T]"], items: Iterable[Item], window: int
) -> Iterator[tuple[Item, "futures.Future[T]"]]:
    """Yield each item with its finished future, with at most `window` under way at once."""
    remaining = iter(items)
    running: dict[futures.Future[T], Item] = {}
    while True:
        for item in itertools.islice(remaining, window - len(running)):
            running[submit(item)] = item
        if not running:
            return
        # The timeout lets Ctrl-C through where an endless wait would not.
        for done in futures.wait(running, 0.2, futures.FIRST_COMPLETED).done:
            yield running.pop(done), done


class Threads:
    """A pool whose tasks call `pulse` as they go, which ends them once the pool is left."""

    def __init__(self, jobs: int | None, progress: Progress | None = None) -> None:
        self.count = core_count(jobs)
        self.pool = futures.ThreadPoolExecutor(self.count)
        self._progress = progress
        self._left = False
        self._lock = threading.Lock()

    def pulse(self, requests: int) -> None:
        if self._left:
            raise futures.CancelledError
        if self._progress:
            with self._lock:
                self._progress(requests)

    def __enter__(self) -> "Threads":
        return self

    def __exit__(self, *_: object) -> None:
        self._left = True
        self.pool.shutdown(cancel_futures=True)


def in_order(
    task: Callable[[Item, Progress | None], T],
    items: list[Item],
    jobs: int | None,
    progress: Progress | None,
) -> Iterator[T]:
    """Yield `task(item, progress)` for each item, in order, whichever finishes first."""
    if min(core_count(jobs), len(items)) == 1:
        yield from (task(item, progress) for item in items)
        return
    with Threads(jobs, progress) as threads:
        ahead: list[futures.Future[T]] = []
        for item in items:
            ahead.append(threads.pool.submit(task, item, threads.pulse))
            if len(ahead) > 2 * threads.count:
                yield ahead.pop(0).result()
        for future in ahead:
            yield future.result()
