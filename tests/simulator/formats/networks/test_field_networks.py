"""Networks as the Topology Zoo, SNDlib, GNPy and other simulators write them."""

import json
import logging
from pathlib import Path

import pytest

from simulator import InputError, Scenario
from tests.support import field
from tests.support.field import DEGREE, MESH, NAMES, gml, placed, shares, sndlib_xml, workbook
from tests.support.traces import write
from topologies import Line

ENDS = ("Arden", "Delph")
SPANS = [("Arden", "Brill", 100), ("Brill", "Corby", 60), ("Corby", "Delph", 40)]
CITIES = [["City", "Type"], *([name, "ROADM"] for name in NAMES)]
EDGES = [(1, 2, 100), (2, 3, 100), (3, 4, 100), (1, 5, 400), (5, 4, 400)]


def warnings(scenario):
    return " ".join(scenario.setup.context.warnings)


def rows(header, ids=False):
    body = (f"{f'L{i},' * ids}{a},{b},{km}" for i, (a, b, km) in enumerate(SPANS))
    return "\n".join([header, *body])


@pytest.mark.parametrize(
    "text",
    [
        rows("Name,Site 1,Site 2,Route km", ids=True),
        rows("id,u,v,Computed Length (km)", ids=True),
        rows("End A,End Z,fiber_distance"),
        rows("from,to,km") + "\nTotal,,200",
        "Here it is:\n\n```csv\n" + rows("from,to,km") + "\n```\nAnything else?",
        "| from | to | km |\n|:--|---|--:|\n"
        + "".join(f"| {a} | {b} | {k} |\n" for a, b, k in SPANS),
        "from,to,length,wavelength\n,,m,nm\n"
        + "".join(f"{a},{b},{k}000,1550\n" for a, b, k in SPANS),
    ],
)
def test_links_are_read_under_the_headers_that_people_use(text):
    assert Scenario(topology=write("l.csv", text)).line == Line(NAMES, [100, 60, 40])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("id,left,right,cost", ids=True), "'left' and 'right' seem to be the ends of links"),
        (rows("name,from,toward,km", ids=True), "no column for target"),
        ("node,A,B\nA,0,1\nB,1,0", "this is a matrix"),
        ("from,to,route km,air km\nA,B,2,1", "could both be the km"),
        ("2\n9\n1 2 5\n2 3 5", "announces 2 nodes and 9 links"),
        ('<network name="x" version="6"><node id="1"/></network>', "not recognized.*GraphML.*GML"),
        ('{"elements": [{"uid": "f", "type": "fibre"}], "connections": []}', "unknown type"),
        ('{"layers": []}', "not recognized.*GNPy"),
        ("\x89HDF\r\n\x1a\n\0\0 and much more of a binary file", "not recognized"),
        ("graph G {\n a -- b;\n b -- c;\n}", "not recognized"),
        ('{"nodes": 3, "links": 2}', "an entry has the wrong form"),
        (
            '<!DOCTYPE g [<!ENTITY a "A">]><graphml><graph><node id="&a;"/></graph></graphml>',
            "entities",
        ),
    ],
)
def test_shape_that_is_not_recognized_is_refused_and_not_guessed_at(text, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(topology=write("n.n2p", text))


def test_one_notice_says_what_the_file_was_taken_for_and_what_was_left_out(caplog):
    caplog.set_level(logging.INFO, "wdmline")
    Scenario(topology=write("l.csv", rows("Owner,u,v,km", ids=True))).replace(load=5)
    assert caplog.messages == [
        "l.csv was read as a list of links, with 'u' as source, 'v' as target. Left out: 'Owner'"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "# nodes, then links\n5\n5\n" + "".join(f"{a} {b} {km}\n" for a, b, km in EDGES),
        "".join(f"{a}\t{b}\t{km}.0\n{b}\t{a}\t{km}.0\n" for a, b, km in EDGES),
        *(
            json.dumps(
                {
                    "nodes": [{"id": n} for n in range(1, 6)],
                    "links": [{"src": a, "dst": b, key: km, "slots": 320} for a, b, km in EDGES],
                }
            )
            for key in ("length", "lenght")
        ),
    ],
)
def test_edge_lists_of_other_simulators(text):
    assert Scenario(topology=write("n.txt", text), between="1,4").line == Line("1234", [100] * 3)


