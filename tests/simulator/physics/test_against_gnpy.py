"""The figures are those of GNPy's own command."""

import json
from pathlib import Path

import openpyxl
import pytest

from simulator import InputError, design
from tests.support.physics import (
    TYPES,
    by_command,
    dumped,
    example,
    gsnr_of,
    needs_gnpy,
    plain_network,
    reach_rows,
)
from tests.support.traces import write

pytestmark = needs_gnpy
ROUNDING = 0.011  # dB


def designed(ends, transponders=TYPES, **line):
    return design([(*ends, 100)], transponders=transponders, gsnr=True, effort=0, jobs=1, **line)


def assert_as_the_command(monkeypatch, found, network, pairs):
    for ends in pairs:
        ways = [[f"trx {name}" for name in way] for way in (ends, ends[::-1])]
        for way, names in zip(ways, (ends, ends[::-1]), strict=True):
            worst = by_command(monkeypatch, network, *way).snr_01nm.min()
            assert gsnr_of(found)[names] == pytest.approx(worst, abs=ROUNDING)
        for own in TYPES:
            signal = {"baud": own["baud"], "width": own["width"]}
            worst = min(by_command(monkeypatch, network, *w, **signal).snr_01nm.min() for w in ways)
            row = reach_rows(found)[own["name"], *ends]
            assert row["gsnr_db"] == pytest.approx(worst, abs=ROUNDING)
            assert row["margin_db"] == pytest.approx(worst - own["osnr"], abs=ROUNDING)


def test_one_link_of_80_km_gives_27_8():
    found = designed(("0", "1"), None, nodes=2, spans=80)
    assert gsnr_of(found) == pytest.approx({("0", "1"): 27.8, ("1", "0"): 27.8}, abs=0.05)
    assert found.warnings == []


@pytest.mark.exhaustive
def test_plain_line_with_amplifier_sites_losses_and_a_long_link(monkeypatch):
    rows = "A,B,60,,\nB,hut,95,23.75,ILA\nhut,C,30,,\nC,D,330,,"
    line = write("line.csv", f"source,target,km,loss,target type\n{rows}")
    found = designed(("A", "D"), topology=line)
    network = plain_network("ABCD", [[(60, 0.2)], [(95, 0.25), (30, 0.2)], [(330, 0.2)]])
    assert_as_the_command(monkeypatch, found, network, [("A", "D"), ("B", "C")])
    [warning] = found.warnings
    assert "3 amplifier site(s)" in warning
    assert warning.endswith("from C to D, at km 82, 165, 248")


@pytest.mark.exhaustive
@pytest.mark.parametrize("suffix", ["json", "xls"])
def test_corridor_of_the_example_network_keeps_its_fibers_and_amplifiers(suffix, monkeypatch):
    network, ends = example(f"meshTopologyExampleV2.{suffix}"), ("Brest_KLA", "Vannes_KBE")
    found = designed(ends, topology=network, between=ends)
    assert_as_the_command(monkeypatch, found, network, [ends])
    assert gsnr_of(found)[ends] < gsnr_of(found)[ends[::-1]] - 0.3


def test_network_of_one_direction_and_no_roadm(monkeypatch):
    network = example("edfa_example_network.json")
    found = designed(("Site A", "Site B"), topology=network)
    worst = by_command(monkeypatch, network, "Site_A", "Site_B").snr_01nm.min()
    assert gsnr_of(found) == pytest.approx({("Site A", "Site B"): worst}, abs=ROUNDING)
    assert "only one direction" in found.warnings[0]
    assert found.lightpaths["margin_db"][0] > 2


@pytest.mark.exhaustive
def test_raman_pumps(monkeypatch):
    network, solvers = example("raman_edfa_example_network.json"), example("sim_params.json")
    found = designed(("Site A", "Site B"), TYPES[1:], topology=network)
    receiver = by_command(monkeypatch, network, "Site_A", "Site_B", "--sim-params", solvers)
    assert gsnr_of(found)["Site A", "Site B"] == pytest.approx(
        receiver.snr_01nm.min(), abs=ROUNDING
    )


def test_notes_beside_the_elements_change_nothing():
    content = json.loads(Path(plain_network("AB", [[(80, 0.2)]])).read_bytes())
    found = designed("AB", topology=dumped("noted.json", content | {"metadata": ["A", "B"]}))
    assert gsnr_of(found)["A", "B"] == pytest.approx(27.8, abs=0.05)


def test_workbook_that_gnpy_cannot_read_gets_standard_parts_unless_it_names_makes():
    book = openpyxl.Workbook()
    sheets = {"Nodes": [["City", "Type"], ["A", "ROADM"], ["B", "ROADM"]]}
    sheets["Links"] = [["Node A", "Node Z", "Distance (km)"], ["A", "B", 80]]
    for name, rows in sheets.items():
        list(map(book.create_sheet(name).append, rows))
    book.save("line.xlsx")
    found = designed("AB", topology="line.xlsx")
    assert gsnr_of(found)["A", "B"] == pytest.approx(27.8, abs=0.05)
    assert "so the line has standard fiber" in found.warnings[0]
    book.create_sheet("Eqpt").append(["Node A", "Node Z", "amp type"])
    book.save("line.xlsx")
    with pytest.raises(InputError, match=r"GNPy cannot use line\.xlsx"):
        designed("AB", topology="line.xlsx")


def test_mode_of_a_library_has_its_own_transmitter_and_penalties(monkeypatch):
    library = json.loads(example("eqpt_config.json").read_bytes())
    penalties = [{"chromatic_dispersion": d, "penalty_value": p} for d, p in ((0, 0), (4000, 2))]
    mode = library["Transceiver"][0]["mode"][0] | {"min_spacing": 50e9, "tx_osnr": 30}
    library["Transceiver"] = [
        library["Transceiver"][0] | {"mode": [mode | {"penalties": penalties}]}
    ]
    found = designed("AB", None, nodes="A,B,C,D", spans=100, equipment=dumped("l.json", library))
    library["SI"][0]["tx_osnr"] = 30
    network = plain_network("ABCD", [[(100, 0.2)]] * 3)
    receiver = by_command(monkeypatch, network, "trx A", "trx B", "-e", dumped("e.json", library))
    near, _, far = (reach_rows(found)["vendorA_trx-type1 mode 1", "A", end] for end in "BCD")
    assert near["gsnr_db"] == pytest.approx(receiver.snr_01nm.min(), abs=ROUNDING)
    # 100 km have 1,670 ps/nm, and 300 km are past the mode's last point.
    assert near["margin_db"] == pytest.approx(near["gsnr_db"] - 11 - 2 * 1670 / 4000, abs=0.03)
    assert (far["reaches"], far["margin_db"], far["gsnr_db"] > 20) == (0, None, True)


def test_signal_that_saturates_the_amplifiers_leaves_no_trace_in_the_next():
    dense = {"name": "dense", "rate": 100, "width": 12.5, "baud": 10, "osnr": 9, "price": 9}
    alone, after = (
        reach_rows(designed("AC", types, nodes="A,B,C", spans=140))["wide", "A", "C"]
        for types in (TYPES[1:], [dense, TYPES[1]])
    )
    assert alone == after
