"""Matrices and traces as people keep them."""

import datetime

import openpyxl
import pytest

from simulator import InputError, Scenario, color, simulate
from tests.support.field import LINE_CSV, MESH_CSV, NAMES, shares
from tests.support.traces import write

WANTED = {"AB": 6, "AC": 2, "BC": 1, "CD": 1}
SQUARE = ",Arden,Brill,Corby,Delph\nArden,,6,2,0\nBrill,,,1,0\nCorby,,,,1\nDelph,,,,\n"
TOTALS = (
    ",Arden,Brill,Corby,Delph,{0},Remarks\nArden,,6,2,0,8,hub\nBrill,,,1,0,1,\n"
    "Corby,,,,1,1,new in May\nDelph,,,,,0,\n{0},0,6,3,1,{1},\n"
)


@pytest.mark.parametrize(
    "text",
    [
        TOTALS.format("Total", 10),
        TOTALS.format("Razem", ""),
        ",Delph,Brill,Corby,Arden\nArden,0,6,2,\nBrill,0,,1,\nCorby,1,,,\nDelph,,,,\n",
        f"The matrix:\n```\n{SQUARE}```\n",
        "| |Brill|Corby|Delph|\n|---|---|---|---|\n|Arden|6|2|0|\n|Brill||1|0|\n|Corby|||1|\n",
        "from,to,demand\nArden,Brill,6\nArden,Corby,2\nBrill,Corby,1\nCorby,Delph,1\nTotal,,10",
    ],
)
def test_matrix_reads_like_the_clean_one(text):
    assert shares(Scenario(nodes=NAMES, matrix=write("m.csv", text))) == WANTED


@pytest.mark.parametrize("corner", ["", "node"])
@pytest.mark.parametrize(("nodes", "first"), [(3, 0), (5, 0), ("1,2,3", 1), ("1,2,3,4,5", 1)])
def test_numbered_columns_may_be_in_another_order_than_the_rows(corner, nodes, first):
    a, b, c = range(first, first + 3)
    text = f"{corner},{c},{a},{b}\n{a},7,0,5\n{b},9,0,0\n{c},0,0,0"
    found = shares(Scenario(nodes=nodes, matrix=write("m.csv", text)))
    assert found == {f"{a}{b}": 5, f"{a}{c}": 7, f"{b}{c}": 9}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TOTALS.format("Total", 10).replace("0,8,hub", "0,9,hub"), "not the sum of the others"),
        (SQUARE.replace("Delph\nA", "Delf\nA"), "Did you mean 'Delph'"),
        ("Service ID,A end,Z end,Rate,Quantity\nS1,Arden,Corby,100G,2", "wdmline design"),
        ("from,to,bandwidth,qty\nArden,Corby,100,2", "list of services"),
        ("Circuit ID,from,to,rate\nC1,Arden,Corby,100", "list of services"),
    ],
)
def test_what_only_resembles_a_matrix_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(topology=write("l.csv", LINE_CSV), matrix=write("m.csv", text), capacity=100)


@pytest.mark.parametrize(
    ("size", "order", "wanted"),
    [
        (4, "Delph, Corby, Brill, Arden,", {"DC": 9, "BA": 1}),
        (5, "Arden, Brill, Corby, Delph, Eston,", {"BA": 9, "DC": 1}),
    ],
)
def test_matrix_with_no_labels_says_which_node_each_row_was_taken_for(size, order, wanted):
    cells = {(0, 1): "9", (2, 3): "1"}
    text = "\n".join(",".join(cells.get((r, c), "0") for c in range(size)) for r in range(size))
    scenario = Scenario(
        topology=write("n.csv", MESH_CSV), between="Delph,Arden", matrix=write("m.csv", text)
    )
    assert shares(scenario) == wanted
    assert order in scenario.setup.context.warnings[0]


def peak(name, **values):
    summary = simulate(Scenario(nodes=4, trace=name, **values)).summary()
    return summary["requests"], summary["channels_used"]["peak"]


def test_quantity_repeats_a_row_of_every_kind_of_table():
    assert peak(write("t.csv", "time,from,to,bw,Qty\n0,0,2,1,3\n1,1,3,1,\n2,0,1,1,0")) == (4, 4)
    assert color(write("i.csv", "start,end,bandwidth,quantity\n0,2,1,3")).colors == 3
    measured = Scenario(holding="empirical:" + write("h.csv", "holding,count\n1,3\n5,1"), load=8)
    assert measured.setup.context.rate == 4  # the mean is 2


@pytest.mark.parametrize(
    ("cell", "cause"), [("1.5", "row 2.*whole"), ("-1", "row 2"), ("1e9", "limit")]
)
def test_bad_quantity_is_refused(cell, cause):
    with pytest.raises(InputError, match=cause):
        peak(write("t.csv", f"time,from,to,bw,quantity\n0,0,2,1,{cell}"))


def test_row_of_units_belongs_to_the_header():
    text = "time,source,target,bandwidth,holding\nh,,,Gb/s,[min]\n"
    text += "0,0,2,100,90\n1,1,3,100,30\n2,0,3,100,30"
    assert peak(write("t.csv", text), capacity="100G") == (3, 2)


@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_spreadsheet_times_go_past_24_hours(epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["time", "source", "target", "bandwidth", "holding"])
    for start, hours in [(0, 36), (24, 1), (40, 1), (2000, 1)]:
        book.active.append([start / 24, 0, 2, 1, hours / 24])
        for column in "AE":
            book.active[f"{column}{book.active.max_row}"].number_format = "h:mm:ss"
    book.save("t.xlsx")
    result = simulate(Scenario(nodes=4, trace="t.xlsx"))
    assert (result.timeline["time"] / 3600).tolist() == [0, 24, 25, 36, 40, 41, 2000, 2001]
