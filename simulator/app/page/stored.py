"""Results: what is stored under the folder, alone or two side by side."""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nicegui import run, ui

from results.report import settings_of, stored_command
from results.storage import SUMMARY, stored_under
from simulator.app.page.parts import part
from simulator.app.page.runner import Runner
from simulator.app.page.sheet import Sheet
from simulator.app.page.view import Tab
from simulator.app.question import FILE
from simulator.app.work import jobs
from simulator.app.work.reports import Answer


class _Place:
    """One of the two."""

    def __init__(self, tab: Tab, name: str, on_change: Callable[[], None]) -> None:
        self._tab, self._name, self._on_change = tab, name, on_change
        self.settings: dict[str, str] | None = None
        self.choice = ui.select([], label=name, with_input=True, clearable=True)
        self.choice.props("dense outlined options-dense behavior=menu").on_value_change(self.open)

    def add_sheet(self) -> None:
        with part("place"):
            self._runner = Runner(self._tab.pool)
            self._sheet = Sheet(self._tab.pool, self._name.lower(), savable=False)
            with self._sheet.middle:
                self._folder = ui.label().classes("aside")
                self._repeat = ui.button("Open in Simulate", on_click=self._simulate)
                self._onward = ui.button("Build on this design", on_click=self._design)

    def open(self) -> None:
        self._tab.state("results")[self._name] = self.choice.value
        self.settings = None
        self._sheet.hide()
        self._on_change()
        if self.choice.value:
            self._runner.start(self._show, jobs.opened, Path(self.choice.value))
        else:
            self._runner.clear()

    def _show(self, answer: Answer) -> None:
        if self._runner.is_replaced:
            return
        facts, folder = answer.result.facts, self.choice.value
        command = stored_command(facts)
        within = f"cd {shlex.quote('./' * folder.startswith('-') + folder)}"
        self._sheet.show(answer, self._runner.notices, command and f"{within} && {command}")
        self._folder.set_text(f"Stored in {folder}")
        self._repeat.set_visibility(answer.result.kind in ("run", "compare"))
        self.settings = {"command": answer.result.kind, **dict(settings_of(facts))}
        if "policies" in self.settings:
            self.settings["policy"] = self.settings.pop("policies")
        self._onward.set_visibility(answer.result.kind == "design")
        self._on_change()

    def _design(self) -> None:
        self._tab.open_view("Design").form.replace({"from": self.choice.value})

    def _simulate(self) -> None:
        assert self._sheet.answer
        listed = ",".join(self._sheet.answer.result.facts.get("policies", ())) or None
        file = Path(self.choice.value, SUMMARY).as_posix()
        self._tab.open_view("Simulate").form.replace({FILE: file, "policies": listed})


class Stored:
    def __init__(self, tab: Tab) -> None:
        self._kept: dict[str, Any] = dict(tab.state("results"))
        with part("main whole"):
            with ui.element().classes("abreast choices"):
                self._places = [_Place(tab, name, self._compare) for name in ("Result", "Beside")]
                again = ui.button(icon="refresh", on_click=self._look_again)
                again.props["aria-label"] = "Look again"
            self._note = ui.label().classes("aside")
            self._differences = ui.element().classes("details differences")
            with part("places") as self._box:
                for place in self._places:
                    place.add_sheet()

    async def enter(self) -> None:
        """The newest result opens, unless one is open."""
        names = [path.as_posix() for path in await run.io_bound(stored_under, Path()) or []]
        self._note.set_text(
            f"No result is stored under {Path.cwd()}. Save one in another view, or run a command "
            "there." * (not names)
        )
        for place, usual in zip(self._places, (names[:1], []), strict=True):
            wanted = [place.choice.value, self._kept.pop(place.choice.label or "", None), *usual]
            place.choice.set_options(names, value=next((n for n in wanted if n in names), None))

    async def _look_again(self) -> None:
        await self.enter()
        for place in self._places:
            place.open()

    def _compare(self) -> None:
        has_two = all(place.choice.value for place in self._places)
        self._box.classes(**{"add" if has_two else "remove": "two"})
        one, other = (place.settings for place in self._places)
        with self._differences.clear():
            if one is None or other is None:
                return
            is_alike = one["command"] == other["command"]  # others store different settings
            rows = [
                (key, one.get(key, "-"), other.get(key, "-"))
                for key in one | other
                if one.get(key) != other.get(key) and (is_alike or (key in one and key in other))
            ]
            if not rows:
                ui.label("The two have the same settings.").classes("aside")
                return
            header = ("What differs", *(place.choice.value for place in self._places))
            with ui.element("table"):
                for at, row in enumerate([header, *rows]):
                    with ui.element("tr"):
                        for cell in row:
                            with ui.element("td" if at else "th").classes("word"):
                                ui.label(cell)
