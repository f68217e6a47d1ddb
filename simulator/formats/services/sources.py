"""The table of a list of services, from wherever the user has it."""

import contextlib
import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from results.folder import MANIFEST
from simulator.formats.networks.document import Document, malformed
from simulator.formats.services.layout import DESCRIBING, carried_headers
from simulator.tables.choices import IGNORE
from simulator.tables.layout import Layout
from simulator.tables.reading import Reading
from simulator.tables.sheets import Sheet, is_comment, read_sheets, sheet_of_rows
from simulator.tables.table import Table, find_table, refuse_header
from topologies import fence, limits
from topologies.errors import InputError, blaming, quote
from topologies.line import name_key

_POSITIONS = ("source", "target", "bandwidth", "quantity", "channel")
_WRITTEN = {"id", "source", "target", "bandwidth", "signal", "channel", "fiber", "itu", "thz", "nm"}
_TYPED = ("transponder", "lightpaths")


def table_of_file(reading: Reading, path: Path, names: Sequence[str], layout: Layout) -> Table:
    """`names` are those of the nodes, as far as they are known."""
    data = reading.bytes_of(path)
    if stored := _as_stored(reading, path, data, layout):
        return stored
    if re.match(rb"[^!-~]*(\{|\[\s*\{)", data[:4096].replace(b"\0", b"")):
        with blaming(path):
            records = _records_of(reading, Document(reading, path, data, layout.score))
        return _table_of(reading, [_sheet_of(str(path), records)], path, layout)
    sheets = read_sheets(reading, path, layout.under(reading).score, names, data)
    return _table_of(reading, sheets, path, layout)


def table_of_rows(reading: Reading, rows: Any, layout: Layout) -> Table:
    """Take a DataFrame, dicts, or tuples of source, target, bandwidth, quantity and channel."""
    if hasattr(rows, "to_dict"):
        rows = rows.astype(object).where(rows.notna(), None).to_dict("records")
    if not isinstance(rows, Iterable):
        raise InputError("the services must be the path of a file, or rows")
    records = []
    for row in rows:
        if not isinstance(row, Mapping):
            if isinstance(row, str) or not hasattr(row, "__len__") or not 3 <= len(row) <= 5:
                raise InputError(f"a service is (source, target, bandwidth), not {quote(row)}")
            row = dict(zip(_POSITIONS, row, strict=False))
        records.append(row)
        limits.require_within(len(records), limits.CIRCUITS, "services")
    return _table_of(reading, [_sheet_of("the services", records)], "the services", layout)


def _sheet_of(place: str, records: Sequence[Mapping[Any, Any]]) -> Sheet:
    header = list(dict.fromkeys(key for row in records for key in row)) or list(_POSITIONS)
    return sheet_of_rows(place, [header, *([row.get(key) for key in header] for row in records)])


def _table_of(reading: Reading, sheets: list[Sheet], place: Path | str, layout: Layout) -> Table:
    table = find_table(reading, sheets, layout)
    if not table and any(map(_is_matrix, sheets)):
        raise InputError(
            f"{place}: this is a matrix, not a list of services. A design needs a row for each "
            "service, under the header source,target,rate,quantity. To draw random traffic from a "
            "matrix, give it to run or plan as --matrix"
        )
    return table or refuse_header(place, sheets, layout.under(reading))


def _is_matrix(sheet: Sheet) -> bool:
    """Whether some row names the nodes that the first column names below it."""
    rows = [row for row in sheet.top() if sum(map(bool, row)) > 1 and not is_comment(row[0])]
    for at, row in enumerate(rows[:5]):
        across = {name_key(cell) for cell in row[1:] if cell}
        down = {name_key(below[0]) for below in rows[at + 1 :] if below[0]}
        if len(across & down) >= max(2, 0.6 * len(across)):
            return True
    return False


def _as_stored(reading: Reading, path: Path, data: bytes, layout: Layout) -> Table | None:
    """Read the `circuits.csv` in a design's folder as it was written, whatever the flags say.

    Returns None for any other file, and for one whose shape was changed since.
    """
    if path.name != "circuits.csv" or not re.match(rb'(\xef\xbb\xbf)?"?id"?,"?source"?,', data):
        return None
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, csv.Error):
        shape = json.loads(fence.within(path.parent / MANIFEST).read_bytes())["tables"]["circuits"]
        header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), strict=True)
        if len(rows) == shape["rows"] and {len(shape["columns"])} == set(map(len, [header, *rows])):
            own = next((at for at, name in enumerate(header) if name not in _WRITTEN), len(header))
            marked = zip(header[own:], carried_headers(header[:own], header[own:]), strict=True)
            header[own:] = [name if name in _TYPED else mark for name, mark in marked]
            sheet = sheet_of_rows(str(path), [header, *rows])
            kept = tuple(
                choice
                for choice in reading.columns
                if choice.role in (IGNORE, *DESCRIBING, "transponder")
                and not choice.find(header[:own], "id")[0]
            )
            reading.heeded.update(reading.columns, ["decimal"])
            return Table(replace(reading, columns=kept), sheet, layout)
    return None


def _records_of(reading: Reading, document: Document) -> list[Mapping[str, Any]]:
    """Read GNPy's requests, plain or as YANG data, or else a list of objects."""
    found = document.json
    while isinstance(found, dict) and len(found) == 1 and "path-request" not in found:
        found = next(iter(found.values()))
    if isinstance(found, dict) and "path-request" in found:
        with malformed("as GNPy's requests"):
            records = [_of_request(reading, document.name, one) for one in found["path-request"]]
        if found.get("synchronization"):
            reading.warn(f"{document.name} asks for disjoint routes, and a line has only one route")
    elif isinstance(found, list) and all(isinstance(row, dict) for row in found):
        records = found
    else:
        raise InputError(
            "this JSON holds no list of services. It must be GNPy's requests, under path-request, "
            "or a list of objects with source, target and rate"
        )
    limits.require_within(len(records), limits.CIRCUITS, "services")
    return records


def _of_request(reading: Reading, name: str, request: Any) -> Mapping[str, Any]:
    wanted = request["path-constraints"]["te-bandwidth"]
    slots = wanted.get("effective-freq-slot") or []
    if any(re.fullmatch(r"-?\d+", str(slot.get("N"))) for slot in slots):
        reading.warn(f"{name} asks for certain frequencies. They are not kept: all count as new")
    ends = (re.sub(r"(?i)^(trx|roadm)[ _]+", "", request[key]) for key in ("source", "destination"))
    return {
        "id": request.get("request-id"),
        **dict(zip(("source", "target"), ends, strict=True)),
        "bandwidth (b/s)": float(wanted["path_bandwidth"]),
    }
