"""Lists in the shapes that inventories, spreadsheets and other tools give them."""

import csv
import json
import math
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import InputError, Scenario, design, plan, simulate
from tests.support.traces import write
from traffic_models.signals import find_signal

LINE = {"nodes": "Aachen,Bonn,Celle", "capacity": "100G", "effort": 2000}
ROW = "Aachen,Celle,100G"


def designed(text, **more):
    return design(write("list.csv", text), **LINE | more)


@pytest.mark.parametrize(
    ("headers", "cells", "more", "channel"),
    [
        ("Frequency (THz)", "186.2", {"first_channel": 186}, 3),
        ("Frequency (GHz)", "193300", {}, 13),
        ("frequency", "193300000", {}, 13),
        ("Center Frequency (THz)", "193.3", {}, 13),
        ("Channel centre freq", "194", {}, 20),
        ("DWDM Channel,Center Frequency (THz)", "33,193.3", {}, 13),
        ("Channel,THz", "13,193.3", {}, 13),
        ("DWDM Channel", "33", {"columns": "channel=DWDM Channel (ITU)"}, 13),
        ("DWDM Channel", "33", {"columns": "channel=DWDM Channel (number)"}, 33),
        ("Kanal", "C25", {"columns": "channel=Kanal"}, 5),
        ("Wavelength", "1470", {"grid": "cwdm"}, 11),
        ("CWDM wavelength (nm)", "1551", {"grid": "cwdm", "first_channel": 1470}, 5),
    ],
)
def test_lit_channel_is_read(headers, cells, more, channel):
    found = designed(f"from,to,rate,{headers}\n{ROW},{cells}", **{"grid": "100GHz"} | more)
    assert found.circuits["channel"].tolist() == [channel]


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("Wavelength", "1470", "--grid cwdm"),
        ("Wavelength", "1310 nm", "--grid cwdm"),
        ("Channel", "931", "no fiber has such a channel"),
        ("DWDM Channel", "33", r"may be an ITU number.*--columns"),
        (
            "DWDM Channel,Frequency",
            "34,193.3",
            "'DWDM Channel'.*the column 'Frequency' has '193.3'",
        ),
        ("Frequency", "186.2", "--first-channel L62"),
    ],
)
def test_doubtful_lit_channel_is_refused(headers, cells, message):
    with pytest.raises(InputError, match=f"row 2.*{message}"):
        designed(f"from,to,rate,{headers}\n{ROW},{cells}", grid="100GHz")


@pytest.mark.parametrize(
    ("text", "more"),
    [
        (f"from,to,rate,Number of wavelengths\n{ROW},2", {}),
        ("from,to,Commit rate (Kbps)\nAachen,Celle,100000000\nAachen,Bonn,10000000", {}),
        ("src,dst,traffic\nAachen,Celle,100\nAachen,Bonn,40", {}),
        (
            "ID,Circuit ID,Type,Status,Side A,Side Z,Commit Rate\n"
            "1,K1,Wave,Active,Aachen,Celle,100000000\n2,K2,Wave,Planned,Aachen,Bonn,10000000\n"
            "3,K3,Wave,Decommissioned,Aachen,Gone,10000000",
            {"columns": "bandwidth=Commit Rate (kb/s)"},
        ),
        (json.dumps([{"from": "Aachen", "to": "Celle", "rate": "100G", "qty": 2}]), {}),
    ],
)
def test_list_takes_two_channels_in_design_run_and_plan(text, more):
    found = designed(text, **more)
    assert (found.channels, found.ports, found.warnings) == (2, 4, [])
    line = {"nodes": LINE["nodes"], "capacity": 100, "load": 0.001, "policy": "first-fit"}
    scenario = Scenario(**line, services="list.csv", bandwidth=100, **more)
    assert simulate(scenario.replace(requests=10)).timeline["channels_used"].min() == 2
    assert plan(scenario, 0.1, budget=1e5).channels == 3


def test_rate_with_no_unit_that_is_far_too_large_shows_how_to_give_one():
    with pytest.raises(InputError, match=r"--columns 'bandwidth=Commit Rate \(kb/s\)'"):
        designed("from,to,Commit Rate\nAachen,Bonn,10000000")


def test_ceased_rows_are_left_out_and_protection_is_warned_of():
    found = designed(
        f"id,from,to,rate,Status,Protection\na,{ROW},In service,1+1\nb,{ROW},Ceased,1+1\n"
        f"c,{ROW},Offline,none"
    )
    assert found.circuits[["id", "Status"]].tolist() == [("a", "In service"), ("c", "Offline")]
    assert "'Offline' were counted as live" in found.warnings[0]
    assert "1 row(s) ask for protection" in found.warnings[1]


@pytest.mark.parametrize(
    ("rows", "capacity", "channels"),
    [
        ({"1GE": 80}, 100, 1),
        ({"1GE": 81}, 100, 2),
        ({"1G": 100}, 100, 1),
        ({"ODU3": 2, "ODU2": 2, "ODU0": 2}, 100, 1),
        ({"40GE": 2, "10GE": 2, "1000BASE-LX": 3}, 100, 2),
        ({"STM-1": 9}, 10, 2),
        ({"ODU3": 1, "ODU0": 1}, 40, 2),
        ({"1GE": 2}, 1, 2),
    ],
)
def test_named_signal_takes_its_tributary_slots(rows, capacity, channels):
    text = "".join(f"\nAachen,Bonn,{signal},{count}" for signal, count in rows.items())
    found = designed("from,to,signal,qty" + text, capacity=capacity)
    assert found.channels == channels
    assert "1G" in rows or set(found.circuits["signal"]) == set(rows)


