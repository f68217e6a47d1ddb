"""Traffic matrices: a square, a triangle, or a list of pairs.

A connection holds its bandwidth in both directions, so the two directions of a pair are added.
"""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.formats import columns
from simulator.tables.numbers import Notation
from simulator.tables.reading import Reading, blaming
from simulator.tables.sheets import Cells, Sheet, is_comment, read_sheets
from simulator.tables.table import Layout, Table, choose_sheet, find_table
from topologies.errors import InputError, quote
from topologies.line import Line, name_key
from traffic_models.quantities import Capacity, split_unit

PAIR_LIST = Layout(
    required={
        "source": columns.SOURCE,
        "target": columns.TARGET,
        "demand": "demand weight traffic load value volume erlangs erlang share amount"
        "|bandwidth bw rate gbps requests count",
    },
    optional={},
)
_NOTHING = ("", "-", "\u2013", "\u2014", "x", "X")
_NUMERIC = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")


class NoLabelsError(InputError):
    """A matrix that was to name its nodes does not."""


def read_matrix(
    reading: Reading, path: Path, line: Line, labeled: bool = False
) -> NDArray[np.float64]:
    sheets = read_sheets(reading, path, PAIR_LIST.score, line.names)
    if table := find_table(reading, sheets, PAIR_LIST):
        demands = _from_list(table, line)
    elif sheet := choose_sheet(reading, sheets, lambda sheet: bool((sheet.cells != "").any())):
        demands = _from_square(reading, sheet, line, labeled)
    else:
        raise InputError(f"{path}: the file is empty")
    if demands.diagonal().any():
        reading.warn(f"{path.name}: traffic from a node to itself uses no link, and is left out")
    return demands


class _Units:
    """Converts cells such as `10G`. Only proportions matter, so all must have a unit or none."""

    def __init__(self) -> None:
        self.seen = False

    def __call__(self, value: float, unit: str) -> float:
        self.seen = True
        return value * float(Capacity(1.0, 0).factor(unit))

    def is_mixed(self, cells: Cells, values: NDArray[np.float64]) -> bool:
        return self.seen and any(cell[-1].isdigit() for cell in cells[values > 0].tolist())


def _from_list(table: Table, line: Line) -> NDArray[np.float64]:
    source, target = columns.read_ends(table, line)
    units = _Units()
    amounts = table.numbers("demand", with_unit=units)
    table.require("demand", (amounts >= 0) & (amounts < 1e100), "{} is negative, or too large")
    if units.is_mixed(table.texts("demand"), amounts):
        table.fail("demand", None, "some cells have a unit and some have none")
    demands = np.zeros((line.nodes, line.nodes))
    np.add.at(demands, (source, target), amounts)
    return demands


def _from_square(reading: Reading, sheet: Sheet, line: Line, labeled: bool) -> NDArray[np.float64]:
    filled = sheet.cells != ""
    rows = [int(r) for r in np.flatnonzero(filled.any(axis=1)) if not is_comment(sheet.cells[r, 0])]
    if len(rows) > line.nodes + 50 or filled.shape[1] > line.nodes + 200:
        raise _wrong_shape(sheet, line, len(rows), filled.shape[1])
    # Titles are text, in fewer cells than the row of labels or numbers after them.
    while len(rows) > 1 and _is_title(sheet.cells[rows[0]].tolist(), line):
        rows.pop(0)
    used = np.flatnonzero(filled[rows].any(axis=0))
    if not len(used):
        raise InputError(f"{sheet.place}: there is no matrix in the file")
    left, right = int(used[0]), int(used[-1]) + 1
    top = sheet.cells[rows[0], left:right].tolist()
    side = sheet.cells[rows, left].tolist()
    has_top, has_side = _labels(sheet, line, top, side)
    if labeled and not has_top and not has_side:
        raise NoLabelsError
    if not has_top and not has_side and len(rows) < line.nodes == right == len(rows) + 1:
        left = 0  # an upper triangle without its diagonal: the first column and last row are empty
    body_rows, body_columns = rows[has_top:], list(range(left + has_side, right))

    def position(row: int, column: int) -> int:
        with blaming(f"{sheet.place}, row {row + 1}, column {column + 1}"):
            return columns.node_index(line, sheet.cells[row, column])

    across = [position(rows[0], c) for c in body_columns] if has_top else None
    down = [position(r, left) for r in body_rows] if has_side else None
    if across is None or down is None:
        labels = across or down or list(range(line.nodes))
        if not len(labels) == len(body_rows) == len(body_columns):
            upper = left == 0 and len(body_columns) == len(labels) == len(body_rows) + 1
            if not upper or np.tril(filled[np.ix_(body_rows, body_columns)]).any():
                raise _wrong_shape(sheet, line, len(body_rows), len(body_columns))
        across, down = labels, labels[: len(body_rows)]
    for labels in (across, down):
        if len(set(labels)) < len(labels):
            twice = next(node for node in labels if labels.count(node) > 1)
            raise InputError(f"{sheet.place}: node {quote(line.names[twice])} is listed twice")

    demands = np.zeros((line.nodes, line.nodes))
    demands[np.ix_(down, across)] = _amounts(reading, sheet, body_rows, body_columns)
    _require_whole_rows(sheet, body_rows, body_columns)
    return demands


