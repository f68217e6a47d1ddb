"""`--gsnr` in designs and forecasts: what reaches, what is stored, and what is refused."""

import html
import json
import logging
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from results import load
from results.csv_tables import records
from simulator import InputError, design, forecast
from simulator.physics import calls
from tests.support.designs import recounted
from tests.support.physics import (
    TYPES,
    dumped,
    example,
    gsnr_of,
    hide_gnpy,
    needs_gnpy,
    reach_rows,
)
from tests.support.traces import ROOT, write

LINE = {"nodes": "A,B,C,D,E", "spans": [140, 120, 130, 140]}
LIST = [("A", "E", 400), ("B", "C", 100)]
FLAGS = "--nodes A,B,C,D,E --spans 140,120,130,140 --effort 100 --jobs 1"


def designed(services=LIST, transponders=TYPES, **more):
    line = {} if more.keys() & {"topology", "from_", "nodes"} else LINE
    more = {"gsnr": True} | line | more
    return design(services, transponders=transponders, effort=100, jobs=1, **more)


@pytest.fixture
def listed():
    return write("list.csv", "source,target,rate\nA,E,400G\nB,C,100G")


@needs_gnpy
def test_type_reaches_where_it_keeps_the_margin_and_its_km():
    loose = designed(
        margin=0, transponders=[TYPES[0] | {"reach": 260}, TYPES[1] | {"reach": "any"}]
    )
    for (name, *_), row in reach_rows(loose).items():
        assert row["reaches"] == (row["km"] <= 260 if name == "narrow" else row["margin_db"] >= 0)
    edge = reach_rows(loose)["wide", "A", "C"]["margin_db"]
    reached = [
        reach_rows(designed(margin=edge + d))["wide", "A", "C"]["reaches"] for d in (0, 0.01)
    ]
    assert reached == [1, 0]


@needs_gnpy
def test_each_lightpath_shows_its_margin_and_a_thin_one_is_regenerated():
    found = designed(margin="1 dB")
    for row in recounted(found).values():
        own = reach_rows(found)[row["transponder"], row["source"], row["target"]]
        assert (row["gsnr_db"], row["margin_db"]) == (own["gsnr_db"], own["margin_db"])
        assert row["margin_db"] >= 1
        assert f"{row['margin_db']:.2f}" in str(found)
    assert reach_rows(found)["wide", "A", "E"]["margin_db"] < 1
    assert found.facts["regenerators"] >= 1


@needs_gnpy
def test_lightpath_must_hold_in_its_worse_direction():
    ends = ("Vannes_KBE", "Brest_KLA")
    own = [{"name": "t", "rate": 100, "width": 50, "baud": 32, "osnr": 23.3, "price": 1}]
    found = designed(
        [(*ends, 100)], own, topology=example("meshTopologyExampleV2.json"), between=ends
    )
    assert gsnr_of(found)[ends] > 25.3 > gsnr_of(found)[ends[::-1]]
    assert found.facts["regenerators"] == 1


@needs_gnpy
def test_loss_is_a_total_unless_headed_per_km_and_a_doubtful_one_is_warned_of():
    total, per_km, bare, none = (
        designed([("A", "B", 100)], topology=write("l.csv", f"source,target,km,{text}"))
        for text in (
            "loss\nA,B,100,25",
            "loss (dB/km)\nA,B,100,0.25",
            "loss\nA,B,100,0.25",
            "loss\nA,B,100,",
        )
    )
    assert gsnr_of(total) == gsnr_of(per_km)
    assert gsnr_of(total)["A", "B"] < gsnr_of(none)["A", "B"] - 1
    assert (total.warnings, per_km.warnings) == ([], [])
    assert "looks like dB/km, such as 0.25 on the 100 km from A to B" in bare.warnings[0]


@needs_gnpy
def test_what_gnpy_cannot_judge_is_warned_of():
    by_km = {"name": "old", "rate": 400, "width": 50, "reach": 900, "price": 5}
    found = designed(transponders=[TYPES[0], by_km], first_channel="186.5 THz")
    assert "only km count for 'old'" in found.warnings[0]
    assert "the library's band, 191.35 to 195.1 THz" in found.warnings[1]
    assert {row["margin_db"] for row in records(found.lightpaths)} == {None}


