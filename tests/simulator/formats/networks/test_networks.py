import sys

import openpyxl
import pytest

from simulator import InputError, Scenario, WdmlineError, simulate
from tests.support.samples import NETWORKS, SNDLIB
from tests.support.traces import write
from topologies import Line


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_corridor_is_the_shortest_path_in_every_format(name, encoding):
    scenario = Scenario(topology=write(name, NETWORKS[name], encoding), between=(" a", "KÖLN"))
    assert scenario.line == Line(["A", "B", "C", "Köln"], [10, 20, 5])


def test_each_demand_lies_on_the_part_of_its_path_in_the_corridor():
    scenario = Scenario(topology=write("n.txt", SNDLIB), between=("W", "Z"))
    assert scenario.line == Line("WXYZ", [111.23] * 3)
    pairs = simulate(scenario).pairs
    assert pairs[["source", "target", "km"]].tolist() == [("W", "Y", 222.46), ("X", "Z", 222.46)]
    assert pairs["requests"] == pytest.approx([25_000, 75_000], rel=0.02)
    assert len(simulate(scenario.replace(pairs="uniform")).pairs) == 6


def test_gnpy_workbook_passes_through_amplifier_sites():
    book = openpyxl.Workbook()
    nodes, links = book.create_sheet("Nodes"), book.create_sheet("Links")
    for row in [
        ["notes"],
        [],
        ["City", "State", "Type"],
        ["A", "", "ROADM"],
        ["Amp", "", "ILA"],
        ["B", "", "ROADM"],
        ["Hut"],
        ["C", "", "ILA"],
    ]:
        nodes.append(row)
    for row in [
        [None, None, "east"],
        ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)"],
        ["A", "Amp", 80],
        ["B", "Amp", 70],
        ["B", "Hut", 5],
        ["Hut", "C", 6],
    ]:
        links.append(row)
    book.save("n.xlsx")
    assert Scenario(topology="n.xlsx").line == Line("ABC", [150, 11])
    with pytest.raises(InputError, match="'Amp' is an amplifier"):
        Scenario(topology="n.xlsx", between=("A", "Amp"))


def test_germany50_gives_the_reference_corridor():
    line = Scenario(topology="topohub:sndlib/germany50", between=("Hamburg", "Muenchen")).line
    assert " ".join(line.names) == "Hamburg Braunschweig Kassel Fulda Wuerzburg Augsburg Muenchen"
    assert line.length == 679.78


def test_missing_extra_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "topohub", None)
    with pytest.raises(WdmlineError, match=r'pip install "\.\[networks\]"'):
        Scenario(topology="topohub:sndlib/germany50")


@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("source,target,km\nB,Bad Ems,7\nA,B,3\n", None),
        ("Node\nBad Ems\nB\nA\n", ()),
        ("Bad Ems\nB\nA\n", ()),
        ("Bad Ems, B, A\n", ()),
        ("name,km\nBad Ems,7\nB,3\nA,\n", None),
        ("name;span (m)\nBad Ems;0\nB;7000\nA;3000\n", None),
        ("site,position\nBad Ems,100\nB,107\nA,110\n", None),
    ],
)
def test_line_is_read_from_links_or_nodes(text, km):
    line = Scenario(topology=write("l.csv", text)).line
    assert line == Line(["Bad Ems", "B", "A"], None if km == () else [7, 3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target\nA,B\nB,C\nB,D", "mesh.*branches at 'B'.*--between"),
        ("source,target\nA,B\nB,C\nC,A", "ring.*closes at 'A'.*--between"),
        ("source,target\nA,B\nC,D", "in pieces"),
        ("source,target,km\nA,B,1\nB,C,", "row 3, column 'km'"),
        ("source,target\nA,a", "row 2.*to itself"),
        ("node\nA\nB\na", "'A' is listed twice"),
        ("node,km\nA,0\nB,5\nC,9", "spans or positions"),
        ("A,B,1\nB,C,2", "needs the header"),
        ('{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 2}]}', "unknown node '2'"),
        (SNDLIB[: SNDLIB.index("D2")], "cut short"),
    ],
)
def test_what_is_no_line_is_refused(text, cause):
    with pytest.raises(InputError, match=rf"l\.csv.*{cause}"):
        Scenario(topology=write("l.csv", text))


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("Köln,Zürich", "cp1252"),
        ("Łódź,Gdańsk", "cp1250"),
        ("Москва,Санкт-Петербург,Новосибирск", "cp1251"),
    ],
)
def test_guessed_code_page_is_announced(names, page):
    scenario = Scenario(
        topology=write("l.csv", "node\n" + names.replace(",", "\n"), page), requests=10
    )
    assert ",".join(scenario.line.names) == names
    assert page in simulate(scenario).warnings[0]


def test_two_spellings_of_one_name_are_pointed_out():
    name = write("l.csv", "source,target\nA,St. Gallen\nSt Gallen,B\nA,B")
    assert "two nodes" in simulate(Scenario(topology=name, requests=10)).warnings[0]


def test_nodes_that_are_not_in_their_stated_order_are_refused():
    assert Scenario(topology=write("n.csv", "order,node\n1,A\n2,B")).line == Line("AB")
    with pytest.raises(InputError, match=r"row 3, column 'order'.*Sort"):
        Scenario(topology=write("n.csv", "order,node\n2,B\n1,A\n3,C"))


def test_link_with_two_lengths_is_pointed_out():
    result = simulate(Scenario(topology=write("l.csv", "from,to,km\nA,B,100\nB,A,10")))
    assert result.links["km"].tolist() == [10]
    assert "row 3: this link is listed before with another length" in result.warnings[0]


RING = "from,to\nA,B\nB,C\nC,D\nD,A\nA,Spur\nD,Far"


@pytest.mark.parametrize(
    ("text", "shares", "warned"),
    [
        ("src,dst,load\nSpur,B,1\nB,C,3\nFar,D,50", {"AB": 0.25, "BC": 0.75}, True),
        (",B,C,D\nSpur,1,,\nB,,3,\nFar,,,50", {"AB": 0.25, "BC": 0.75}, True),
        ("src,dst,load\nC,A,1\nB,C,3", {"AC": 0.25, "BC": 0.75}, False),
        ("0,0,1\n0,0,3\n0,0,0", {"AC": 0.25, "BC": 0.75}, False),
    ],
)
def test_matrix_may_be_of_the_corridor_or_of_the_whole_network(text, shares, warned):
    line = {"topology": write("n.csv", RING), "between": "A,C"}
    assert Scenario(**line).line == Line("ABC")
    result = simulate(Scenario(**line, matrix=write("m.csv", text)))
    found = {row["source"] + row["target"]: row["requests"] / 100_000 for row in result.pairs}
    assert found == pytest.approx(shares, abs=0.01)
    assert any("off the corridor" in warning for warning in result.warnings) == warned


@pytest.mark.parametrize(
    ("text", "cause"),
    [("src,dst,load\nSpurr,B,1", "Did you mean 'Spur'"), ("1,1,1,1,1\n" * 5, "5 x 5.*3 nodes")],
)
def test_network_matrix_needs_known_labels(text, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(topology=write("n.csv", RING), between="A,C", matrix=write("m.csv", text))
