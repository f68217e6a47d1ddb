"""`--services` with the folder of a design."""

import html
import re
import shlex
import shutil
from pathlib import Path

import pytest

from simulator import InputError, Scenario, design, plan, simulate
from tests.support.formulas import erlang_b
from tests.support.plant import first_fit, starts_of
from tests.support.traces import logged, random_trace, read_rows, write

NAMES = ["A", "B", "C", "D"]
LINE = {"nodes": NAMES, "spans": 100}
TYPES = [
    {"name": "100G", "rate": 100, "width": 50, "price": 10},
    {"name": "400G", "rate": 400, "width": 75, "price": 20},
]
LIST = [("A", "C", 400, 2), ("B", "D", 100, 1), ("D", "A", 400, 1), ("C", "D", 100, 1)]


def designed(services=LIST, folder="design", **values):
    values = LINE | {"transponders": TYPES, "effort": 50, "jobs": 1} | values
    return design(services, **values).save(folder, plots=False)


def room_beside(folder, count, fibers=1):
    """Return [link][channel], with 0 where lightpaths.csv has a lightpath."""
    room = [[1] * count * fibers for _ in range(3)]
    for row in read_rows(Path(folder, "lightpaths.csv")):
        first, last = sorted(NAMES.index(row[end]) for end in ("source", "target"))
        own = row.get("fibers", "1 1 1").split()
        for link, fiber in zip(range(first, last), own, strict=False):
            for slot in range(int(row.get("slots", 1))):
                room[link][(int(fiber) - 1) * count + int(row["channel"]) - 1 + slot] = 0
    return room


def named(requests):
    rows = [f"{float(t)},{NAMES[a]},{NAMES[b]},{float(r)},{float(h)}" for t, a, b, r, h in requests]
    return write("trace.csv", "\n".join(["time,source,target,bandwidth,holding", *rows]))


@pytest.mark.parametrize("switches", [(), (2,)])
def test_lightpaths_and_spares_hold_their_slots_and_fibers(switches):
    designed(slots=16, fibers=2)
    folder = designed(LIST[:3], "later", from_="design")
    rows = read_rows("later/lightpaths.csv")
    assert "spare" in [row["status"] for row in rows]
    assert any("2" in row["fibers"] for row in rows)
    requests = random_trace(1, 300, 4, 8, [100, 400])
    values = {"transponders": TYPES, "switches": [NAMES[node] for node in switches] or None}
    run, log = logged(Scenario(services=folder, trace=named(requests), **values))
    room = room_beside(folder, 16, 2)
    assert starts_of(log) == first_fit(
        requests, room, lambda *r: (4 + r[2] // 200, 1), 16, switches
    )
    assert (run.summary()["requests"], run.summary()["line"]["first_thz"]) == (300, 191.325)


def test_design_with_transponders_holds_whole_channels_on_a_fixed_grid():
    folder = designed(grid="100GHz", first_channel="C30", channels=6)
    requests = random_trace(1, 300, 4, 8)
    scenario = Scenario(services=folder / "circuits.csv", trace=named(requests), policy="first-fit")
    run, log = logged(scenario)
    assert starts_of(log) == first_fit(requests, room_beside(folder, 6), lambda *r: (1, r[2]), 6)
    assert run.channels["itu"][0] == "C30"


@pytest.mark.parametrize("policy", ["first-fit", "pooled"])
def test_lightpaths_count_in_the_utilization_and_not_in_the_blocking(policy, no_yardsticks):
    folder = designed([("A", "B", 100, 2)], nodes="A,B", slots=28, transponders=TYPES[:1])
    traffic = {"transponders": TYPES, "bandwidth": "100G", "load": 3, "requests": 100_000}
    scenario = Scenario(services=folder, **traffic, policy=policy)
    run = simulate(scenario)
    summary, carried = run.summary(), 3 * (1 - erlang_b(3, 5))
    assert summary["blocking"]["mean"] == pytest.approx(erlang_b(3, 5), rel=0.04)
    assert summary["utilization"]["mean"] == pytest.approx((2 + carried) / 7, rel=0.01)
    assert run.links["utilization"][0] == pytest.approx(summary["utilization"]["mean"])
    assert summary["lower_bound"]["mean"] == pytest.approx(4 * (2 + carried), rel=0.01)
    assert erlang_b(3, 7) < 0.03 < erlang_b(3, 6)
    assert plan(scenario, 0.03, budget=5e5).summary()["slots"] == 4 * (2 + 7)


def test_lightpath_keeps_its_fiber_and_frequency_in_another_band():
    scenario = Scenario(
        services=designed(slots=16, fibers=2), bandwidth="100G", requests=1, load=1e-3
    )

    def places(setup):
        fiber, slot = setup.plan.locate(setup.standing.channel + 1)
        low, width = (
            setup.plan.band.gigahertz(slot - 1),
            setup.standing.size * setup.plan.band.width,
        )
        return fiber.tolist(), low.tolist(), width.tolist()

    other = scenario.replace(first_channel="191.3 THz", slot_width=6.25, slots=99)
    assert places(other.setup) == places(scenario.setup) == places(scenario.setup.with_channels(40))


def test_design_with_one_rate_is_its_circuits_on_channels_and_its_lightpaths_on_slots():
    band = {"transponders": None, "capacity": "400G", "grid": "50GHz", "channels": 8}
    folder = designed(**band)
    traffic = {"policy": "first-fit", "load": 5, "requests": 999}
    listed = simulate(Scenario(**LINE, **band, **traffic, services=folder / "circuits.csv"))
    assert simulate(Scenario(services=folder, **traffic)).links.tolist() == listed.links.tolist()
    rows = read_rows(folder / "lightpaths.csv")
    for services in (folder, folder / "circuits.csv"):
        setup = Scenario(services=services, grid="flex").setup
        assert (setup.plan.wavelengths, setup.plan.first_terahertz) == (32, 192.075)
        assert setup.standing.channel.tolist() == [4 * int(row["channel"]) - 4 for row in rows]
        assert set(setup.standing.size) == {4}


def test_reports_command_repeats_the_run_and_a_missing_design_is_named(wdmline, monkeypatch):
    designed()
    first = wdmline("run --services design --load 2 --requests 500 --json --out first").json
    monkeypatch.chdir("first")
    command = re.search(
        "wdmline (run --[^<]*)", html.unescape(Path("report.html").read_text("utf-8"))
    )
    assert wdmline(shlex.split(command[1]), "--json --no-plots").json["blocked"] == first["blocked"]
    assert "does not work with" not in (
        error := wdmline("run --services gone --grid flex --spans 9").err
    )
    assert "gone" in error


def test_band_that_moves_a_links_numbered_limits_is_warned_of():
    table = write("l.csv", "from,to,km,reserved\nA,B,80,\nB,C,90,19-20\nC,D,70,")
    designed(nodes=None, spans=None, topology=table)
    for start, count in (("191.325 THz", 0), ("191.3125 THz", 1)):
        run = simulate(Scenario(services="design", first_channel=start, load=1, requests=50))
        assert sum("move with the band" in own for own in run.warnings) == count


def test_run_repeats_when_the_design_is_gone(wdmline):
    table = write("l.csv", "from,to,km,slots,fibers\nA,B,80,,\nB,C,90,12,2\nC,D,70,,")
    designed(nodes=None, spans=None, topology=table, slots=40)
    first = wdmline("run --services design --load 2 --requests 500 --json --out first").json
    assert first["line"]["limits"]["channels"] == [40, 24, 40]
    shutil.rmtree("design")
    for old, new in [("first", "second"), ("second", "third")]:
        again = wdmline("run", old, "--json --no-plots --out", new).json
        assert [again[key] for key in ("blocked", "utilization")] == [
            first["blocked"],
            first["utilization"],
        ]
        shutil.rmtree(old)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"nodes": "A,B,X,D", "spans": 100}, "another line: this one has no link from B to C"),
        ({"spans": 200}, "another line: the link from A to B had 100 km, and now has 200"),
        ({"slots": 11}, "lightpath L.* takes slot .*Raise --slots"),
        ({"fibers": 1}, "is on fiber 2, and the line has 1"),
        ({"first_channel": "C21"}, "begins below the band"),
        ({"slot_width": 100}, "shares a slot with another"),
        ({"topology": "l.csv"}, r"the link from B to C \(100 km\) lacks or reserves its place"),
        ({"channels": 40}, "the design is on the flexible grid"),
        ({"cores": 7, "crosstalk": -55}, "--services does not work with --crosstalk"),
        ({"services": "l.csv", "grid": "flex"}, "Give it to wdmline design --transponders"),
        ({"services": "."}, "holds no design"),
    ],
)
def test_design_that_has_no_place_is_refused(values, message):
    write("l.csv", "from,to,km,reserved\nA,B,100,\nB,C,100,1\nC,D,100,")
    with pytest.raises(InputError, match=message):
        Scenario(**{"services": designed(slots=16, fibers=2)} | values)


