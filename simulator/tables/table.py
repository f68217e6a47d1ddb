"""A sheet with a header: columns found by name, and errors that give file, row and column."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from simulator.tables.numbers import Notation
from simulator.tables.reading import Reading
from simulator.tables.sheets import Cells, Sheet, is_comment, read_sheets
from topologies.errors import InputError, quote, suggest

_UNIT_SUFFIX = re.compile(
    r"(.+?)[\s_/,]+(?:in[\s_]+)?([kmgt]?b(?:it)?(?:ps|/s)|[mgt]|km|mi|miles|[nuµm]?s|secs?|seconds"
    r"|mins?|minutes|h|hrs?|hours|days|erl|%)",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def split_header(cell: str) -> tuple[str, str]:
    """Return a header's letters and digits in lower case, and its unit: `Rate (Gb/s)`, `t_ms`."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:80]).lstrip("#/").split())
    match = (
        re.fullmatch(r"(.+?) ?[(\[](?:in )?(.*)[)\]][ :*]*", text)
        or _UNIT_SUFFIX.fullmatch(text)
        or _UNIT_SUFFIX.fullmatch(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))  # RateGbps
    )
    name, unit = match.groups() if match else (text, "")
    return re.sub(r"[\W_]", "", name.casefold()), unit.strip()


@dataclass(frozen=True)
class Layout:
    """The columns of a kind of file. Each has its accepted headers, the usual one first."""

    required: Mapping[str, str]
    optional: Mapping[str, str]
    #: Columns whose first match is taken when several have the same header.
    repeats: tuple[str, ...] = ()

    def find(self, row: Sequence[str]) -> dict[str, list[int]]:
        keys = [split_header(cell)[0] for cell in row[:300]]
        found = {}
        for role, headers in {**self.required, **self.optional}.items():
            # Headers after a | are loose, and count only when no close one is there.
            for tier in headers.split("|"):
                if columns := [i for i, key in enumerate(keys) if key and key in tier.split()]:
                    found[role] = columns
                    break
        return found

    def header_row(self, rows: Sequence[Sequence[str]]) -> int | None:
        complete = [
            i for i, row in enumerate(rows) if self.required.keys() <= self.find(row).keys()
        ]
        # A commented header counts (NumPy writes one), but a real one goes first.
        return min(complete, key=lambda i: (is_comment(rows[i][0]), i), default=None)

    def score(self, rows: Sequence[Sequence[str]]) -> int:
        row = self.header_row(rows)
        return 0 if row is None else 10_000 * len(self.find(rows[row])) - 5_000 + len(rows[row])


def choose_sheet(
    reading: Reading, sheets: list[Sheet], fits: Callable[[Sheet], bool]
) -> Sheet | None:
    """Return the one sheet that fits, or the one that `--sheet` names."""
    if reading.sheet and len(sheets) > 1:
        named = [sheet for sheet in sheets if sheet.name.casefold() == reading.sheet.casefold()]
        if not named:
            choices = suggest(reading.sheet, [sheet.name for sheet in sheets])
            raise InputError(
                f"{_file(sheets)}: there is no sheet {quote(reading.sheet)}. {choices}"
            )
        sheets = named
    fitting = [sheet for sheet in sheets if fits(sheet)]
    if len(fitting) > 1:
        names = ", ".join(quote(sheet.name) for sheet in fitting)
        raise InputError(f"{_file(sheets)}: the sheets {names} all fit. Choose one with --sheet")
    return fitting[0] if fitting else None


def _file(sheets: list[Sheet]) -> str:
    return sheets[0].place.rpartition(", sheet ")[0] or sheets[0].place


def find_table(reading: Reading, sheets: list[Sheet], layout: Layout) -> "Table | None":
    sheet = choose_sheet(reading, sheets, lambda sheet: layout.header_row(sheet.top()) is not None)
    return None if sheet is None else Table(reading, sheet, layout)