def _is_title(row: list[str], line: Line) -> bool:
    cells = [cell for cell in row if cell]
    if len(cells) > 2 or all(_NUMERIC.fullmatch(cell) or cell in _NOTHING for cell in cells):
        return False
    try:
        line.index(cells[0])
    except InputError:
        return True
    return False


def _labels(sheet: Sheet, line: Line, top: list[str], side: list[str]) -> tuple[bool, bool]:
    """Return whether the first row and the first column hold the names of nodes."""

    def is_names(cells: list[str]) -> bool:
        words = [c for c in cells[1:] if c and not _NUMERIC.fullmatch(split_unit(c)[0])]
        known = any(name_key(word) in map(name_key, line.names) for word in words[:3])
        return known or 2 * sum(word not in _NOTHING for word in words) > max(len(cells) - 1, 1)

    if is_names(top) or is_names(side):
        return is_names(top), is_names(side)
    # Numbers as labels: one row and one column more than the line has nodes.
    corner_is_text = top[0] not in _NOTHING and not _NUMERIC.fullmatch(top[0])
    if (corner_is_text and top[1:] == side[1:]) or len(top) == len(side) == line.nodes + 1:
        if not corner_is_text and top[0] not in _NOTHING:
            raise _wrong_shape(sheet, line, len(side), len(top))
        return True, True
    counting = [[str(n + first) for n in range(len(top) - 1)] for first in (0, 1)]
    if len(side) == line.nodes + 1 and top == list(line.names):
        return True, False  # as pandas writes it without the index
    if not top[0] and len(top) > 2 and top[1:] == side[1:] and top[1:] in counting:
        if len(top) == line.nodes:
            raise InputError(
                f"{sheet.place}: the first row and column may be labels or traffic. Put a word in "
                "the corner if they are labels, and 0 if not"
            )
        return True, True
    return False, False


def _wrong_shape(sheet: Sheet, line: Line, height: int, width: int) -> InputError:
    return InputError(
        f"{sheet.place}: the matrix is {height} x {width}, but the line has {line.nodes} nodes. "
        "Set --nodes or --topology to match. A list of pairs needs the header source,target,demand"
    )


def _amounts(
    reading: Reading, sheet: Sheet, rows: list[int], cols: list[int]
) -> NDArray[np.float64]:
    cells = sheet.cells[np.ix_(rows, cols)].ravel()
    for mark in _NOTHING[1:]:
        cells[cells == mark] = ""
    if sheet.has_errors and (cells == "").any():
        raise InputError(f"{sheet.place}: some cells are errors, or formulas with no value")
    notation, units = Notation(reading.decimal, sheet.delimiter, [cells]), _Units()
    values = notation.quickly(cells, 0.0)
    if values is None or not ((values >= 0) & (values < 1e100)).all():
        values, parse = np.zeros(len(cells)), notation.parser(cells, units)
        for index in np.flatnonzero(cells != ""):
            row, column = rows[index // len(cols)], cols[index % len(cols)]
            with blaming(f"{sheet.place}, row {row + 1}, column {column + 1}"):
                values[index] = parse(cells[index])
                if not 0 <= values[index] < 1e100:
                    raise InputError(f"{quote(cells[index])} is negative, or too large")
    if units.is_mixed(cells, values):
        raise InputError(f"{sheet.place}: some cells have a unit and some have none")
    return values.reshape(len(rows), len(cols))


def _require_whole_rows(sheet: Sheet, rows: list[int], cols: list[int]) -> None:
    """Refuse short rows unless they form a lower triangle; others may have slid to the left."""
    widths = np.minimum(sheet.widths[rows] - cols[0], len(cols)) if cols else np.zeros(0)
    short = np.flatnonzero(widths < len(cols))
    triangle = any((widths == np.arange(len(rows)) + diagonal).all() for diagonal in (0, 1))
    only_last = short.tolist() == [len(rows) - 1] and widths[-1] in (0, len(cols) - 1)
    if len(short) and not triangle and not only_last:
        raise InputError(
            f"{sheet.place}, row {rows[short[0]] + 1}: it has {widths[short[0]]} of "
            f"{len(cols)} cells, so their columns are unclear. Write the empty cells too"
        )
