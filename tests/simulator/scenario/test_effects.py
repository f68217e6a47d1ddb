"""Every value that the user gives has an effect, or is refused, or draws a warning."""

import pytest

from simulator import InputError, Scenario, color, compare, plan, simulate, sweep
from simulator.scenario.fields import flag
from tests.support.traces import write

OWN = {"load": 6, "holding": "fixed:2", "bandwidth": "fixed:0.6", "pairs": "hub:1"}
BASES = {
    "steady": {"nodes": 3, "channels": 2, "requests": 300},
    "classes": {"nodes": 3, "channels": 2, "requests": 300, "classes": {"gold": OWN}},
    "forever": {"nodes": 3, "channels": 2, "requests": 30, "holding": "forever"},
    "flex": {"nodes": 3, "spans": 400, "grid": "flex", "slots": 40, "requests": 300},
    "trace": {"nodes": 3, "channels": 2, "trace": "t.csv"},
}
#: Another value for each field. A new field fails here until it has one.
OTHER = {
    "nodes": 4,
    "spans": [5, 7],
    "topology": "l.csv",
    "between": ("0", "1"),
    "channels": 1,
    "fibers": 2,
    "cores": 4,
    "crosstalk": -40,
    "grid": "50GHz",
    "first_channel": "C30",
    "slots": 30,
    "slot_width": 25,
    "guard_slots": 3,
    "modulations": "a:1",
    "gsnr": True,
    "margin": 3,
    "equipment": "library.json",
    "gsnr_from": "earlier",
    "transponders": [{"rate": 400, "width": 50}],
    "switches": "all",
    "switching": "fiber",
    "moves": 1,
    "services": "s.csv",
    "capacity": 2,
    "load": 3,
    "rate": 7,
    "arrivals": "even",
    "holding": "fixed:3",
    "bandwidth": "fixed:0.3",
    "pairs": "hub:0",
    "matrix": "m.csv",
    "classes": {"silver": {"rate": 2}},
    "trace": "other.csv",
    "policy": "random-fit",
    "requests": 20,
    "until": 0.7,
    "warmup": 9,
    "precision": 0.01,
    "splitting": True,
    "max_requests": 5000,
    "seed": 5,
    "replications": 2,
    "decimal": "comma",
    "date_order": "dmy",
    "time_unit": "h",
    "encoding": "cp1250",
    "sheet": "One",
    "columns": "source=Von",
}
# These say how to work or to read, and they are followed here.
HOW = {"jobs": BASES, "decimal": ["trace"], "encoding": ["trace"]}


def seen(result):
    tables = {
        name: table.tobytes() if not table.dtype.hasobject else repr(table.tolist())
        for name, table in result.tables.items()
    }
    return tables, result.summary()["units"], result.summary()["line"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("base", BASES)
def test_every_field_has_an_effect_or_is_refused_or_warned_of(base):
    write("t.csv", "time,from,to,bw,holding\n0,0,2,0.4,3\n1,0,1,0.4,3\n2,1,2,0.9,1")
    write("other.csv", "time,from,to,bw\n0,0,1,1")
    write("l.csv", "from,to\nA,B")
    write("s.csv", "from,to,rate\n0,2,1")
    write("m.csv", "0,1,5\n0,0,2\n0,0,0")
    before, silent = simulate(Scenario(**BASES[base])), []
    for key in Scenario.model_fields:
        if base in HOW.get(key, ()):
            continue
        try:
            after = simulate(Scenario(**BASES[base] | {key: OTHER[key]}))
        except InputError:
            continue
        if seen(after) == seen(before) and not any(flag(key) in w for w in after.warnings):
            silent.append(key)
    assert silent == []


def test_varying_what_every_class_has_of_its_own_is_refused():
    with pytest.raises(
        InputError, match=r"every class has its own, so vary classes\.gold\.bandwidth"
    ):
        sweep(Scenario(**BASES["classes"]), {"bandwidth": "fixed:0.1,fixed:1"})


@pytest.mark.parametrize("order", [1, -1])
def test_point_on_which_a_varied_value_has_no_effect_fails(order):
    vary = dict([("load", [10, 100]), ("holding", ["forever", "exponential:1"])][::order])
    failed = sweep(Scenario(requests=50, jobs=1), vary).failed
    assert [point["values"]["holding"] for point in failed] == ["forever"] * 2


def test_value_that_a_later_one_makes_void_is_warned_of(wdmline):
    scenario = Scenario(load=10, requests=50, jobs=1)
    assert "--load has no effect" in simulate(scenario.replace(holding="forever")).warnings[0]
    swept = sweep(scenario, {"holding": ["forever", "fixed:1"]})
    assert "holding=forever: --load has no effect" in swept.warnings[0]
    outcome = wdmline("run", write("s.toml", "load = 10"), "--holding forever --no-plots")
    assert "the load of s.toml has no effect" in outcome.err


@pytest.mark.exhaustive
def test_options_of_the_studies_that_play_no_part_are_warned_of():
    small = {"nodes": 2, "load": 2, "policy": "first-fit"}
    results = {
        "--requests": plan(Scenario(**small, requests=99), budget=1e5),
        "--load": plan(Scenario(**small, channels=3), find="load", budget=1e5),
        "--budget": plan(Scenario(holding="forever", requests=5), budget=1e5),
        "--time-limit": compare(Scenario(**small), ["first-fit"], time_limit=1),
        "--seed": color([(0, 1, 1)], seed=4),
    }
    for name, result in results.items():
        assert any(f"{name} has no effect" in warning for warning in result.warnings), name


def test_repeat_of_classes_is_not_warned_of_defaults_that_were_never_given():
    first = simulate(Scenario(**BASES["classes"] | {"requests": 5000}))
    assert simulate(Scenario.from_file(first.save("out", plots=False))).warnings == []
