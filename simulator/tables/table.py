"""A sheet with a header: columns found by name, and errors that give file, row and column."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from simulator.tables.choices import IGNORE, Choice, as_flag
from simulator.tables.comments import comments_among
from simulator.tables.headers import NAMING, UNIT, split_header
from simulator.tables.layout import Layout
from simulator.tables.left_out import doubt_of
from simulator.tables.numbers import Notation, has_commas
from simulator.tables.reading import Reading
from simulator.tables.sheets import Cells, Sheet, is_comment, read_sheets, sheet_named
from simulator.tables.sightings import sight
from topologies.errors import InputError, quote, shortlist

TOTAL = re.compile(
    r"(?:grand |row |column |sub)?(?:totals?|totale|totaal|sum|summe|suma|somme|gesamt|all"
    r"|\u03c3|∑)(?: ?(?:in|out|\(.*\)))?:?"
)
#: The roles whose cells are no numbers, though they may have a unit.
_SPECTRAL = re.compile(r"(\w+_)?channels?|slots|reserved")
_NO_UNIT = re.compile(r"[(\[]?(?:[-\u2013\u2014#]*|pcs\.?|count|number|text)[)\]]?", re.IGNORECASE)


def choose_sheet(
    reading: Reading, sheets: list[Sheet], fits: Callable[[Sheet], bool], words: str = ""
) -> Sheet | None:
    """Return the one sheet that fits. Of several: that of `--sheet`, or the one `words` name."""
    fitting = [sheet for sheet in sheets if fits(sheet)]
    if reading.sheet and not sheets[0].delimiter:
        try:
            name = sheet_named(reading.sheet, [sheet.name for sheet in sheets])
        except InputError as error:
            if len(sheets) > 1:
                raise InputError(f"{_file(sheets)}: {error}") from None
        else:
            if named := [sheet for sheet in fitting if sheet.name == name]:
                reading.heeded.add("sheet")
                return named[0]
            if len(fitting) > 1:
                return None
    apt = [s for s in fitting if any(word in s.name.casefold() for word in words.split())]
    if len(fitting) > 1 and len(apt) != 1:
        names = ", ".join(quote(sheet.name) for sheet in fitting)
        raise InputError(
            f"{_file(sheets)}: the sheets {names} all fit. Choose one with --sheet or FILE#SHEET"
        )
    return next(iter(apt or fitting), None)


def _file(sheets: list[Sheet]) -> str:
    return sheets[0].place.rpartition(", sheet ")[0] or sheets[0].place


def find_table(reading: Reading, sheets: list[Sheet], layout: Layout) -> "Table | None":
    def fits(sheet: Sheet) -> bool:
        return layout.under(reading).header_row(sheet.top()) is not None

    sheet = choose_sheet(reading, sheets, fits, layout.sheet_words) if sheets else None
    return None if sheet is None else Table(reading, sheet, layout)


def read_table(reading: Reading, path: Path, layout: Layout, names: Sequence[str] = ()) -> "Table":
    """Read a file that must have the columns of `layout`."""
    layout = layout.under(reading)
    sheets = read_sheets(reading, path, layout.score, names)
    return find_table(reading, sheets, layout) or refuse_header(path, sheets, layout)


def refuse_header(
    path: Path | str, sheets: list[Sheet], layout: Layout, hint: str = ""
) -> NoReturn:
    """Raise the error on a missing column. `layout` is `under` the reading."""
    header = closest_header(sheets, layout)
    sight(sheets, header, layout)
    missing = [role for role in layout.required if role not in layout.find(header)]
    raise InputError(
        f"{path}: there is no column for {', '.join(missing or layout.required)}. The file needs a "
        f"header row with {', '.join(layout.required)}.{hint} {columns_help(header, layout)}"
    )


def closest_header(sheets: list[Sheet], layout: Layout) -> list[str]:
    """Return the row that has most of the layout's columns, and then most words."""

    def merit(row: list[str]) -> tuple[int, int]:
        words = sum(bool(re.search(r"[^\W\d_]", cell)) for cell in row)
        return len(layout.find(row)), words * (not is_comment(row[0]))

    return max((row for sheet in sheets for row in sheet.top()), key=merit, default=[])


