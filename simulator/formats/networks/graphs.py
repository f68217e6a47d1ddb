"""General graph formats: GraphML, GML and node-link JSON."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from simulator.formats.networks.line_tables import kilometers
from simulator.tables.reading import Reading
from simulator.tables.table import split_header
from topologies.errors import InputError, quote
from topologies.network import Demand, Link, Network
from traffic_models.quantities import parse_number, split_unit

Attributes = Mapping[str, Any]
Place = tuple[float, float]  # longitude and latitude

_EARTH_KM = 6372.8  # the radius that TopoHub uses, so that its lengths and ours agree
_LENGTHS = ("km", "lengthkm", "distancekm", "length", "distance", "dist", "weight")


@contextlib.contextmanager
def malformed(kind: str) -> Iterator[None]:
    """Turn whatever a document of the wrong shape raises into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"this is not valid {kind}: {detail}") from None


def from_graphml(reading: Reading, name: str, document: str | bytes) -> Network:
    import networkx as nx

    with malformed("GraphML"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # ports and untyped keys do no harm
        graph = nx.parse_graphml(document, force_multigraph=True)
        return _network(reading, name, dict(graph.nodes(data=True)), graph.edges(data=True), {})


def from_gml(reading: Reading, name: str, text: str) -> Network:
    import networkx as nx

    # Real files have accents and repeat links, which the parser takes only when told.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"(?m)^\s*multigraph\s+\d", "", text)
    text = re.sub(r"(?m)^\s*graph\s*\[", "graph [ multigraph 1 ", text, count=1)
    with malformed("GML"):
        graph = nx.parse_gml(text, label=None)
        return _network(reading, name, dict(graph.nodes(data=True)), graph.edges(data=True), {})


def from_node_link(reading: Reading, name: str, document: Any) -> Network:
    with malformed("node-link JSON"):
        nodes = {node.get("id", position): node for position, node in enumerate(document["nodes"])}
        if len(nodes) < len(document["nodes"]):
            raise InputError("two nodes have the same id")
        edges = document["edges" if "edges" in document else "links"]
        links = [(edge["source"], edge["target"], edge) for edge in edges]
        return _network(reading, name, nodes, links, document.get("graph", {}).get("demands", {}))


def _network(
    reading: Reading,
    name: str,
    nodes: Mapping[Any, Attributes],
    edges: Iterable[tuple[Any, Any, Attributes]],
    demands: Mapping[Any, Mapping[Any, float]],
) -> Network:
    sites = {str(node): site for site, node in enumerate(nodes)}

    def site(node: Any) -> int:
        if str(node) not in sites:
            raise InputError(f"a link or a demand refers to the unknown node {quote(node)}")
        return sites[str(node)]

    described = [{str(k).lower(): v for k, v in data.items()} for data in nodes.values()]
    names = [
        str(data.get("name") or data.get("label") or node)
        for node, data in zip(nodes, described, strict=True)
    ]
    links = [(site(a), site(b), _length(reading, name, data)) for a, b, data in edges]
    if all(km is None for _, _, km in links):
        links = by_great_circle(reading, name, links, [_place(data) for data in described])
    wanted: list[Demand] = [
        (site(a), site(b), float(amount)) for a, row in demands.items() for b, amount in row.items()
    ]
    return Network(names, links, wanted)


def _length(reading: Reading, name: str, attributes: Attributes) -> float | None:
    found = {split_header(str(key))[0]: key for key in attributes if attributes[key] is not None}
    for kind in _LENGTHS:
        if kind in found:
            if kind == "weight":
                reading.warn(f"{name}: the links have no length, so their weight was read as km")
            number, unit = split_unit(str(attributes[found[kind]]))
            return kilometers(parse_number(number), unit or split_header(found[kind])[1])
    return None


def _place(attributes: Attributes) -> Place | None:
    for east, north in (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat")):
        if attributes.get(east) is not None and attributes.get(north) is not None:
            return float(attributes[east]), float(attributes[north])
    return None


def by_great_circle(
    reading: Reading, name: str, links: Sequence[Link], places: Sequence[Place | None]
) -> list[Link]:
    """Give links their length as the crow flies, if every node has a place on the globe."""
    known = [place for place in places if place and abs(place[0]) <= 180 and abs(place[1]) <= 90]
    if len(known) < len(places):
        reading.warn(
            f"{name} has no link lengths, nor coordinates for every node, so paths count hops"
        )
        return list(links)

    def distance(a: Place, b: Place) -> float:
        east, north, other_east, other_north = map(math.radians, (*a, *b))
        across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
        chord = math.sqrt(math.sin((other_north - north) / 2) ** 2 + across)
        return round(2 * _EARTH_KM * math.asin(min(chord, 1)), 2)

    return [(a, b, distance(known[a], known[b])) for a, b, _ in links]
