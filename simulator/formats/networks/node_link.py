"""Node-link JSON, as NetworkX, TopoHub and Flex Net Sim write it."""

import re
from typing import Any

from simulator.formats.networks.document import Document, malformed
from simulator.formats.networks.graphs import network_of
from simulator.tables.reading import Reading
from topologies.errors import InputError, import_extra, quote
from topologies.network import Network

_ENDS = (("source", "target"), ("src", "dst"), ("from", "to"))


def read(document: Document) -> Network | None:
    found = document.json
    if not isinstance(found, dict) or "nodes" not in found or not {"links", "edges"} & found.keys():
        return None
    return _network(document.reading, document.name, found)


def from_topohub(reading: Reading, key: str) -> Network:
    topohub = import_extra("topohub", "networks", "--topology topohub:...")
    try:
        if not re.fullmatch(r"[\w-]+(/[\w-]+)+", key):
            raise KeyError(key)
        found = topohub.get(key)
    except KeyError:
        raise InputError(
            f"topohub has no network {quote(key)}. Its names look like sndlib/germany50 and "
            "topozoo/Abilene"
        ) from None
    return _network(reading, f"topohub:{key}", found)


def _network(reading: Reading, name: str, found: dict[str, Any]) -> Network:
    with malformed("node-link JSON"):
        listed = [n if isinstance(n, dict) else {"id": n} for n in found["nodes"]]
        nodes = {node.get("id", position): node for position, node in enumerate(listed)}
        if len(nodes) < len(listed):
            raise InputError("two nodes have the same id")
        links = []
        for edge in found["edges" if "edges" in found else "links"]:
            source, target = next((ends for ends in _ENDS if ends[0] in edge), _ENDS[0])
            links.append((edge[source], edge[target], edge))
        demands = found.get("graph", {}).get("demands", {})
        return network_of(reading, name, "node-link JSON", nodes, links, demands)
