"""How the columns of each table were read. A correction becomes an entry of `--columns`."""

from collections.abc import Sequence
from pathlib import Path

from nicegui import ui

from simulator.app.page.form import Form
from simulator.tables.choices import IGNORE, Choice, as_flag, choices_in, corrected
from simulator.tables.sightings import Column, Sighting
from topologies.errors import InputError

_OWN_GUESS = "let wdmline decide"


class Columns:
    def __init__(self, form: Form) -> None:
        self._form = form
        self._shown: object = None
        self._selects: list[ui.select] = []
        self._read: dict[int, str] = {}  # what each of them said last
        self.box = ui.expansion("How the columns were read").props("dense").classes("group columns")

    def show(self, sightings: Sequence[Sighting]) -> None:
        """The selects stay while the tables do, so that the keyboard keeps its place."""
        self.box.set_visibility(bool(sightings))
        shape = [(own.place, [column[:2] for column in own.columns]) for own in sightings]
        if shape != self._shown:
            self._shown, self._selects = shape, []
            with self.box.clear():
                for sighting in sightings:
                    ui.label(Path(sighting.place).name).classes("title")
                    with ui.element().classes("cells"):
                        for column in sighting.columns:
                            self._cell(sighting, column)
        columns = [(own, column) for own in sightings for column in own.columns]
        for select, (own, column) in zip(self._selects, columns, strict=True):
            read = self._read[select.id] = column.role or column.fate or "not recognized"
            options = dict.fromkeys([read, *own.roles, IGNORE, _OWN_GUESS])
            select.set_options(list(options), value=read)

    def _cell(self, sighting: Sighting, column: Column) -> None:
        with ui.element().classes("field"):
            select = ui.select([], label=column.header[:80]).props("dense outlined options-dense")
            ui.label(", ".join(cell[:40] for cell in column.samples if cell)).classes("hint")

        def choose() -> None:
            is_role = select.value in (*sighting.roles, IGNORE, _OWN_GUESS)
            if is_role and select.value != self._read[select.id]:
                self._read[select.id] = select.value
                self._correct(sighting, Choice(select.value, column.header))

        self._selects.append(select.on_value_change(choose))

    def _correct(self, sighting: Sighting, choice: Choice) -> None:
        try:
            old = choices_in(self._form.values.get("columns", ()))
        except InputError as error:
            self._form.show_error("columns", f"--columns: {error}")
            return
        new = corrected(old, choice, [column.header for column in sighting.columns])
        self._form.set("columns", as_flag(own for own in new if own.role != _OWN_GUESS) or None)
