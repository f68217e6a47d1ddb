"""What wdmline writes, it reads."""

import csv

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import results
from simulator import InputError, Scenario, design, simulate
from tests.support.traces import read_rows, write
from topologies.line import name_key

AWKWARD = [
    "#1",
    "//",
    "=a",
    "'=a",
    "'a",
    "-",
    "1",
    "1.0",
    "1,5",
    "Total",
    "source",
    "a;b",
    '"',
    "é",
]
LETTERS = st.characters(exclude_categories=["C", "Z"]) | st.sampled_from(" ,;|\"'#=")
NAMES = (st.sampled_from(AWKWARD) | st.text(LETTERS, max_size=5)).map(str.strip).filter(name_key)
GRIDS = [
    {"capacity": "100G"},
    {"capacity": "100G", "grid": "50GHz", "channels": 2, "fibers": 2},
    {"capacity": "100000 Mb/s", "channels": 1},
    {"grid": "flex", "slots": 4, "spans": 100},
]
COLUMNS = [
    "rate=bandwidth (kb/s)",
    "source=target,target=source",
    "ignore=holding,class",
    "quantity=channel,holding=time:ms",
    "source=Von",
]
FLAGS = st.fixed_dictionaries(
    {},
    optional={
        "decimal": st.sampled_from(["point", "comma"]),
        "encoding": st.sampled_from(["cp1250", "cp932", "utf-16"]),
        "time_unit": st.sampled_from(["ms", "h"]),
        "date_order": st.just("mdy"),
        "sheet": st.just("One"),
        "columns": st.sampled_from(COLUMNS),
    },
)


def replayed(first, line):
    simulate(first, log_requests="requests.csv")
    again = simulate(Scenario(trace="requests.csv", **line), log_requests="again.csv")
    assert read_rows("again.csv") == read_rows("requests.csv")
    assert [warning for warning in again.warnings if "seems to hold" in warning] == []
    return read_rows("again.csv")


@pytest.mark.exhaustive
@settings(max_examples=150)
@given(
    nodes=st.lists(NAMES, min_size=2, max_size=4, unique_by=name_key),
    classes=st.lists(NAMES, max_size=3, unique=True),
    grid=st.sampled_from(GRIDS),
    flags=FLAGS,
    rates=st.sampled_from(["fixed:2.125", "choice:1.25=1:99.999=1", "uniform:1:100"]),
    holding=st.sampled_from(["exponential:1", "fixed:1.125", "forever"]),
)
@example(["=a", "'=a"], [], GRIDS[0], {"decimal": "comma"}, "fixed:2.125", "fixed:1.125")
def test_log_replays_to_the_same_requests(nodes, classes, grid, flags, rates, holding):
    line = {"nodes": nodes, "policy": "first-fit", **grid, **flags}
    traffic = {"bandwidth": rates, "holding": holding, "requests": 12, "warmup": 0, "rate": 4}
    traffic["classes"] = {name: {"rate": 1} for name in classes} or None
    assert len(replayed(Scenario(**line, **traffic), line)) == 12


@pytest.mark.parametrize(
    ("text", "flags", "wanted"),
    [
        ("time;from;to;bw;hold\n1,125;0;1;2,125;1.000", {"decimal": "comma"}, "1.125 2.125 1000"),
        ("time,from,to,bandwidth\n0,0,1,2500", {"columns": "rate=bandwidth:M"}, "0 2.5"),
        ("time (ms),from,to,bw\n20250131,0,1,1", {}, "20250131 1.0"),
        ("time,from,to,bw,hold\n2025-01-01,0,1,1,2", {"time_unit": "h"}, "0 1.0 7200"),
    ],
)
def test_log_of_a_trace_replays_under_the_flags_that_read_it(text, flags, wanted):
    line = {"nodes": 2, "capacity": "100G", "policy": "first-fit", **flags}
    (row,) = replayed(Scenario(trace=write("t.csv", text), **line), line)
    assert f"{row['time']} {row['bandwidth']} {row['holding']}".strip() == wanted


def test_entry_that_is_not_applied_to_our_own_header_is_named_in_the_error():
    name = write("t.csv", "time,source,target,bandwidth,holding,channel\n0,0,1,2500,1,1")
    with pytest.raises(InputError, match=r"above the capacity.*not applied.*rename the column"):
        Scenario(trace=name, capacity="100G", columns="rate=bandwidth:M")


def test_file_that_shows_its_points_keeps_them_beside_one_with_commas():
    name = write("l.csv", "from,to,km\nA,B,40.5\nB,C,2.125")
    assert Scenario(topology=name, decimal="comma").line.km == (40.5, 2.125)


@pytest.mark.parametrize("note", ["x" * 200_000, "\U0001f600" * 20_000], ids=["long", "wide"])
def test_very_long_cell_opens_again_and_the_workbook_says_that_it_is_cut(wdmline, note):
    usual = csv.field_size_limit(131_072)
    name = write("s.csv", f'from,to,rate,note,more\n0,1,1,"{note}",a')
    outcome = wdmline("design", name, "--effort 10 --no-plots --out out")
    assert (outcome.code, "cuts 1 cell(s)" in outcome.err) == (0, True)
    csv.field_size_limit(131_072)
    assert results.load("out").circuits["note"].tolist() == [note]
    assert design("out/circuits.csv", effort=10).circuits["note"].tolist() == [note]
    csv.field_size_limit(usual)
    book = openpyxl.load_workbook("out/design.xlsx")
    assert any("cuts 1 cell(s)" in str(cell.value) for cell in book["Summary"]["A"])
    (cell,) = (c for c in list(book["Circuits"].values)[1] if str(c).endswith("[cut]"))
    assert 32_700 < len(cell.encode("utf-16-le")) / 2 <= 32_767


def test_stored_text_keeps_its_line_breaks_and_marks():
    notes = ["a\rb", "a\nb", "#c", "// d"]
    rows = [{"id": note, "source": 0, "target": 1, "rate": 0.1} for note in notes]
    folder = design(rows, effort=10).save("out", plots=False)
    assert results.load(folder).circuits["id"].tolist() == notes
    assert design("out/circuits.csv", effort=10).summary()["circuits"] == 4
