"""An answer: its words, its warnings, its command, its tables and pictures, and Save."""

import base64
from collections.abc import Sequence
from pathlib import Path

from nicegui import ui

from results.report import details
from results.views import view_of
from simulator.app.page.parts import part
from simulator.app.page.runner import Runner
from simulator.app.work import jobs
from simulator.app.work.pool import Pool
from simulator.app.work.reports import Answer


class Sheet:
    """A view puts its own figures in `middle`."""

    def __init__(self, pool: Pool, name: str, savable: bool = True) -> None:
        self.answer: Answer | None = None
        self._saved: tuple[Path, Answer] | None = None
        with part("sheet away") as self.box:
            self._headline = ui.label().classes("answer").props("role=heading aria-level=2")
            self._setting = ui.label().classes("aside setting")
            self.middle = ui.element()
            self._warnings = ui.label().classes("warning")
            with ui.element().classes("command"):
                self._command = ui.label().classes("words")
                copy = ui.button(icon="content_copy").props("flat dense round")
            self._caveat = ui.label().classes("aside")
            with ui.element().classes("actions") as self.actions:
                if savable:
                    ui.button("Save", icon="save", on_click=self._save)
                self._download = ui.button("Workbook", icon="download", on_click=self._workbook)
            self._note = ui.label().classes("aside saved").props("role=status")
            self._runner = Runner(pool)
            self._pictures = ui.element().classes("pictures")
            self._details = ui.html(sanitize=False).classes("details")  # its template escapes
            self._notices = ui.label().classes("aside lines")
        self.box.props["data-sheet"] = name
        copy.props["aria-label"] = "Copy the command"
        words = f"getHtmlElement({self._command.id}).innerText"
        copy.on("click", js_handler=f"() => navigator.clipboard.writeText({words})")

    def show(self, answer: Answer, notices: Sequence[str] = (), command: str | None = None) -> None:
        self.answer, result, view = answer, answer.result, view_of(answer.result)
        self.box.classes(remove="away stale")
        self._headline.set_text(view.answer)
        self._setting.set_text(view.setting)
        logged = [text for text in notices if text.startswith("warning: ")]
        warnings = [*result.warnings, *(text.removeprefix("warning: ") for text in logged)]
        self._warnings.set_text("\n".join(f"Warning: {text}" for text in dict.fromkeys(warnings)))
        self._notices.set_text("\n".join(text for text in notices if text not in logged))
        self._command.set_text(answer.question.command if answer.question else command or "")
        is_timed = result.facts.get("search", {}).get("effort", 0) is None
        self._caveat.set_text(
            "The clock ended this search, so a repeat may differ. With --effort, it would not."
            * is_timed
        )
        self._download.set_visibility(result.kind in ("design", "forecast"))
        self._tell_of_saving()
        self._details.set_content(details(view))
        with self._pictures.clear():
            for caption, data in answer.pictures:
                with ui.element("figure"):
                    source = f"data:image/png;base64,{base64.b64encode(data).decode()}"
                    ui.element("img").props.update(src=source, alt=caption)
                    ui.label(caption).classes("aside")

    def fade(self) -> None:
        """It no longer answers what the form asks."""
        self.box.classes("stale")

    def hide(self) -> None:
        self.box.classes("away")

    def _save(self) -> None:
        if not (answer := self.answer):
            return

        def note(folder: Path) -> None:
            self._saved = folder, answer
            self._tell_of_saving()

        self._runner.start(note, jobs.saved, answer.result, answer.question)

    def _tell_of_saving(self) -> None:
        if self._saved and self.answer:
            folder, saved = self._saved
            is_same = saved.result.facts == self.answer.result.facts
            self._note.set_text(
                f"{'Saved' if is_same else 'An earlier answer was saved'} to {folder}"
            )

    def _workbook(self) -> None:
        if answer := self.answer:
            name = f"{answer.result.kind}.xlsx"
            self._runner.start(
                lambda data: ui.download.content(data, name), jobs.workbook, answer.result
            )
