"""`--topology`: recognize the format, read the network, and cut the line from it."""

import json
import re
from pathlib import Path
from typing import Any

from simulator.formats.networks import gnpy, graphs, line_tables, sndlib
from simulator.tables import workbooks
from simulator.tables.encoding import text_of
from simulator.tables.reading import Reading, blaming
from simulator.tables.sheets import read_sheets
from topologies import limits
from topologies.errors import InputError, import_extra, quote
from topologies.network import Corridor, Network

TOPOHUB = "topohub:"


def read_corridor(reading: Reading, topology: str, between: tuple[str, str] | None) -> Corridor:
    with blaming(topology):
        network = _read_network(reading, topology)
        return network.corridor(*between) if between else network.as_line()


def _read_network(reading: Reading, topology: str) -> Network:
    if topology.startswith(TOPOHUB):
        return graphs.from_node_link(
            reading, topology, _from_topohub(topology.removeprefix(TOPOHUB))
        )
    path = Path(topology)
    data = reading.bytes_of(path, limits.DOCUMENT_BYTES)
    if not workbooks.is_workbook(data):
        if re.match(rb"\s*<\?xml[^>]*encoding", data):
            return graphs.from_graphml(reading, path.name, data)  # it names its own encoding
        text = text_of(reading, path, data)
        start = re.sub(r"(?m)^\s*#.*$", "", text[:20_000]).lstrip()
        if start.startswith(("<?xml", "<graphml", "<!--")):
            return graphs.from_graphml(reading, path.name, text.lstrip())
        if start.startswith("{"):
            document = parse_json(text)
            if "elements" in document and "connections" in document:
                return gnpy.from_json(document)
            return graphs.from_node_link(reading, path.name, document)
        if start.lower().startswith("?sndlib") or re.search(r"(?m)^\s*NODES\s*\(", start):
            return sndlib.from_native(reading, path.name, text)
        if re.search(r"(?m)^\s*graph\s*\[", start):
            return graphs.from_gml(reading, path.name, text)
    sheets = read_sheets(reading, path, line_tables.header_score, data=data)
    return gnpy.from_workbook(reading, sheets) or line_tables.read_network_table(
        reading, path, sheets
    )


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _from_topohub(key: str) -> Any:
    topohub = import_extra("topohub", "networks", "--topology topohub:...")
    try:
        if not re.fullmatch(r"[\w-]+(/[\w-]+)+", key):
            raise KeyError(key)
        return topohub.get(key)
    except KeyError:
        raise InputError(
            f"topohub has no network {quote(key)}. Its names look like sndlib/germany50 and "
            "topozoo/Abilene"
        ) from None