@needs_gnpy
@pytest.mark.parametrize("own_library", [False, True])
def test_stored_design_opens_repeats_and_grows_without_gnpy(
    own_library, listed, wdmline, monkeypatch
):
    Path("library.json").write_bytes(b"\xef\xbb\xbf" + example("eqpt_config.json").read_bytes())
    more = "--equipment library.json#Voyager" * own_library
    first = wdmline("design", listed, FLAGS, more, "--gsnr --margin 1 --json --out first").json
    assert len(first["transponders"]) == (4 if own_library else 6)
    assert Path("first/reach.png").exists()
    Path("library.json").unlink()
    hide_gnpy(monkeypatch)
    monkeypatch.chdir(shutil.move("first", "moved"))
    assert "margin (dB)" in str(load("."))

    command = html.unescape(
        re.search("<code>wdmline (.*)</code>", Path("report.html").read_text())[1]
    )
    again = wdmline(shlex.split(command), "--json --no-plots --out ../again").json
    assert (again["gsnr"], again["cost"]) == (first["gsnr"], first["cost"])
    assert Path("../again/lightpaths.csv").read_bytes() == Path("lightpaths.csv").read_bytes()

    grown = design([*LIST, ("A", "D", 300)], from_="../again", effort=100)
    assert (grown.facts["gsnr"], grown.facts["added"]) == (first["gsnr"], 1)
    assert grown.lightpaths["margin_db"].min() >= 1
    later = forecast(LIST, from_=grown, growth=0.5, futures=5, years=1, effort=100)
    assert gsnr_of(later) == gsnr_of(grown)
    with pytest.raises(ImportError, match="of another line, library or baud rate, so --gsnr needs"):
        design(LIST, from_=".", nodes=LINE["nodes"], spans=[141, 120, 130, 140])


@needs_gnpy
def test_stored_figures_of_another_line_or_baud_rate_are_not_taken():
    folder = designed().save("first", plots=False)
    for change in ({"spans": 100}, {"transponders": [TYPES[1] | {"baud": 60}]}):
        assert (
            designed(**change, gsnr_from=folder).facts["gsnr"] == designed(**change).facts["gsnr"]
        )


@needs_gnpy
def test_later_design_may_go_back_to_km(listed, wdmline):
    designed().save("first", plots=False)
    types = write(
        "types.csv", "name,rate,width,reach,price\nwide,400,75,600,22\nnarrow,100,37.5,600,9"
    )
    words = f"{listed} --from first --transponders {types} --effort 0 --json --no-plots"
    assert wdmline("design", words, "--no-gsnr").json["gsnr"] is None


@pytest.mark.exhaustive
@needs_gnpy
def test_gnpy_stays_quiet_in_a_fresh_process(listed):
    code = "from simulator.cli.entry import start; start()"
    words = [*f"design {listed} {FLAGS} --gsnr --json --quiet --no-plots --out".split()]
    words = [sys.executable, "-c", code, *words, Path("out").absolute()]
    words[4] = Path(listed).absolute()
    done = subprocess.run(words, capture_output=True, text=True, cwd=ROOT, check=True)
    assert (json.loads(done.stdout)["warnings"], done.stderr) == ([], "")


@needs_gnpy
def test_terminal_gets_a_progress_bar(listed, wdmline, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    err = wdmline("design", listed, FLAGS, "--gsnr --no-plots").err
    assert re.search(r"GSNR: +\d+%\|", err)
    assert "GSNR: 1 of" not in err
    assert logging.getLogger("gnpy").level == logging.NOTSET


@needs_gnpy
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": "A,B,C,D,E"}, "--gsnr needs the length of each link"),
        ({"spans": 80_000}, "320,000 km with --gsnr is past the limit"),
        ({"margin": -1}, "--margin: must be at least 0"),
        ({"gsnr": None}, "'narrow' has an OSNR and no reach. Add its reach in km, or --gsnr"),
        ({"transponders": [{"rate": 400, "osnr": 20}]}, "has an OSNR and no baud rate"),
        ({"transponders": [{"rate": 400, "osnr": 20, "baud": 64}]}, "do not fit in 50 GHz"),
        ({"equipment": "gone.json"}, "--equipment: .*gone.json: there is no such file"),
        ({"equipment": "other.json"}, "other.json is no GNPy equipment library"),
        ({"equipment": "broken.json"}, "GNPy cannot use the library broken.json: .*gain_min"),
        ({"gsnr_from": "other.json"}, "--gsnr-from: .* was not written by wdmline"),
    ],
)
def test_bad_input_gets_one_line(change, message, capfd):
    library = json.loads(example("eqpt_config.json").read_bytes())
    library["Edfa"][0]["gain_min"] = "low"
    dumped("broken.json", library)
    dumped("other.json", {"a": 1})
    with pytest.raises(InputError, match=message) as error:
        designed(**change)
    assert "\n" not in str(error.value)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("pythons", "message"),
    [
        ([sys.version_info[:2]], "--gsnr needs the 'physics' extra"),
        ([(3, 9), (3, 10)], "--gsnr needs GNPy, which runs on Python 3.9 and 3.10, and this is 3."),
    ],
)
def test_missing_gnpy_gets_one_line(pythons, message, listed, wdmline, monkeypatch):
    hide_gnpy(monkeypatch)
    monkeypatch.setattr(calls, "PYTHONS", pythons)
    outcome = wdmline("design", listed, FLAGS, "--gsnr")
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert outcome.err.startswith(f"error: {message}")


@needs_gnpy
def test_what_falls_short_is_told_in_decibels():
    first = designed([("A", "B", 400)])
    margin = first.lightpaths["margin_db"][0]
    (warning,) = design([("A", "B", 400)], from_=first, margin=margin + 1).warnings[:1]
    assert "have less than the --margin" in warning
    with pytest.raises(InputError, match=f"'wide' has a margin of {margin:.2f} dB there"):
        designed([("A", "B", 400)], margin=margin + 1)
