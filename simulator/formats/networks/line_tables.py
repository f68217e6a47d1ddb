"""Lines and networks as tables: a list of nodes in order, or of links in any order."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from results.csv_tables import from_text
from simulator.formats import columns
from simulator.tables.reading import Reading
from simulator.tables.sheets import Sheet, is_comment
from simulator.tables.table import Layout, Table, choose_sheet, find_table, split_header
from topologies.errors import InputError, quote
from topologies.line import name_key
from topologies.network import Link, Network

_LENGTH = "km length distance dist span spanlength lengthkm distancekm fiberlength fibrelength"
LINKS = Layout(
    {"source": columns.SOURCE, "target": columns.TARGET},
    {"km": _LENGTH + "|miles"},
    repeats=("km",),
)
NODES = Layout(
    {"node": "name nodename city sitename|node nodes site station location label pop|id"},
    {"km": _LENGTH, "position": "position chainage", "order": "order sequence seq"},
)
_KM_IN = {"": 1.0, "km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344}


def header_score(rows: Sequence[Sequence[str]]) -> int:
    return LINKS.score(rows) or NODES.score(rows)


def kilometers(value: float, unit: str) -> float:
    if unit.casefold() not in _KM_IN:
        raise InputError(f"{quote(unit)} is not a unit of length. Use km, m or mi")
    return value * _KM_IN[unit.casefold()]


def read_lengths(table: Table, role: str = "km") -> list[float | None]:
    """Read a column of lengths in km, with None for an empty cell or a missing column."""
    if role not in table:
        return [None] * len(table.rows)
    name, unit = split_header(table.header[table.columns[role]])
    try:
        factor = kilometers(1, unit or ("mi" if name == "miles" else ""))
    except InputError as error:
        table.fail(role, None, error)
    values = table.numbers(role, np.nan, lambda value, own: kilometers(value, own) / factor)
    table.require(role, ~((values < 0) | (values > 1e9)), "the length {} is negative, or too large")
    return [None if np.isnan(value) else round(float(value) * factor, 9) for value in values]


def read_names(table: Table, role: str) -> list[str]:
    table.require(role, table.texts(role) != "", "the cell is empty")
    return [from_text(cell) for cell in table.texts(role).tolist()]


def read_links(table: Table, names: Sequence[str] = ()) -> tuple[list[str], list[Link]]:
    """Return `names` and the nodes that the links add to them, and the links."""
    sites = {name_key(name): (site, name) for site, name in enumerate(names)}
    links = []
    rows = zip(
        read_names(table, "source"), read_names(table, "target"), read_lengths(table), strict=True
    )
    for index, (source, target, km) in enumerate(rows):
        a, b = (sites.setdefault(name_key(end), (len(sites), end))[0] for end in (source, target))
        if a == b:
            table.fail("target", index, f"the link joins {quote(source)} to itself")
        links.append((a, b, km))
    lengths: dict[frozenset[int], float | None] = {}
    for row, (a, b, km) in zip(table.rows, links, strict=True):
        if lengths.setdefault(frozenset((a, b)), km) != km:
            table.reading.warn(
                f"{table.sheet.place}, row {row + 1}: this link is listed before with another "
                "length. Of such links, the shortest counts"
            )
            break
    spellings: dict[str, str] = {}
    for _, name in sites.values():
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))
        if (other := spellings.setdefault(letters, name)) != name:
            table.reading.warn(
                f"{table.sheet.place}: {quote(other)} and {quote(name)} were read as two nodes"
            )
    known = np.array([km is not None for _, _, km in links])
    if known.any():
        table.require("km", known, "the cell is empty, but other links have a length")
    return [name for _, name in sites.values()], links


def read_network_table(reading: Reading, path: Path, sheets: list[Sheet]) -> Network:
    if table := find_table(reading, sheets, LINKS):
        names, links = read_links(table)
        if "km" not in table and len(list(filter(None, table.header))) > 2:
            reading.warn(
                f"{path.name} has no column km, length or distance, so links have no length"
            )
        return Network(names, links)
    if table := find_table(reading, sheets, NODES):
        if "order" in table:
            rising = np.append(True, np.diff(table.numbers("order")) > 0)
            table.require("order", rising, "{} is out of order. Sort the rows by this column")
        names = read_names(table, "node")
        spans = _spans(table)
    else:
        names = _bare_names(reading, path, sheets)
        spans = [None] * (len(names) - 1)
    return Network(names, [(node, node + 1, km) for node, km in enumerate(spans)])


def _spans(table: Table) -> list[float | None]:
    """Read lengths beside a list of nodes: to the next node, from the one before, or positions."""
    if "position" in table:
        places = np.array(read_lengths(table, "position"), dtype=np.float64)
        rising = np.append(~np.isnan(places[:1]), np.diff(places) >= 0)
        table.require("position", rising, "{} is not a position past the one before")
        return list(np.diff(places).round(9).tolist())
    lengths = read_lengths(table)
    if lengths[0] and not lengths[-1]:
        return lengths[:-1]
    if lengths[0]:
        table.fail("km", None, "n nodes have n - 1 spans. Leave the first or the last cell empty")
    rest = [km or 0.0 for km in lengths[1:]]
    if len(rest) > 1 and rest == sorted(set(rest)) and "span" not in table.title("km").lower():
        table.fail("km", None, "these may be spans or positions. Name the column span, or position")
    return lengths[1:]


def _bare_names(reading: Reading, path: Path, sheets: list[Sheet]) -> list[str]:
    """Read names with no header: one to a row, or all in one row."""
    sheet = choose_sheet(reading, sheets, lambda sheet: bool((sheet.cells != "").any()))
    cells = sheet.cells[:5000].tolist() if sheet else []
    rows = {
        i: [c for c in row if c]
        for i, row in enumerate(cells)
        if any(row) and not is_comment(row[0])
    }
    if len(rows) != 1 and (not rows or any(len(row) > 1 for row in rows.values())):
        raise InputError(
            f"{path}: the format is not recognized. A list of links needs the header "
            "source,target,km, and a list of nodes the header node"
        )
    names = [from_text(name) for row in rows.values() for name in row]
    first = min(rows)
    if len(rows) > 2 and not any(cells[first + 1]) and first + 3 in rows:
        raise InputError(f"{path}: is {quote(names[0])} a title or a node? Add the header node")
    reading.warn(f"{path.name} has no header, so {quote(names[0])} was read as the first node")
    return names
