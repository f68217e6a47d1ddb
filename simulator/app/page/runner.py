"""One line of work in a view, with its progress and its Cancel. A newer job replaces the older."""

import asyncio
import contextlib
import time
import traceback
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from nicegui import background_tasks, ui

from simulator.app.page.parts import part
from simulator.app.work.pool import Pool, Worker
from simulator.app.work.reports import Advance, End, Notice
from topologies import limits

#: A job that is replaced is ended by force after this long, unless it is compiling for the next.
_PATIENCE_SECONDS = 1.0


class _Order(NamedTuple):
    job: Any
    arguments: tuple[Any, ...]
    on_value: Callable[[Any], Awaitable[None] | None]


class Runner:
    def __init__(self, pool: Pool, on_error: Callable[[str], object] = lambda _: None) -> None:
        self._pool, self._on_error = pool, on_error
        self._next: _Order | None = None
        self._last: _Order | None = None
        self._task: asyncio.Task[None] | None = None
        self._worker: Worker | None = None
        self._replaced_at: float | None = None
        self._is_compiling = False
        self.notices: list[str] = []  # of the current job
        self.on_end: Callable[[], object] = lambda: None
        with part("runner") as self._box:
            self._bar = ui.linear_progress(show_value=False, size="3px").props("instant-feedback")
            self._bar.props["aria-label"] = "Progress"
            self._status = ui.label().classes("status").props("role=status")
            ui.button("Cancel", on_click=self.cancel).props("flat dense no-caps").classes("cancel")
            ui.button("Run again", on_click=self._again).props("flat dense no-caps").classes(
                "again"
            )
        self._box.client.on_delete(self._abandon)

    def start(self, on_value: Callable[[Any], Any], job: Any, *arguments: Any) -> None:
        self._next = self._last = _Order(job, arguments, on_value)
        if self._task is None:
            self._task = background_tasks.create(self._run())
        elif self._worker and self._replaced_at is None:
            self._replaced_at = time.monotonic()
            self._worker.ask_to_stop()

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    @property
    def is_replaced(self) -> bool:
        """Whether what comes now is of an older job."""
        return self._next is not None

    def _abandon(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self._next = self._worker = None

    def cancel(self) -> None:
        if self._task:
            self._abandon()
            self.say("Cancelled.", "cancelled")

    def clear(self) -> None:
        """End the work, and take back what was said of it."""
        self._abandon()
        self.say("", "")

    def _again(self) -> None:
        if last := self._last:
            self.start(last.on_value, last.job, *last.arguments)

    def say(self, text: str, state: str = "idle") -> None:
        self._status.set_text(text)
        if self._box.props.get("data-state") != state:
            self._box.props["data-state"] = state

    def _advance(self, title: str, share: float | None) -> None:
        self.say(f"{title}…", "busy")
        self._bar.props["indeterminate"] = share is None
        self._bar.set_value(share or 0)

    async def _run(self) -> None:
        with self._box:
            if self._pool.is_full:
                self._advance("Waiting for other work to end", None)
            elif self._box.props.get("data-state") != "busy":
                self._advance("Starting", None)
            error = None
            while self._next:
                async with self._pool.worker() as worker:
                    order, self._next, self._worker = self._next, None, worker
                    self._replaced_at, self._is_compiling, self.notices = None, False, []
                    error = await self._watch(order, worker)
                    self._worker = None
            self._task = None
            self.say(f"Error: {error}" if error else "", "error" if error else "idle")
            self.on_end()
            if error:
                self._on_error(error)

    async def _watch(self, order: _Order, worker: Worker) -> str | None:
        following, started = asyncio.ensure_future(self._follow(order, worker)), time.monotonic()
        try:
            while not (await asyncio.wait([following], timeout=0.2))[0]:
                now = time.monotonic()
                if self._is_compiling and self._replaced_at:
                    self._replaced_at = now
                if self._replaced_at and now - self._replaced_at > _PATIENCE_SECONDS:
                    return None
                if now - started > limits.PAGE_SECONDS:
                    return (
                        f"this was ended after {limits.PAGE_SECONDS} seconds, the limit for one "
                        "click. The command has no such limit"
                    )
            return following.result()
        except Exception as error:
            traceback.print_exc()
            return f"the page failed with {type(error).__name__}: {error}"
        finally:
            following.cancel()

    async def _follow(self, order: _Order, worker: Worker) -> str | None:
        with self._box:
            async for report in worker.reports_of(order.job, *order.arguments):
                self._is_compiling = isinstance(report, Notice) and report.is_compiling
                if isinstance(report, End):
                    return report.error
                if isinstance(report, Advance):
                    self._advance(*report)
                elif self._is_compiling:
                    self._advance(report.text.capitalize(), None)
                elif isinstance(report, Notice):
                    self.notices += [report.text] * (report.text not in self.notices)
                elif pending := order.on_value(report):
                    await pending
        return None


async def browser_has_drawn() -> None:
    """Answers must not come faster than the browser can draw them."""
    with contextlib.suppress(TimeoutError):
        await ui.run_javascript("new Promise((done) => setTimeout(() => done(0)))", timeout=0.6)