@pytest.mark.parametrize(
    ("name", "client"),
    [
        ("25GbE", 25.78125),
        ("50GE", 51.5625),
        ("FC-400", 4.25),
        ("8GFC", 8.5),
        ("FC-1600", 14.025),
        ("FC32G", 28.05),
        ("ODU2e", 10.3125 * 238 / 237),
        ("FC-1200", 10.3125 * 238 / 237),
    ],
)
def test_slots_follow_from_the_bit_rates_of_the_standard(name, client):
    # RFC 7139 has G.709's least rates of a slot in an ODU4 and an ODU3, in Gb/s.
    needed = client * 239 / 238 * 1.0001
    assert find_signal(name)[1:] == (
        math.ceil(needed / 1.301683217),
        math.ceil(needed / 1.254678635),
    )


def test_signal_beside_a_rate_counts_only_if_the_rate_is_its_own():
    found = designed("from,to,rate,Client\nAachen,Bonn,1,1GE\nAachen,Bonn,2,10GE")
    assert found.circuits[["bandwidth", "signal"]].tolist() == [(1.25, "1GE"), (2, "")]


@pytest.mark.parametrize("signal", ["ESCON", "3G-SDI", "FC-999"])
def test_unknown_signal_is_called_one(signal):
    with pytest.raises(InputError, match="unknown signal"):
        designed(f"from,to,signal\nAachen,Bonn,{signal}")


def test_services_of_a_mesh_are_cut_to_the_corridor():
    write("links.csv", "from,to,km\nA,B,40\nB,C,50\nB,D,60\nD,E,9")
    write("list.csv", "from,to,rate\nA,C,1\nD,C,1\nD,E,1")
    line = {"topology": "links.csv", "between": "A,C"}
    found = design("list.csv", **line)
    assert found.circuits[["source", "target"]].tolist() == [("A", "C"), ("B", "C")]
    assert "1 row(s) were shortened, and 1 left out" in found.warnings[0]
    assert Scenario(**line, services="list.csv").setup.least_channels == 2


def test_matrix_is_called_one():
    with pytest.raises(InputError, match="this is a matrix"):
        designed("# wanted\n,Aachen,Bonn,Celle\nAachen,0,2,3\nBonn,0,0,1\nCelle,0,0,0")


def test_gnpy_requests_are_a_list():
    wanted = {"te-bandwidth": {"path_bandwidth": 4e10}}
    ends = {"source": "trx Aachen", "destination": "trx Celle"}
    text = json.dumps({"path-request": [{"request-id": "7", **ends, "path-constraints": wanted}]})
    assert designed(text).circuits.tolist() == [("7", "Aachen", "Celle", 40, 1)]


TEXT = st.one_of(
    st.sampled_from(
        ["#101", "// x", "=1+1", "'a", "Total", "id", "1,000", 'a"b', "x\ny,,,,,,,,,,z"]
    ),
    st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=6),
)
EXTRAS = ["amount", "count", "Name", "ID", "units", "fiber", "demand", "Note", "size", "Label", "é"]
GRIDS = [
    {},
    {"grid": "50GHz", "first_channel": 186},
    {"grid": "cwdm"},
    {"channels": 2, "fibers": 9},
]


@pytest.mark.exhaustive
@settings(max_examples=60)
@given(
    rows=st.lists(
        st.tuples(
            TEXT, st.permutations("ABC"), st.sampled_from(["2.125", "60", "1GE", "ODU3"]), TEXT
        ),
        min_size=1,
        max_size=5,
    ),
    extras=st.lists(st.sampled_from(EXTRAS), unique=True, max_size=3),
    grid=st.sampled_from(GRIDS),
    comma=st.booleans(),
    columns=st.booleans(),
)
def test_written_circuits_read_back_as_the_same(rows, extras, grid, comma, columns):
    flags = {"nodes": "A,B,C", "capacity": 100, "effort": 0, **grid}
    flags["decimal"] = "comma" if comma else "point"
    flags["columns"] = "id=Nr,source=Von,bandwidth=Rate (G),ignore=Note" if columns else None
    header = ["Nr", "Von"] if columns else ["Circuit ID", "from"]
    extras = [name for name in extras if name != "fiber" or "fibers" not in grid]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "list.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, delimiter=";", quoting=csv.QUOTE_ALL)
            writer.writerow([*header, "to", "Rate", "qty", *extras])
            for own, ends, rate, text in rows:
                rate = rate.replace(".", "," if comma else ".")
                writer.writerow([own, *ends[:2], rate, 2, *[text] * len(extras)])
        first = design(path, **flags)
        stored = first.save(Path(folder, "out"), plots=False)
        assert len(first.circuits) == 2 * len(rows)
        copies = [stored / "circuits.csv", stored / "design.xlsx"]
        if "\n" not in repr(rows).replace("\\n", "\n"):
            copies.append(shutil.copy(copies[0], Path(folder, "copy.csv")))
        for copy in copies:
            again = design(copy, **flags)
            assert again.circuits.tolist() == first.circuits.tolist(), copy
            assert again.circuits.dtype.names == first.circuits.dtype.names
            assert again.summary()["lit"] == len(first.circuits)


def test_circuits_of_the_last_release_read_back_with_their_carried_columns():
    folder = design([(0, 1, 0.1, 2)]).save("old", plots=False)
    text = "id,source,target,bandwidth,channel,amount\n" + "a,0,1,0.1,1,3\n" * 2
    write("old/circuits.csv", text)
    manifest = folder / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"OOOfi"', '"OOOfiO"'))
    assert len(design("old/circuits.csv").circuits) == 2
    assert "each row is one circuit" in design(write("copy.csv", text)).warnings[0]
