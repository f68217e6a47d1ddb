"""The server's workers. Each does one job at a time, and keeps its kernels for the next."""

import asyncio
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from simulator.app.work.reports import End
from topologies import limits

_MOST_IDLE = 3
_LOST = End("the worker process was killed, perhaps for lack of memory")


class Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "simulator.app.work.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONSAFEPATH": "1"},  # no import may find a file of the folder
            start_new_session=True,
        )
        self.is_busy, self.is_alive = False, True
        self._loop = asyncio.get_running_loop()
        self._reports: asyncio.Queue[Any] = asyncio.Queue()
        self._writer = ThreadPoolExecutor(1)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as reports, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._loop.call_soon_threadsafe(self._reports.put_nowait, pickle.load(reports))
        self.is_alive = False
        self._loop.call_soon_threadsafe(self._reports.put_nowait, _LOST)
        self._process.wait()

    def _write(self, order: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):
            pickle.dump(order and pickle.dumps(order), self._process.stdin)
            self._process.stdin.flush()

    async def reports_of(self, job: object, *arguments: object) -> AsyncIterator[Any]:
        """Have it do a job. The last report is an `End`."""
        self.is_busy = True
        self._writer.submit(self._write, (job, arguments))
        while self.is_busy:
            report = await self._reports.get()
            self.is_busy = not isinstance(report, End)
            yield report

    def ask_to_stop(self) -> None:
        self._writer.submit(self._write, None)

    def end(self) -> None:
        """It gets a moment to remove its unfinished files."""
        assert self._process.stdin
        self.is_alive = False
        self._writer.submit(self._process.stdin.close)
        self._writer.shutdown(wait=False)
        self._loop.call_later(1, self._process.kill)


class Pool:
    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._places = asyncio.Semaphore(limits.PAGE_JOBS)

    def keep_spare(self) -> None:
        """A new worker takes a second to load, which no job should have to wait for."""
        self._idle = [worker for worker in self._idle if worker.is_alive] or [Worker()]

    @property
    def is_full(self) -> bool:
        return self._places.locked()

    @contextlib.asynccontextmanager
    async def worker(self) -> AsyncIterator[Worker]:
        """Lend the one that worked last. If it comes back busy, it is ended."""
        async with self._places:
            self.keep_spare()
            worker = self._idle.pop()
            self.keep_spare()
            try:
                yield worker
            finally:
                if worker.is_busy or not worker.is_alive:
                    worker.end()
                else:
                    self._idle.append(worker)
                while len(self._idle) > _MOST_IDLE:
                    self._idle.pop(0).end()
