"""A worker process. It reads jobs from stdin, and ends when that does."""

import contextlib
import gc
import importlib.util
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from results.folder import discard_unfinished
from simulator.app.question import EXAMPLES
from simulator.app.work.reports import Advance, End, Notice
from simulator.tables.sightings import watched_by
from topologies import fence
from topologies.errors import OUT_OF_MEMORY, WdmlineError

#: While the hand moves, a job that is replaced still has this long to show something.
_GRACE_SECONDS = 0.3
_REPORT_SECONDS = 0.15


class _ReplacedError(BaseException):
    """No handler of the library may take it for a fault."""


class _Worker(logging.Handler):
    def __init__(self, reports: IO[bytes]) -> None:
        super().__init__(logging.INFO)
        self.jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.replaced = threading.Event()
        self._reports, self._sending = reports, threading.Lock()
        self._due = 0.0

    def send(self, report: object) -> None:
        data = pickle.dumps(report)
        with self._sending, contextlib.suppress(BrokenPipeError):
            self._reports.write(data)
            self._reports.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send(Notice(record.getMessage()))

    def begin(self, title: str, total: int | None) -> Callable[[int], None]:
        done, reported = 0, time.monotonic()

        def count(steps: int) -> None:
            nonlocal done, reported
            done, now = done + steps, time.monotonic()
            if self.replaced.is_set() and now >= self._due:
                raise _ReplacedError
            if now - reported > _REPORT_SECONDS:
                reported = now
                self.send(Advance(title, min(done / total, 1) if total else None))

        self.send(Advance(title, 0 if total else None))
        return count

    def work(self) -> None:
        importlib.import_module("simulator.app.work.jobs")
        gc.freeze()
        while True:
            job, arguments = pickle.loads(self.jobs.get())
            self.send(End(self._error_of(job(self.begin, *arguments))))

    def _error_of(self, values: Iterator[object]) -> str | None:
        self._due = time.monotonic() + _GRACE_SECONDS
        try:
            with contextlib.suppress(_ReplacedError), watched_by(self.send):
                for value in values:
                    self.send(value)
                    self._due = 0
                    if self.replaced.is_set():
                        break
        except WdmlineError as error:
            return str(error)
        except MemoryError:
            return OUT_OF_MEMORY
        except Exception as error:
            traceback.print_exc()
            return f"wdmline failed with {type(error).__name__}: {error}"
        return None


def _libraries() -> Iterator[Path]:
    """Yield the folders of the packages whose data the readers use."""
    for name in ("gnpy", "topohub"):
        if (spec := importlib.util.find_spec(name)) and spec.origin:
            yield Path(spec.origin).parent


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server answers Ctrl-C
    fence.confine_to(Path.cwd(), EXAMPLES, *_libraries())
    worker = _Worker(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # a solver may print
    orders = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    log = logging.getLogger("wdmline")
    log.setLevel(logging.INFO)
    log.addHandler(worker)
    threading.stack_size(8 * 2**20)
    threading.Thread(target=worker.work, daemon=True).start()
    try:
        while True:  # a job comes as bytes, so that this thread never waits for an import
            if job := pickle.load(orders):
                worker.replaced.clear()
                worker.jobs.put(job)
            else:
                worker.replaced.set()
    finally:
        discard_unfinished()
        os._exit(0)


if __name__ == "__main__":
    main()
