"""One small network in every format: the triangle A, B, C, with D hanging from C."""

import json

LINKS = [("A", "B", 10), ("B", "C", 20), ("A", "C", 45), ("C", "Köln", 5)]
NAMES = ["A", "B", "C", "Köln"]


def _gnpy():
    elements = [{"uid": f"roadm {n}", "type": "Roadm"} for n in NAMES] + [
        {"uid": "trx A", "type": "Transceiver"}
    ]
    chains = [["trx A", "roadm A", "trx A"]]
    for a, b, km in LINKS:
        halves = [
            {
                "uid": f"{a}{b}1",
                "type": "Fiber",
                "params": {"length": km / 2, "length_units": "km"},
            },
            {"uid": f"{a}{b} amplifier", "type": "Edfa"},
            {
                "uid": f"{a}{b}2",
                "type": "Fiber",
                "params": {"length": km * 500, "length_units": "m"},
            },
        ]
        elements += halves
        chains.append([f"roadm {a}", *(half["uid"] for half in halves), f"roadm {b}"])
    connections = [
        {"from_node": c[i], "to_node": c[i + 1]} for c in chains for i in range(len(c) - 1)
    ]
    return json.dumps({"elements": elements, "connections": connections})


NETWORKS = {
    "links.csv": "From,To,Length (km)\n" + "".join(f"{a},{b},{km}\n" for a, b, km in LINKS),
    "net.graphml": '<?xml version="1.0" encoding="utf-8"?>'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="d" for="edge" attr.name="length" attr.type="double"/><graph edgedefault="undirected">'
    + "".join(f'<node id="{name}"/>' for name in NAMES)
    + "".join(
        f'<edge source="{a}" target="{b}"><data key="d">{km}</data></edge>' for a, b, km in LINKS
    )
    + "</graph></graphml>",
    "net.gml": "graph [\n"
    + "".join(f'node [ id {i} label "{name}" ]\n' for i, name in enumerate(NAMES))
    + "".join(
        f"edge [ source {NAMES.index(a)} target {NAMES.index(b)} dist {km} ]\n"
        for a, b, km in [*LINKS, ("A", "B", 99)]
    )
    + "]",
    "net.json": json.dumps(
        {
            "nodes": [{"id": n} for n in NAMES],
            "links": [{"source": a, "target": b, "km": km} for a, b, km in LINKS],
        }
    ),
    "gnpy.json": _gnpy(),
}

SNDLIB = """?SNDlib native format; type: network; version: 1.0
# on the equator, a degree is 111.23 km
NODES (
  W ( 0.0 0.0 )
  X ( 1.0 0.0 )
  Y ( 2.0 0.0 )
  Z ( 3.0 0.0 )
  Up ( 1.0 1.0 )
)
LINKS (
  L1 ( W X ) 0 0 0 0 ( 40 1 )
  L2 ( X Y ) 0 0 0 0 ( )
  L3 ( Y Z ) 0 0 0 0 ( )
  L4 ( Up X ) 0 0 0 0 ( )
)
DEMANDS (
  D1 ( Up Z ) 1 3.0 UNLIMITED
  D2 ( Y W ) 1 1.0 UNLIMITED
  D3 ( Up X ) 1 50.0 UNLIMITED
)
ADMISSIBLE_PATHS (
)
"""
