"""How the columns of each table were read. A correction becomes an entry of `--columns`."""

import os
from pathlib import Path

from nicegui import ui

from simulator.app.page.form import Form
from simulator.tables.choices import IGNORE, Choice, as_flag, choices_in, merged, rivals
from simulator.tables.sightings import Column, Sighting
from topologies.errors import InputError

_OWN_GUESS = "let wdmline decide"
_DATES = ("start", "end")  # roles in a list that only a forecast reads


def _choices(columns: str | None) -> tuple[Choice, ...]:
    """The error on a text that is wrong comes from the command."""
    try:
        return choices_in(columns or ())
    except InputError:
        return ()


def without_dates(columns: str | None) -> str | None:
    """Return the entries that a design has a use for."""
    choices = _choices(columns)
    kept = [own for own in choices if own.role not in _DATES]
    return columns if len(kept) == len(choices) else as_flag(kept) or None


class Columns:
    def __init__(self, form: Form) -> None:
        self._form = form
        self._sightings: dict[str, tuple[str, Sighting]] = {}  # by place, each with its file
        self._shown: object = None
        self._selects: list[ui.select] = []
        self._read: dict[int, str] = {}  # what each of them said last
        self._ousted: dict[Choice, list[Choice]] = {}  # the entries whose role one has taken
        self.box = ui.expansion("How the columns were read").props("dense").classes("group columns")
        self.box.set_visibility(False)

    def _files(self) -> list[str]:
        named = (own for key, own in self._form.values.items() if self._form.flags[key].takes_file)
        return [os.path.abspath(os.path.expanduser(own)) for own in named]

    def note(self, sighting: Sighting) -> None:
        """A table is kept while its file is chosen, even if an error keeps it from being read."""
        for file in self._files():
            if os.path.abspath(sighting.place).startswith(file.partition("#")[0]):
                self._sightings[sighting.place] = file, sighting

    def show(self) -> None:
        """The selects stay while the tables do, so that the keyboard keeps its place."""
        files = self._files()
        self._sightings = {key: own for key, own in self._sightings.items() if own[0] in files}
        sightings = [
            own._replace(roles=[*own.roles, *_DATES]) if "quantity" in own.roles else own
            for _, own in self._sightings.values()
        ]
        self.box.set_visibility(bool(sightings))
        shape = [(own.place, own.roles, [c[:2] for c in own.columns]) for own in sightings]
        if shape != self._shown:
            self._shown, self._selects = shape, []
            with self.box.clear():
                for sighting in sightings:
                    ui.label(Path(sighting.place).name).classes("title")
                    with ui.element().classes("cells"):
                        for column in sighting.columns:
                            self._cell(sighting, column)
                ui.label("A choice holds in each file that has that header.").classes("aside")
        columns = [(own, column) for own in sightings for column in own.columns]
        choices = _choices(self._form.values.get("columns"))
        for select, (own, column) in zip(self._selects, columns, strict=True):
            chosen = [
                c.role_among(own.roles) for c in choices if c.find([column.header], c.role)[0]
            ]
            read = next(filter(None, [*chosen, column.role, column.fate]), "not recognized")
            self._read[select.id] = read
            options = dict.fromkeys([read, *own.roles, IGNORE, _OWN_GUESS])
            select.set_options(list(options), value=read)

    def _cell(self, sighting: Sighting, column: Column) -> None:
        with ui.element().classes("field"):
            select = ui.select([], label=column.header[:80]).props("dense outlined options-dense")
            ui.label(" | ".join(cell[:40] for cell in column.samples if cell)).classes("hint")

        def choose() -> None:
            is_role = select.value in (*sighting.roles, IGNORE, _OWN_GUESS)
            if is_role and select.value != self._read[select.id]:
                self._read[select.id] = select.value
                self._correct(sighting, Choice(select.value, column.header))

        self._selects.append(select.on_value_change(choose))

    def _correct(self, sighting: Sighting, choice: Choice) -> None:
        """A role that this column gives up returns to the one that it was taken from."""
        try:
            old = choices_in(self._form.values.get("columns", ()))
        except InputError as error:
            self._form.show_error("columns", f"--columns: {error}")
            return
        entries = merged(old, [choice])
        back = [rival for own in old if own not in entries for rival in self._ousted.pop(own, ())]
        ousted = rivals(entries, choice, [column.header for column in sighting.columns])
        self._ousted[choice] = ousted
        new = merged(back, [own for own in entries if own not in ousted])
        self._form.set("columns", as_flag(own for own in new if own.role != _OWN_GUESS) or None)
