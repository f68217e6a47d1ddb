"""Tables as NumPy structured arrays, and as CSV files that spreadsheets and pandas open."""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from topologies import fence

Table = NDArray[Any]

_TYPES = {"i": np.int64, "f": np.float64, "O": object}
_AS_GIVEN = ("time", "start", "end")  # where every digit may be the user's own
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def make_table(columns: Mapping[str, Any]) -> Table:
    """Return a structured array whose columns are 64-bit integers, floats, or Python strings."""
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    kinds = [(name, _TYPES.get(array.dtype.kind, object)) for name, array in arrays.items()]
    table = np.empty(len(next(iter(arrays.values()))), kinds)
    for name, array in arrays.items():
        table[name] = (
            _snapped(array) if array.dtype.kind == "f" and name not in _AS_GIVEN else array
        )
    return table


def _snapped(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return 1950 for 1949.9999999999995: what is a short decimal but for rounding becomes it."""
    with np.errstate(all="ignore"):
        digits = 7 - np.floor(np.log10(np.abs(values)))
        up, down = 10.0 ** digits.clip(0, 22), 10.0 ** (-digits).clip(0, 22)
        short = np.rint(values * up / down) * down / up
        return np.where(np.abs(short - values) <= 1e-13 * np.abs(values), short, values)


def table_of(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Return the table of rows of JSON values. None, or a missing key, is NaN or empty text."""
    columns: dict[str, Any] = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        if any(isinstance(value, str) for value in values):
            columns[name] = np.array(["" if v is None else str(v) for v in values], dtype=object)
        else:
            columns[name] = [math.nan if value is None else value for value in values]
    return make_table(columns)


def records(table: Table) -> list[dict[str, Any]]:
    """Return the rows as JSON values: the reverse of `table_of`."""
    names = table.dtype.names or ()
    return [
        {name: None if value != value else value for name, value in zip(names, row, strict=True)}
        for row in table.tolist()
    ]


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`. An apostrophe before anything else is part of the text."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def encoding_for(texts: Iterable[str]) -> str:
    """Excel needs a byte-order mark to read UTF-8. Plain ASCII goes without, for other tools."""
    return "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"


def quoting_for(texts: Iterable[str]) -> Literal[0, 2]:
    """Put all text in quotes if some could be taken for a comment, or for the end of a row."""
    doubtful = any(text.lstrip().startswith(("#", "//")) or "\r" in text for text in texts)
    return csv.QUOTE_NONNUMERIC if doubtful else csv.QUOTE_MINIMAL


def column_kinds(table: Table) -> str:
    """Return one letter a column: i for integers, f for floats and O for text."""
    return "".join(table.dtype[name].kind for name in table.dtype.names or ())


def write_table(path: Path, table: Table) -> None:
    names = table.dtype.names or ()
    texts = [*names, *(text for n in names if table.dtype[n].kind == "O" for text in set(table[n]))]
    with path.open("w", newline="", encoding=encoding_for(texts)) as file:
        writer = csv.writer(file, lineterminator="\n", quoting=quoting_for(texts))
        writer.writerow(map(as_text, names))
        for start in range(0, len(table), 50_000):
            part = table[start : start + 50_000]
            writer.writerows(zip(*(_cells(part[name]) for name in names), strict=True))


def _cells(column: NDArray[Any]) -> Iterable[Any]:
    if column.dtype.kind == "O":
        return map(as_text, column)
    values: list[Any] = column.tolist()
    if column.dtype.kind == "f":
        return [None if math.isnan(value) else tidy(value) for value in values]
    return values


def tidy(value: float) -> float:
    """Return a whole float as an integer, as people write it."""
    return int(value) if value % 1 == 0 and abs(value) < 1e15 else value


def read_table(path: Path, kinds: str) -> Table:
    """Read a file of `write_table`. Raises `ValueError` when it is not one."""
    csv.field_size_limit(2**31 - 1)  # whatever was written must open
    with fence.within(path).open(newline="", encoding="utf-8-sig") as file:
        names, *rows = csv.reader(file)
    if any(len(row) != len(kinds) for row in (names, *rows)):
        raise ValueError(f"{path.name} should have {len(kinds)} cells in every row")
    columns = {}
    for position, (name, kind) in enumerate(zip(names, kinds, strict=True)):
        convert: Any = {"i": int, "f": lambda cell: float(cell or "nan"), "O": from_text}[kind]
        columns[from_text(name)] = np.array([convert(r[position]) for r in rows], _TYPES[kind])
    return make_table(columns)
