"""Lines and networks as tables: a list of nodes in order, or of links in any order."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from results.csv_tables import from_text
from simulator.formats import columns, statuses
from simulator.formats.networks import limit_columns, line_limits
from simulator.formats.networks.document import Document
from simulator.formats.networks.node_sheets import with_nodes
from simulator.formats.networks.sites import Sites, doubt_types
from simulator.tables.headers import split_header
from simulator.tables.layout import Layout
from simulator.tables.reading import Reading
from simulator.tables.sheets import Sheet, is_comment
from simulator.tables.sightings import sight
from simulator.tables.table import (
    Table,
    choose_sheet,
    closest_header,
    columns_help,
    find_table,
    refuse_header,
)
from topologies.errors import InputError, quote
from topologies.line import name_key
from topologies.network import Link, Network

_LENGTH = "km length distance dist span spanlength lengthkm distancekm fiberlength fibrelength"


def is_length(name: str, unit: str) -> bool:
    """Whether a header such as `Route km` or `Computed Length` is that of a length."""
    if re.search(r"wave|db|loss|atten|cost|price|per$|delay|pmd|disp|queue|units?$", name):
        return False
    return unit.casefold() in ("km", "mi", "miles") or bool(
        re.search("length|distance|kilomet|^miles$", name)
    )


LINKS = Layout(
    {
        "source": columns.SOURCE + " site1 city1 citya end1 enda location1 locationa pop1 popa"
        " fromsite fromcity startnode|u start tail",
        "target": columns.TARGET + " site2 city2 cityb cityz end2 endb endz location2 locationb"
        " locationz pop2 popb popz tosite tocity endnode|v end head",
    },
    {
        "km": _LENGTH + "|miles",
        "status": statuses.HEADERS,
        **limit_columns.OF_LINKS,
        **limit_columns.OF_ENDS,
    },
    repeats=("status", *limit_columns.OF_LINKS, *limit_columns.OF_ENDS),
    kind="a list of links",
    likely={**columns.ENDS, "km": is_length, **limit_columns.LIKELY},
    sheet_words="link edge span fiber fibre topolog",
    totals=True,
)
NODES = Layout(
    {"node": "name nodename city sitename|node nodes site station location label pop|id"},
    {"km": _LENGTH, "position": "position chainage", "order": "order sequence seq"}
    | limit_columns.OF_LIST,
    repeats=tuple(limit_columns.OF_LIST),
    kind="a list of nodes in line order",
    likely={"km": is_length, "loss": limit_columns.LIKELY["loss"]},
    sheet_words="node site line",
    harmless="state",
    totals=True,
)
_DEMANDS = Layout(
    {**LINKS.required, "demand": f"{columns.DEMAND} {columns.QUANTITY}"}, {}, likely=columns.ENDS
)
_KM_IN = {"": 1.0, "km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344}


def header_score(reading: Reading, rows: Sequence[Sequence[str]]) -> int:
    return LINKS.under(reading).score(rows) or NODES.under(reading).score(rows)


def header_help(document: Document) -> str:
    """Return what to add to an error on a file that may be a table with other headers."""
    links = LINKS.under(document.reading)
    header = closest_header(document.sheets, links)
    if sum(map(bool, header)) < 2:
        return ""
    sight(document.sheets, header, links)
    missing = [role for role in ("source", "target", "km") if role not in links.find(header)]
    return f". {columns_help(header, links, missing)}"


def kilometers(value: float, unit: str) -> float:
    if unit.casefold() not in _KM_IN:
        raise InputError(f"{quote(unit)} is not a unit of length. Use km, m or mi")
    return value * _KM_IN[unit.casefold()]


def read_lengths(table: Table, role: str = "km") -> list[float | None]:
    """Read a column of lengths in km, with None for an empty cell or a missing column."""
    if role not in table:
        return [None] * len(table.rows)
    name, unit = split_header(table.header[table.columns[role]])[0], table.unit(role)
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


def read(document: Document) -> Network | None:
    reading, sheets = document.reading, document.sheets
    # Demands have two ends as well. They are links only when no other sheet could be.
    others = [sheet for sheet in sheets if not _holds_demands(reading, sheet)]
    if any(header_score(reading, sheet.top()) for sheet in others):
        sheets = others
    if table := find_table(reading, sheets, LINKS):
        ceased = statuses.leave_out_ceased(table, "link")
        if "km" not in table:
            _take_weight(table)
        names, links = read_links(table)
        if "km" not in table and set(table.unread) - table.ignored:
            reading.warn(
                f"{document.name} has no column km, length or distance, so links have no length. "
                + table.columns_help("km")
            )
        sites = Sites()
        spans, read = line_limits.read_limits(table, links, sites)
        table.announce(more=ceased, read=read)
        others = [sheet for sheet in document.sheets if sheet is not table.sheet]
        return sites.mark(with_nodes(reading, Network(names, links, spans=spans), others, sites))
    for sheet in sheets:
        if any(word in sheet.name.casefold() for word in ("link", "edge")):
            refuse_header(sheet.place, [sheet], LINKS.under(reading))
    if table := find_table(reading, sheets, NODES):
        if "node" not in table.assigned:
            _require_only_nodes(table)
        if "order" in table:
            rising = np.append(True, np.diff(table.numbers("order")) > 0)
            table.require("order", rising, "{} is out of order. Sort the rows by this column")
        return _of_nodes(table)
    names = _bare_names(document)
    return Network(names, [(at, at + 1, None) for at in range(len(names) - 1)]) if names else None


def _of_nodes(table: Table) -> Network:
    names, (lengths, first) = read_names(table, "node"), _spans(table)
    found = limit_columns.columns_of(table, limit_columns.OF_LIST)
    own = [column for column in found if column.role not in limit_columns.OF_SITES]
    sites = Sites()
    sites.add((c for c in found if c.role in limit_columns.OF_SITES), range(len(names)))
    doubt_types(table)
    counts = Counter(map(name_key, names))
    for site in sites.through:  # huts are often just called ILA
        if counts[name_key(names[site])] > 1:
            names[site] += f" (row {table.rows[site] + 1})"
    rows = enumerate(lengths, line_limits.first_span(table, own, first))
    spans = [[span] for span in line_limits.spans_of(table.reading, own, rows)]
    table.announce(read=[column.at for column in found])
    links = [(node, node + 1, km) for node, km in enumerate(lengths)]
    return sites.mark(Network(names, links, spans=spans))


def _take_weight(table: Table) -> None:
    """With no length, a weight stands for it, as in the graph formats."""
    for column in table.unread:
        name, unit = split_header(table.header[column])
        cells = table.sheet.cells[table.rows, column].tolist()
        if (
            name in ("weight", "linkweight", "edgeweight")
            and unit.casefold() in _KM_IN
            and column not in table.ignored
            and any(cell[:1].isdigit() for cell in cells)
        ):
            table.columns["km"] = column
            table.reading.warn(
                f"{table.sheet.short_place}: the links have no length, so their weight was read "
                f"as {unit or 'km'}"
            )
            return


def _holds_demands(reading: Reading, sheet: Sheet) -> bool:
    row = _DEMANDS.under(reading).header_row(top := sheet.top())
    if row is None or any(word in sheet.name.casefold() for word in LINKS.sheet_words.split()):
        return False
    return "km" not in LINKS.under(reading).find(top[row])


def _require_only_nodes(table: Table) -> None:
    """Refuse a table whose column of names or ids belongs to something else than nodes."""
    place, header, own = table.sheet.place, table.header, table.columns["node"]
    cells = {
        column: [name_key(cell) for cell in table.sheet.cells[table.rows[:1000], column].tolist()]
        for column in (own, *table.unread[:30])
    }
    if len({name_key(header[column]) for column in table.unread} & set(cells[own])) > 1:
        raise InputError(
            f"{place}: this is a matrix, but not a square of distances between three or more "
            "nodes. List the links, with the header source,target,km"
        )
    links = LINKS.under(table.reading)
    ends = links.find(header)
    if any(len(header[ends[role][0]]) > 1 for role in ("source", "target") if role in ends):
        refuse_header(place, [table.sheet], links)
    for (a, ours), (b, theirs) in combinations(cells.items(), 2):
        # The ends of connected links name each other, and no more nodes than links plus one.
        joined = len({*ours, *theirs}) <= len(ours) + 1 and set(ours) & set(theirs)
        distinct = len({frozenset(pair) for pair in zip(ours, theirs, strict=True)})
        if (
            joined
            and 2 * distinct >= len(ours)
            and all(x and y and x != y for x, y in zip(ours, theirs, strict=True))
        ):
            raise InputError(
                f"{place}: {quote(header[a])} and {quote(header[b])} seem to be the ends of links. "
                f"{columns_help(header, links)}. If the rows are nodes, add --columns node=HEADER"
            )


def _spans(table: Table) -> tuple[list[float | None], int | None]:
    """Read lengths beside a list of nodes: to the next node, from the one before, or positions.

    Returns them with the row of the first, or None if no row is a span's own.
    """
    if "position" in table:
        places = np.array(read_lengths(table, "position"), dtype=np.float64)
        rising = np.append(~np.isnan(places[:1]), np.diff(places) >= 0)
        table.require("position", rising, "{} is not a position past the one before")
        return list(np.diff(places).round(9).tolist()), None
    lengths = read_lengths(table)
    if lengths[0] and not lengths[-1]:
        return lengths[:-1], 0
    if lengths[0]:
        table.fail("km", None, "n nodes have n - 1 spans. Leave the first or the last cell empty")
    rest = [km or 0.0 for km in lengths[1:]]
    if len(rest) > 1 and rest == sorted(set(rest)) and "span" not in table.title("km").lower():
        table.fail("km", None, "these may be spans or positions. Name the column span, or position")
    return lengths[1:], 1 if any(rest) else None


def _bare_names(document: Document) -> list[str]:
    """Read names with no header: one to a row, or all in one row. Empty for anything else."""
    reading, sheets = document.reading, document.sheets
    sheet = choose_sheet(reading, sheets, lambda s: bool((s.cells != "").any())) if sheets else None
    cells = sheet.cells[:5000].tolist() if sheet else []
    rows = {
        i: [c for c in row if c]
        for i, row in enumerate(cells)
        if any(row) and not is_comment(row[0])
    }
    if len(rows) != 1 and (not rows or any(len(row) > 1 for row in rows.values())):
        return []
    names = [from_text(name) for row in rows.values() for name in row]
    # Markup, key = value, and rows such as "A B 100" are some other format.
    if sum(bool(re.search(r"[{}<>\[\]=;]|--|:$|^\*|^\S+ +\S+ +[\d.]+$", n)) for n in names) > 1:
        return []
    first = min(rows)
    if len(rows) > 2 and not any(cells[first + 1]) and first + 3 in rows:
        raise InputError(f"is {quote(names[0])} a title or a node? Add the header node")
    reading.warn(f"{document.name} has no header, so {quote(names[0])} was read as the first node")
    document.announce(NODES.kind)
    return names
