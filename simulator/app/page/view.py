"""What the views share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nicegui import ui

from simulator.app.charts.parts import Figure
from simulator.app.page.form import Form
from simulator.app.page.parts import part
from simulator.app.page.runner import Runner
from simulator.app.page.sheet import Sheet
from simulator.app.question import Flags, Question
from simulator.app.work import jobs
from simulator.app.work.pool import Pool
from simulator.app.work.reports import Answer


@dataclass(frozen=True)
class Tab:
    """One tab of the browser."""

    pool: Pool
    flags: Flags
    storage: dict[str, Any]
    open_view: Callable[..., Any]  # from its name, and whether to show it

    def state(self, name: str) -> dict[str, Any]:
        """Return a place for what must outlive a reload."""
        self.storage.setdefault(name, {})
        own: dict[str, Any] = self.storage[name]
        return own


class Plot:
    def __init__(self, title: str) -> None:
        with ui.element("figure").classes("plot away") as self.box:
            self.title = ui.label(title).classes("title")
            self.chart = ui.plotly({"data": []})
        self.box.props["aria-label"] = title

    def show(self, figure: Figure | None) -> None:
        if figure:
            self.chart.update_figure(figure)
        self.box.classes(**{"remove" if figure else "add": "away"})


class Study:
    """Work that a click starts, and its answer with the library's pictures."""

    def __init__(self, tab: Tab, name: str, *forms: Form) -> None:
        self._forms, self._is_outdated = forms, False
        self.kind: str | None = None  # the command that was started last
        with part("study") as self._box:
            self.runner = Runner(tab.pool, self._blame)
            self.sheet = Sheet(tab.pool, name)

    def start(self, question: Question, title: str) -> None:
        self._forms[0].clear_errors()
        self.kind, self._is_outdated = question.kind, False
        self.sheet.fade()
        self.runner.start(self._show, jobs.answered, question, title)
        self._reveal()

    def outdate(self) -> None:
        """Its inputs have changed. Work that is under way goes on, and its answer is pale."""
        self._is_outdated = True
        self.sheet.fade()
        self._forms[0].clear_errors()
        if not self.runner.is_busy:
            self.runner.clear()

    def _reveal(self) -> None:
        how = "{block: 'start', behavior: 'smooth'}"
        ui.run_javascript(
            f"setTimeout(() => getHtmlElement({self._box.id}).scrollIntoView({how}), 50)"
        )

    def _show(self, answer: object) -> None:
        if isinstance(answer, Answer) and not self.runner.is_replaced:
            self.sheet.show(answer, self.runner.notices)
            if self._is_outdated:
                self.sheet.fade()

    def _blame(self, message: str) -> None:
        naming = [form for form in self._forms if form.named_in(message)]
        if naming:
            naming[0].blame(message)
