"""GML, as the Topology Zoo, igraph and yEd write it."""

import re

from simulator.formats.networks.document import Document, malformed
from simulator.formats.networks.graphs import network_of
from topologies.errors import InputError
from topologies.network import Network

_TOKEN = re.compile(
    r'(?P<text>"[^"]*")|(?P<dropped>#[^\n]*|\b(?:multigraph|directed|key)\s+\d+\b)'
    r"|(?P<opening>\bgraph\s*\[)|(?<![\w.])(?P<digits>\d+)(?=[eE][+-]?\d)"
)


def read(document: Document) -> Network | None:
    if not re.search(r"(?<!\S)graph\s*\[", re.sub(r'"[^"]*"', " ", document.start)):
        return None
    import networkx as nx

    # The parser takes no accents, and repeated links only when told.
    text = (
        _TOKEN.sub(_rewritten, document.text.replace("\u00a0", " "))
        .encode("ascii", "xmlcharrefreplace")
        .decode()
    )
    with malformed("GML"):
        try:
            graph = nx.parse_gml(text, label=None)
        except nx.NetworkXError as error:
            raise InputError(f"this is not valid GML: {str(error)[:200]}") from None
        nodes, edges = dict(graph.nodes(data=True)), graph.edges(data=True)
        return network_of(document.reading, document.name, "GML", nodes, edges, {})


def _rewritten(token: re.Match[str]) -> str:
    if token["text"]:
        return token["text"].replace("\n", " ")
    if token["digits"]:  # without a point, the parser ends the number at its exponent
        return f"{token['digits']}.0"
    return "graph [ multigraph 1 " if token["opening"] else ""
