"""GNPy's network JSON, and its workbook with the sheets Nodes and Links."""

import re
from collections import Counter, defaultdict
from typing import Any

from simulator.formats.networks import line_tables
from simulator.formats.networks.graphs import malformed
from simulator.tables.reading import Reading
from simulator.tables.sheets import Sheet
from simulator.tables.table import Layout, Table
from topologies.errors import InputError, quote, suggest
from topologies.line import name_key
from topologies.network import Link, Network

_SITES = Layout({"node": "city"}, {"type": "type"})


def from_json(document: Any) -> Network:
    """ROADMs are the nodes, and so are transceivers that have no ROADM beside them."""
    with malformed("GNPy JSON"):
        elements = {element["uid"]: element for element in document["elements"]}
        onward, neighbors = defaultdict(list), defaultdict(set)
        for connection in document["connections"]:
            a, b = connection["from_node"], connection["to_node"]
            if a not in elements or b not in elements:
                raise InputError(f"the connection from {quote(a)} to {quote(b)} has an unknown end")
            onward[a].append(b)
            neighbors[a].add(elements[b]["type"])
            neighbors[b].add(elements[a]["type"])
        terminals = [
            uid
            for uid, element in elements.items()
            if element["type"] == "Roadm"
            or (element["type"] == "Transceiver" and "Roadm" not in neighbors[uid])
        ]
        sites = {uid: site for site, uid in enumerate(terminals)}
        links: list[Link] = []
        for start in terminals:
            seen, trail = {start}, [(uid, 0.0) for uid in onward[start]]
            while trail:
                uid, km = trail.pop()
                if uid in sites:
                    links.append((sites[start], sites[uid], round(km, 9)))
                elif uid not in seen and elements[uid]["type"] != "Transceiver":
                    seen.add(uid)
                    trail += [(after, km + _length(elements[uid])) for after in onward[uid]]
        return Network(_names([elements[uid] for uid in terminals]), links)


def _length(element: Any) -> float:
    if element["type"] not in ("Fiber", "RamanFiber"):
        return 0.0
    parameters = element["params"]
    return line_tables.kilometers(float(parameters["length"]), parameters["length_units"])


def _names(terminals: list[Any]) -> list[str]:
    """Name each node after its city, or after its uid when the city is missing or shared."""
    cities = [(t.get("metadata") or {}).get("location", {}).get("city") for t in terminals]
    counts = Counter(cities)
    return [
        str(city) if city and counts[city] == 1 else re.sub(r"(?i)^(roadm|trx)[ _]+", "", t["uid"])
        for city, t in zip(cities, terminals, strict=True)
    ]


def from_workbook(reading: Reading, sheets: list[Sheet]) -> Network | None:
    """Return the network, or None when this is no GNPy workbook."""
    named = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    layouts = {"nodes": _SITES, "links": line_tables.LINKS}
    if any(k not in named or v.header_row(named[k].top()) is None for k, v in layouts.items()):
        return None
    nodes, spans = (Table(reading, named[name], layout) for name, layout in layouts.items())
    cities = line_tables.read_names(nodes, "node")
    keys = [name_key(city) for city in cities]
    for index, key in enumerate(keys):
        if key in keys[:index]:
            nodes.fail("node", index, f"{quote(cities[index])} is listed twice")
    names, links = line_tables.read_links(spans, cities)
    for index, (a, b, _) in enumerate(links):
        if (site := max(a, b)) >= len(cities):
            message = (
                f"{quote(names[site])} is not in the sheet Nodes. {suggest(names[site], cities)}"
            )
            spans.fail("source" if site == a else "target", index, message)
    # As in GNPy, a site that is not marked ROADM passes traffic through if it has two neighbors.
    degree = Counter(site for pair in {frozenset(link[:2]) for link in links} for site in pair)
    kinds = nodes.texts("type").tolist() if "type" in nodes else [""] * len(cities)
    through = {s for s, kind in enumerate(kinds) if kind.upper() != "ROADM" and degree[s] == 2}
    return Network(names, links, through=frozenset(through))