def test_edited_design_is_refused():
    circuits = designed() / "circuits.csv"
    circuits.write_text(circuits.read_text() + circuits.read_text().splitlines()[-1])
    with pytest.raises(InputError, match=r"circuits\.csv was edited"):
        Scenario(services=circuits)


@pytest.fixture
def with_own_headers():
    """A design whose line has limits that only `columns` can find."""
    line = write("line.csv", "source,target,km,Sperret\nA,B,80,3-8\nB,C,80,")
    types = write("types.csv", "name,rate,Pris\nT,100G,10")
    values = {"grid": "100GHz", "channels": 8, "columns": "reserved=Sperret,price=Pris"}
    return design(
        [("A", "C", 100, 1)], topology=line, transponders=types, effort=50, **values
    ).save("design", plots=False)


def test_columns_add_to_those_of_the_earlier_design(with_own_headers):
    listed = write("list.csv", "source,target,rate,Antall\nA,C,100G,4")
    later = design(listed, from_=with_own_headers, columns="quantity=Antall,id=Nr", effort=50)
    assert "2 of the 4 circuits do not fit" in repr(later)
    (idle,) = (text for text in later.warnings if "no effect" in text)
    assert idle.startswith("--columns id=Nr has no effect")


def test_columns_add_to_those_of_the_design_that_is_simulated(with_own_headers):
    rows = [f"{time},A,B,100G,50" for time in range(4)]
    trace = write("trace.csv", "\n".join(["time,source,target,bandwidth,Varighet", *rows]))
    values = {"capacity": "100G", "policy": "first-fit", "columns": "holding=Varighet,id=Nr"}
    run = simulate(Scenario(services=with_own_headers, trace=trace, **values))
    assert run.summary()["blocked"] == 3
    (idle,) = (text for text in run.warnings if "no effect" in text)
    assert idle.startswith("--columns id=Nr has no effect")