def test_node_with_no_place_costs_only_its_own_links_their_lengths():
    text = gml([*map(placed, field.PLACES), 'label "Peer" Longitude "n/a"'], [*MESH, (4, 5)])
    scenario = Scenario(topology=write("n.gml", text), between=ENDS)
    assert (scenario.line, warnings(scenario)) == (Line(NAMES, [DEGREE] * 3), "")
    assert "Peer has no coordinates" in warnings(scenario.replace(between="Arden,Peer"))


def test_junction_is_no_node_and_lies_between_its_neighbors():
    nodes = [placed("Arden"), 'label "None" hyperedge 1', placed("Corby"), placed("Delph")]
    line = Scenario(topology=write("n.gml", gml(nodes, MESH[:3]))).line
    assert line.names == ("Arden", "Corby", "Delph")
    assert line.km == pytest.approx([2 * DEGREE, DEGREE], abs=0.02)


def test_sea_cable_waypoints_are_no_nodes():
    line = Scenario(topology="topohub:backbone/africa", between="Cape Town,Dakar").line
    assert not any(name.isdigit() for name in line.names)
    assert 6600 < line.length < 12000  # the great circle is 6,600 km


def test_repeated_label_is_told_apart_by_its_id():
    nodes = [placed(name, "Brill" if name == "Corby" else None) for name in field.PLACES]
    name = write("n.gml", gml(nodes, MESH))
    assert Scenario(topology=name, between=ENDS).line.names[1:3] == ("Brill (1)", "Brill (2)")
    with pytest.raises(InputError, match=r"Choose from Brill \(1\), Brill \(2\)"):
        Scenario(topology=name, between="Arden,Brill")


def test_gml_may_stand_on_one_line_and_have_exponents():
    text = gml(
        ['label "1e+03 graph [ #"', 'label "B"', 'label "C"'],
        [(0, 1, "length 1e+03 key 0"), (1, 2, "length 6E1")],
    )
    line = Scenario(topology=write("n.gml", 'Creator "x" ' + text.replace("\n", " "))).line
    assert line == Line(["1e+03 graph [ #", "B", "C"], [1000, 60])


def test_graphml_needs_no_namespace_and_has_defaults_and_nested_graphs():
    text = """<graphml><key id="d" for="edge" attr.name="length"><default>80</default></key><graph>
    <node id="A"/><node id="region"><graph><node id="B"/><node id="C"/>
    <edge source="B" target="C"/></graph></node>
    <edge source="A" target="B"><data key="d">100</data></edge></graph></graphml>"""
    assert Scenario(topology=write("n.xml", text)).line == Line("ABC", [100, 80])


def test_sndlib_xml_gives_lengths_and_demands_and_serves_as_a_matrix():
    scenario = Scenario(topology=write("n.xml", sndlib_xml()), between=ENDS)
    assert (scenario.line, shares(scenario)) == (Line(NAMES, [DEGREE] * 3), {"AC": 3, "BD": 1})
    alone = Scenario(nodes=NAMES, matrix=write("m.xml", sndlib_xml(links=[])))
    assert (shares(alone), warnings(alone)) == ({"AC": 3, "BD": 1}, "")


@pytest.mark.parametrize("name", ["pixel", "france", "india35"])
def test_coordinates_of_a_drawing_give_no_lengths(name):
    scenario = Scenario(
        **{
            "pixel": {"topology": write("n.xml", sndlib_xml("pixel")), "between": ENDS},
            "france": {"topology": "topohub:sndlib/france", "between": "N10,N04"},
            "india35": {"topology": "topohub:sndlib/india35", "between": "1,7"},
        }[name]
    )
    assert scenario.line.km is None
    assert "those of a drawing" in warnings(scenario)