def columns_help(header: Sequence[str], layout: Layout, wanted: Sequence[str] = ()) -> str:
    """Return the sentences that list a file's headers, and show `--columns` for what is missing."""
    found, cells = layout.find(header), [cell for cell in header if cell]
    missing = wanted or [role for role in layout.required if role not in found]
    example = as_flag(Choice(role, "HEADER") for role in missing or layout.required)
    listed = shortlist(list(map(quote, cells)), 40)
    used = {entry.choice for entry in layout.chosen(header)}
    fitting = (c for c in layout.choices if c.role_among(layout.roles) not in (None, IGNORE))
    unused = as_flag(choice for choice in fitting if choice not in used)
    misfit = f". This does not fit the file: --columns {unused}" if unused else ""
    return (
        f"Its headers are {listed or 'missing'}. Say which is which with --columns {example}; "
        f"the roles are {', '.join(layout.roles)}{misfit}"
    )


class Table:
    """The data rows under a header. Only empty rows, comments, notes and totals are left out."""

    def __init__(
        self, reading: Reading, sheet: Sheet, layout: Layout, assumed: Sequence[str] = ()
    ) -> None:
        """`assumed` is the header of a sheet that has none."""
        layout = replace(layout, choices=()) if assumed else layout.under(reading)
        self.reading, self.sheet, self.layout = reading, sheet, layout
        self._skipped: list[str] = []
        top = sheet.top()
        at = -1 if assumed else layout.header_row(top)
        assert at is not None
        self.header = list(assumed) or top[at]
        sight([sheet], self.header, layout)
        self.columns: dict[str, int] = {}
        for role, found in layout.find(self.header).items():
            if len(found) > 1 and role not in layout.repeats:
                self._refuse_both(at, role, *(self.header[column] for column in found[:2]))
            self.columns[role] = found[0]
        chosen = layout.chosen(self.header)
        #: The roles that `--columns` has set, and the columns that it says to leave alone.
        self.assigned = {entry.role for entry in chosen} - {IGNORE}
        self.ignored = {c for entry in chosen if entry.role == IGNORE for c in entry.columns}
        self.ignored -= set(self.columns.values())
        self._units = {c: entry.unit for entry in chosen if entry.unit for c in entry.columns}
        self.own = layout.own_columns(self.header)  # those that wdmline wrote
        fitting = layout.fitting(self.header)
        reading.heeded.update(entry.choice for entry in fitting)
        if self.own:  # entries for the file from which wdmline made this one
            reading.heeded.update(layout.outdated())
        self._unapplied = ""
        if unapplied := as_flag(entry.choice for entry in fitting if entry not in chosen):
            self._unapplied = (
                f"--columns {unapplied} was not applied to {sheet.short_place}, which has the "
                "header that wdmline writes. To apply it, rename the column"
            )
            reading.warn(self._unapplied)
        reading.roles.update(() if assumed else layout.roles)
        self._require_no_data(top[: max(at, 0)])
        self.rows = self._data_rows(at, [self.columns[role] for role in layout.required])
        self._skip_margin()
        if len(self.rows) and not assumed:
            self._take_units()
        while len(self.rows) and layout.totals and self._ends_in_total():
            self._skip_total()
        if not len(self.rows):
            raise InputError(f"{sheet.place}: there are no rows under the header")
        self._require_aligned(at)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    @property
    def unread(self) -> list[int]:
        """The columns that have a header, and no role."""
        return [i for i, cell in enumerate(self.header) if cell and i not in self.columns.values()]

    def columns_help(self, *roles: str) -> str:
        """Return the sentences that list the headers, and show `--columns` for these roles."""
        return columns_help(self.header, self.layout, roles)

    def announce(
        self, kept: Collection[int] = (), more: str = "", read: Collection[int] = ()
    ) -> None:
        """Give the reader's one notice, and a warning for each unread column that seems to matter.

        Of the columns with no role, `kept` are carried along as text, and `read` had their effect.
        """
        renamed = [
            f"{self.title(role)} as {role}"
            for role, column in self.columns.items()
            if split_header(self.header[column])[0] != role
        ]
        unread = [column for column in self.unread if column not in read]
        left_out = [quote(self.header[column]) for column in unread if column not in kept]
        kind = self.layout.kind + f", with {', '.join(renamed)}" * bool(renamed)
        self.reading.announce(self.sheet.short_place, kind + more, left_out + self._skipped)
        self.doubt(unread, kept)
        fates = dict.fromkeys(unread, "left out") | dict.fromkeys(kept, "kept as text")
        roles = {column: role for role, column in self.columns.items()}
        sight([self.sheet], self.header, self.layout, roles, fates | dict.fromkeys(read, "read"))

    def doubt(self, unread: Sequence[int], kept: Collection[int] = ()) -> None:
        """Warn of those of these columns that look as if they mattered."""
        for column in sorted(set(unread[:300]) - self.ignored - self.own):
            cells = self.sheet.cells[self.rows, column]
            if doubt := doubt_of(self.header[column], cells, self.layout, column in kept):
                self.reading.warn(f"{self.sheet.short_place}: {doubt}")

    def texts(self, role: str) -> Cells:
        column = self.sheet.cells[:, self.columns[role]]
        first, last = self.rows[0], self.rows[-1]
        return column[first : last + 1] if last - first + 1 == len(self.rows) else column[self.rows]

    def unit(self, role: str) -> str:
        column = self.columns[role]
        return self._units.get(column) or split_header(self.header[column])[1]

    def title(self, role: str) -> str:
        return quote(self.header[self.columns[role]])

    def fail(self, role: str, index: int | None, message: object) -> NoReturn:
        """Raise `InputError` for the data row `index`, or with None for the whole column."""
        row = "" if index is None else f", row {self.rows[index] + 1}"
        note = self._unapplied and f". But {self._unapplied}"
        raise InputError(f"{self.sheet.place}{row}, column {self.title(role)}: {message}{note}")

    def require(self, role: str, valid: NDArray[np.bool_], message: str) -> None:
        """Fail at the first row that is not `valid`. A {} in `message` stands for its cell."""
        if not valid.all():
            index = int(valid.argmin())
            self.fail(role, index, message.replace("{}", quote(self.texts(role)[index])))

    def each(self, role: str, convert: Callable[[str], object], dtype: type) -> NDArray[np.generic]:
        """Convert a column, calling `convert` once for each distinct cell."""
        cells: list[str] = self.texts(role).tolist()
        values: dict[str, object] = dict.fromkeys(cells)
        for cell in values:
            try:
                values[cell] = convert(cell)
            except InputError as error:
                self.fail(role, cells.index(cell), error if cell else "the cell is empty")
        return np.fromiter(map(values.__getitem__, cells), dtype, len(cells))

    @cached_property
    def notation(self) -> Notation:
        numeric = [
            role for role in self.columns if not (role in NAMING or _SPECTRAL.fullmatch(role))
        ]
        if self.sheet.delimiter:
            self.reading.heeded.add("decimal")
        decimal, cells = self.reading.decimal, [*map(self.texts, numeric)]
        if self.own and self.sheet.delimiter == "," and not any(map(has_commas, cells)):
            decimal = "point"
        return Notation(decimal, self.sheet.delimiter, cells)

    def numbers(
        self,
        role: str,
        blank: float | None = None,
        with_unit: Callable[[float, str], float] | None = None,
        named: Callable[[str], float | None] = lambda _: None,
    ) -> NDArray[np.float64]:
        """Read finite numbers. Empty cells give `blank`; `with_unit` converts cells like `10G`.

        `named` gives the value of a cell that is a name for one.
        """
        cells = self.texts(role)
        quick = self.notation.quickly(cells, blank)
        if quick is not None:
            return quick
        parse = self.notation.parser(cells, with_unit)
        values = self.each(
            role, lambda c: blank if blank is not None and not c else named(c) or parse(c), float
        )
        return values.astype(np.float64)

    def _refuse_both(self, at: int, role: str, one: str, other: str) -> NoReturn:
        choose = f"Choose with {Choice(role, one[:200]).as_typed}" if one != other else "Rename one"
        if (
            one != other
            and sum(entry.role == role for entry in self.layout.chosen(self.header)) > 1
        ):
            choose = "Both are named for it. Drop one entry; ignore=HEADER drops a scenario file's"
        raise InputError(
            f"{self.sheet.place}, row {at + 1}: the columns {quote(one)} and {quote(other)} could "
            f"both be the {role}. {choose}. Its headers are "
            + ", ".join(map(quote, [cell for cell in self.header if cell][:40]))
        )

    def _take_units(self) -> None:
        """Move a row of units under the header into it. A dash there stands for no unit."""
        row = self.sheet.cells[self.rows[0]].tolist()
        own = {role: row[at] for role, at in self.columns.items()}
        cells = {role: cell for role, cell in own.items() if not _NO_UNIT.fullmatch(cell)}
        units = {role: UNIT.fullmatch(c) for role, c in cells.items() if role not in NAMING}
        units = {r: unit for r, unit in units.items() if unit or not _SPECTRAL.fullmatch(r)}
        is_data = any(re.search(r"\d", cell) for cell in cells.values())
        only_dashes = not cells and len(own) > 1 and any(own.values())
        if is_data or not (units or only_dashes) or not all(units.values()):
            return
        self.header = list(self.header)
        for role, unit in units.items():
            assert unit
            if self.columns[role] in self._units:
                continue
            if self.unit(role).casefold() not in ("", unit[1].casefold()):
                self.fail(role, 0, f"the unit {quote(unit[0])} contradicts the header")
            if not self.unit(role):
                self.header[self.columns[role]] += f" ({unit[1]})"
        for column in self.unread:
            if (unit := UNIT.fullmatch(row[column])) and not split_header(self.header[column])[1]:
                self.header[column] += f" ({unit[1]})"
        self.rows = self.rows[1:]

    def _skip_margin(self) -> None:
        """A row with nothing up to the last column that is read has only notes beside the table."""
        inside = self.sheet.cells[:, : max(self.columns.values()) + 1]
        unsure = self.rows[inside[self.rows, 0] == ""]
        beside = unsure[(inside[unsure] == "").all(axis=1)]
        if len(beside) and len(self.columns) > 1:
            self.rows = np.setdiff1d(self.rows, beside)
            what = (
                f"{len(beside)} row(s) with cells only beside the table, from row {beside[0] + 1}"
            )
            self._skipped.append(what)
            if self.sheet.has_errors:
                self.reading.warn(f"{self.sheet.place}: {what}, were skipped. Are values missing?")

    def _ends_in_total(self) -> bool:
        """A last row that says Total, and names no two ends, is no data."""
        row = self.sheet.cells[self.rows[-1]].tolist()
        ends = [row[self.columns[role]] for role in ("source", "target") if role in self]
        names = [row[self.columns[role]] for role in ("node", "format") if role in self]
        label = next(filter(None, [*names, *row]))
        said = any(TOTAL.fullmatch(cell.casefold()) for cell in (label, *ends))
        return said and not (ends and all(ends))

    def _skip_total(self) -> None:
        last, self.rows = self.rows[-1], self.rows[:-1]
        self._skipped.append(f"the total in row {last + 1}")
        name = self.sheet.cells[last, self.columns["node"]] if "node" in self else ""
        if name and "total" not in name.casefold():
            self.reading.warn(f"{self.sheet.place}: {quote(name)} was read as a total, not a node")

    def _require_no_data(self, above: list[list[str]]) -> None:
        for number, row in enumerate(above, 1):
            used = [row[column] for column in self.columns.values()]
            numeric = [bool(re.fullmatch(r"[-+]?[\d.,]+", cell)) for cell in used]
            if (
                len(used) > 2
                and all(used)
                and 2 * sum(numeric) >= len(used)
                and not is_comment(row[0])
            ):
                raise InputError(f"{self.sheet.place}, row {number}: data stands above the header")

    def _data_rows(self, at: int, required: list[int]) -> NDArray[np.intp]:
        cells = self.sheet.cells
        first = cells[:, 0]
        keep = first != ""
        unsure = np.flatnonzero(~keep)
        keep[unsure] = (cells[unsure] != "").any(axis=1)
        keep[: at + 1] = False
        for row in np.flatnonzero(keep & (first == first[at])):
            keep[row] = cells[row].tolist() != self.header  # files joined end to end
        keep[comments_among(self.reading, self.sheet, keep, self.columns, required)] = False
        return np.flatnonzero(keep)

    def _require_aligned(self, at: int) -> None:
        """Refuse cells past the header: a comma in a number or a name has shifted the row."""
        width = max(i for i, cell in enumerate(self.header) if cell) + 1
        if not self.sheet.delimiter or width == self.sheet.cells.shape[1]:
            return
        rows = self.rows[self.sheet.widths[self.rows] > self.sheet.widths[at]]
        for row in rows[(self.sheet.cells[rows, width:] != "").any(axis=1)]:
            if not is_comment(next(filter(None, self.sheet.cells[row, width:]))):
                raise InputError(
                    f"{self.sheet.place}, row {row + 1}: it has more cells than the header's "
                    f"{width}. Put quotes around a value that holds {self.sheet.delimiter!r}"
                )
