"""GraphML, with or without its namespace. The nodes of nested graphs count like the others."""

from xml.etree.ElementTree import Element

from simulator.formats.networks.document import Document, malformed
from simulator.formats.networks.graphs import network_of
from topologies.errors import InputError, quote
from topologies.network import Network


def read(document: Document) -> Network | None:
    root = document.xml
    if root is None or root.tag != "graphml":
        return None
    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"it holds {len(graphs)} graphs, and must hold one")
    if root.find(".//hyperedge") is not None:
        raise InputError("GraphML's hyperedge elements are not read. Write each as edges")
    with malformed("GraphML"):
        keys = {key.attrib["id"]: key for key in root.findall("key")}
        edges = [
            (edge.attrib["source"], edge.attrib["target"], _attributes(edge, keys))
            for edge in graphs[0].iter("edge")
        ]
        linked = {end for edge in edges for end in edge[:2]}
        nodes = {}
        for node in graphs[0].iter("node"):
            if (own := node.attrib["id"]) in nodes:
                raise InputError(f"two nodes have the id {quote(own)}")
            if node.find("graph") is None or own in linked:  # else it only groups others
                nodes[own] = _attributes(node, keys)
        return network_of(document.reading, document.name, "GraphML", nodes, edges, {})


def _attributes(element: Element, keys: dict[str, Element]) -> dict[str, str]:
    found = {
        own: default
        for own, key in keys.items()
        if key.get("for", "all") in (element.tag, "all") and (default := key.findtext("default"))
    }
    attributes = {}
    for data in element.findall("data"):
        if label := data.findtext(".//NodeLabel"):  # yEd keeps the name in its drawing
            attributes["label"] = label
        elif not len(data) and (data.text or "").strip():
            found[data.attrib["key"]] = data.text or ""
    named = {keys[k].get("attr.name", k) if k in keys else k: text for k, text in found.items()}
    return attributes | named