def test_gnpy_gives_one_length_from_its_workbook_and_its_yang_json():
    # East is 30 + 50, and west 45 + 25: the shorter direction counts, not the shorter spans.
    spans = [("A", "Amp", 30, 45), ("Amp", "B", 50, 25), ("B", "C", 7, None)]
    sites = [["City", "Type"], ["A", "ROADM"], ["Amp", "ILA"], ["B", "ROADM"], ["C", "ROADM"]]
    header = ["Node A", "Node Z", "Distance (km)", "Distance (km)"]
    elements = [
        {
            "uid": f"roadm {city}",
            "type": "Edfa" if kind == "ILA" else "gnpy-network-topology:Roadm",
            "metadata": {"location": {"city": [None]}},
        }
        for city, kind in sites[1:]
    ]
    connections = []
    for a, z, east, west in spans:
        for start, end, km in ((a, z, east), (z, a, west or east)):
            params = {"length": f"{km}.0", "length_units": "gnpy-network-topology:km"}
            elements.append({"uid": start + end, "type": "Fiber", "params": params})
            hops = [(f"roadm {start}", start + end), (start + end, f"roadm {end}")]
            connections += [{"from_node": x, "to_node": y} for x, y in hops]
    yang = {"gnpy-network-topology:topology": {"elements": elements, "connections": connections}}
    for name in (
        workbook("n.xlsx", Nodes=sites, Links=[header, *spans]),
        write("n.json", json.dumps(yang)),
    ):
        assert Scenario(topology=name).line == Line("ABC", [70, 7])


def test_gnpy_takes_80_km_for_an_empty_distance_and_its_services_are_a_matrix():
    links = [["Node A", "Node Z", "Distance (km)"], SPANS[0], SPANS[1][:2], SPANS[2]]
    asked = [
        ["route id", "Source", "Destination", "path bandwidth"],
        [1, "Arden", "Corby", 300],
        [2, "Brill", "Delph", 100],
    ]
    name = workbook("n.xlsx", Nodes=CITIES, Links=links, Service=asked)
    scenario = Scenario(topology=name, matrix=name)
    assert (scenario.line.km, shares(scenario)) == ((100, 80, 40), {"AC": 300, "BD": 100})
    assert "read as 80 km" in warnings(scenario)


def test_gnpy_workbook_with_a_damaged_header_is_refused_by_sheet_and_column():
    name = workbook("n.xlsx", Nodes=CITIES, Links=[["Node A", "Nod Z", "Distance (km)"], *SPANS])
    with pytest.raises(InputError, match=r"sheet 'Links'.*no column for target.*Node Z"):
        Scenario(topology=name)


@pytest.mark.parametrize("options", [{}, {"sheet": "Two"}])
def test_one_workbook_gives_the_line_and_the_matrix(options):
    asked = [["From", "To", "Demand"], ["Arden", "Corby", 5], ["Corby", "Brill", 2]]
    name = workbook("n.xlsx", One=[["From", "To", "km"], *SPANS], Two=asked)
    scenario = Scenario(topology=name, matrix=name, **options)
    assert (scenario.line, shares(scenario)) == (Line(NAMES, [100, 60, 40]), {"AC": 5, "BC": 2})


def test_sheet_after_a_hash_is_chosen_for_one_file_and_repeats_from_the_stored_copy(wdmline):
    header = ["From", "To", "km"]
    workbook("a#b.xlsx", Old=[header, SPANS[0]], New=[header, *SPANS])
    assert "FILE#SHEET" in wdmline("run --topology a#b.xlsx").err
    assert "no sheet 'Nwe'" in wdmline("run --topology a#b.xlsx#Nwe").err
    first = wdmline("run --topology a#b.xlsx#new --requests 500 --no-plots --json --out out").json
    Path("a#b.xlsx").unlink()
    assert wdmline("run out --no-plots --json").json["line"] == first["line"]
    assert first["line"]["nodes"] == NAMES


@pytest.mark.parametrize(
    "command",
    [
        "run",
        "compare --policies first-fit,adamy-erlebach",
        "sweep --vary load=2,4",
        "plan --budget 1e5",
    ],
)
def test_every_command_runs_on_a_public_format(wdmline, command):
    flags = "--between Arden Delph --policy first-fit --no-plots --json --topology"
    summary = wdmline(command, flags, write("n.xml", sndlib_xml())).json
    assert summary["line"]["length_km"] == pytest.approx(3 * DEGREE)
