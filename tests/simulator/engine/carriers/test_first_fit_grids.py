"""First-fit has two leaner states. Neither may change a result."""

import pytest

from simulator import Scenario, Simulation, plan, simulate
from simulator.engine.carriers import grids, table


@pytest.mark.parametrize(("nodes", "bandwidth"), [(32, "fixed:1"), (5, "choice:0.6:0.9")])
@pytest.mark.parametrize("channels", [3, 64, 70])
def test_channels_as_bits_measure_the_same(nodes, bandwidth, channels):
    line = {"nodes": nodes, "channels": channels, "bandwidth": bandwidth, "policy": "first-fit"}
    scenario = Scenario(**line, load=110, requests=5000)
    assert table.grid_for(scenario.setup, table.MEASUREMENT) is grids.MASKS
    lean, full = simulate(scenario), Simulation(scenario).run()
    assert lean.summary() == full.summary()
    assert repr(lean.tables) == repr(full.tables)


def test_plan_and_its_curve_give_the_blocking_of_plain_runs():
    scenario = Scenario(nodes=6, load=30, policy="first-fit")
    found = plan(scenario, 0.02, budget=1e6)
    answer = found.candidates[found.candidates["channels"] == found.channels][0]
    run = simulate(scenario.replace(channels=found.channels, requests=int(answer["requests"])))
    assert run.summary()["blocking"] == found.summary()["blocking"]
    assert found.curve["channels"][0] == 1
    for row in found.curve[::6]:
        run = simulate(scenario.replace(channels=row["channels"], requests=int(row["requests"])))
        assert run.summary()["blocked"] == row["blocked"]
