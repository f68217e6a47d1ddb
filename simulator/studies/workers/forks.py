"""Worker processes that start as copies of this one.

Threads share the interpreter's lock between compiled calls, which costs short runs most of a
second core. A fork has its own lock, and already holds the kernels and all the data.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from topologies.errors import WdmlineError

T = TypeVar("T")

_task: Any = None  # set in each worker, never in the parent


def can_fork(own_process: bool) -> bool:
    """Only Linux forks safely, and a pool's own worker may not.

    Another thread may hold a lock that the copy would wait on for ever. In the command's
    `own_process` the others merely wait; a library's caller may have any.
    """
    alone = own_process or threading.active_count() == 1
    return sys.platform == "linux" and alone and not multiprocessing.current_process().daemon


@contextlib.contextmanager
def forked(
    task: Callable[[int], T], count: int, own_process: bool
) -> Iterator[Callable[[int], "Future[T]"]]:
    """Start `count` workers now, and yield the function that has one of them call `task`.

    The workers end when the block is left, and when this process ends, even by `kill -9`.
    """
    lifeline = os.pipe()
    pool = ProcessPoolExecutor(
        count, multiprocessing.get_context("fork"), _start, (task, *lifeline)
    )
    try:
        with warnings.catch_warnings():
            if own_process:
                warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            pool.submit(int).result()  # the first task starts all workers
        yield lambda index: pool.submit(_call, index)
    except BrokenProcessPool:
        raise WdmlineError(
            "a worker process was killed, perhaps for lack of memory. Finished points are kept: "
            "run the same command with fewer --jobs"
        ) from None
    finally:
        for end in lifeline:
            os.close(end)
        pool.shutdown()


def _start(task: Callable[[int], Any], reading: int, writing: int) -> None:
    global _task
    _task = task
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    os.close(writing)

    def end_with_parent() -> None:
        os.read(reading, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _call(index: int) -> Any:
    return _task(index)