def read_table(reading: Reading, path: Path, layout: Layout, names: Sequence[str] = ()) -> "Table":
    """Read a file that must have the columns of `layout`."""
    sheets = read_sheets(reading, path, layout.score, names)
    return find_table(reading, sheets, layout) or refuse_header(path, sheets, layout)


def refuse_header(path: Path, sheets: list[Sheet], layout: Layout) -> NoReturn:
    rows = [row for sheet in sheets for row in sheet.top()]
    closest = max(rows, key=lambda row: len(layout.find(row)), default=[])
    missing = [role for role in layout.required if role not in layout.find(closest)]
    raise InputError(
        f"{path}: there is no column for {', '.join(missing or layout.required)}. The file needs a "
        f"header row with {', '.join(layout.required)}; the closest is "
        f"{quote(', '.join(filter(None, closest)))}"
    )


class Table:
    """The data rows under a header. Empty rows and comments are left out; no other row is."""

    def __init__(
        self, reading: Reading, sheet: Sheet, layout: Layout, assumed: Sequence[str] = ()
    ) -> None:
        """`assumed` is the header of a sheet that has none."""
        self.reading, self.sheet = reading, sheet
        top = sheet.top()
        at = -1 if assumed else layout.header_row(top)
        assert at is not None
        self.header = list(assumed) or top[at]
        self.columns: dict[str, int] = {}
        for role, found in layout.find(self.header).items():
            if len(found) > 1 and role not in layout.repeats:
                both = " and ".join(quote(self.header[column]) for column in found[:2])
                raise InputError(
                    f"{sheet.place}, row {at + 1}: the columns {both} could both be the {role}. "
                    "Rename one"
                )
            self.columns[role] = found[0]
        self._require_no_data(top[: max(at, 0)])
        self.rows = self._data_rows(at, [self.columns[role] for role in layout.required])
        if not len(self.rows):
            raise InputError(f"{sheet.place}: there are no rows under the header")
        self._require_aligned(at)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def texts(self, role: str) -> Cells:
        column = self.sheet.cells[:, self.columns[role]]
        first, last = self.rows[0], self.rows[-1]
        return column[first : last + 1] if last - first + 1 == len(self.rows) else column[self.rows]

    def unit(self, role: str) -> str:
        return split_header(self.header[self.columns[role]])[1]

    def title(self, role: str) -> str:
        return quote(self.header[self.columns[role]])

    def fail(self, role: str, index: int | None, message: object) -> NoReturn:
        """Raise `InputError` for the data row `index`, or with None for the whole column."""
        row = "" if index is None else f", row {self.rows[index] + 1}"
        raise InputError(f"{self.sheet.place}{row}, column {self.title(role)}: {message}")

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
            role for role in self.columns if role not in ("source", "target", "node", "class")
        ]
        return Notation(self.reading.decimal, self.sheet.delimiter, [*map(self.texts, numeric)])

    def numbers(
        self,
        role: str,
        blank: float | None = None,
        with_unit: Callable[[float, str], float] | None = None,
    ) -> NDArray[np.float64]:
        """Read finite numbers. Empty cells give `blank`; `with_unit` converts cells like `10G`."""
        cells = self.texts(role)
        quick = self.notation.quickly(cells, blank)
        if quick is not None:
            return quick
        parse = self.notation.parser(cells, with_unit)
        values = self.each(
            role, lambda c: blank if blank is not None and not c else parse(c), float
        )
        return values.astype(np.float64)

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
        marked = keep & (np.strings.startswith(first, "#") | np.strings.startswith(first, "//"))
        comments = [row for row in np.flatnonzero(marked) if is_comment(first[row])]
        full = [row for row in comments if all(cells[row, c] for c in required)]
        numbered = [row for row in full if re.match(r"#\w", first[row])]
        if len(self.columns) > 1 and numbered and len(numbered) == keep.sum():
            return np.flatnonzero(keep)  # the first column holds labels such as #17
        if full and len(self.columns) > 1:
            self.reading.warn(
                f"{self.sheet.place}: {len(full)} commented-out row(s) were skipped, "
                f"the first being row {full[0] + 1}"
            )
        keep[comments] = False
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
