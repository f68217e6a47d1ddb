"""Small files in the shapes that other tools write."""

import openpyxl

NAMES = ["Arden", "Brill", "Corby", "Delph"]
PLACES = {
    "Arden": (5, 50),
    "Brill": (6, 50),
    "Corby": (7, 50),
    "Delph": (8, 50),
    "Eston": (6.5, 54),
}
MESH = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 3)]
DEGREE = 71.49  # km along the 50th parallel
LINE_CSV = "source,target,km\nArden,Brill,100\nBrill,Corby,60\nCorby,Delph,40\n"
MESH_CSV = LINE_CSV + "Arden,Eston,400\nEston,Delph,400\n"


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def gml(nodes, edges):
    """`nodes` are the text of each one's attributes, and `edges` pairs or triples of positions."""
    entries = [f"node [ id {i} {text} ]" for i, text in enumerate(nodes)]
    entries += [f"edge [ source {a} target {b} {' '.join(more)} ]" for a, b, *more in edges]
    return "graph [\n" + "\n".join(entries) + "\n]"


def placed(name, label=None):
    return f'label "{label or name}" Longitude {PLACES[name][0]} Latitude {PLACES[name][1]}'


def sndlib_xml(kind="geographical", links=MESH):
    names = list(PLACES)
    nodes = "".join(
        f'<node id="{name}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>'
        for name, (x, y) in PLACES.items()
    )

    def ends(a, b):
        return f"<source>{names[a]}</source><target>{names[b]}</target>"

    demands = "".join(
        f'<demand id="D{a}">{ends(a, b)}<demandValue> {value} </demandValue></demand>'
        for a, b, value in [(0, 2, 3.0), (1, 3, 1.0)]
    )
    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<network xmlns="http://sndlib.zib.de/network">'
        f'<networkStructure><nodes coordinatesType="{kind}">{nodes}</nodes><links>'
        + "".join(f'<link id="L">{ends(*link)}</link>' for link in links)
        + f"</links></networkStructure><demands>{demands}</demands></network>"
    )


def shares(scenario):
    """Return each pair's share of the traffic, by the initials of its ends."""
    weights = scenario.setup.traffic.mix[0].pairs.weights(scenario.line)
    both, names = weights + weights.T, scenario.line.names
    pairs = [(a, b) for a in range(len(names)) for b in range(a + 1, len(names)) if both[a, b]]
    return {names[a][0] + names[b][0]: both[a, b] for a, b in pairs}
