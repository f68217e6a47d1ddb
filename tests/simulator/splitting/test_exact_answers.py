"""Splitting against the formulas, far below what a plain run could see."""

import pytest

from simulator import Scenario, plan, simulate
from tests.support.formulas import bursty_blocking, erlang_b, kaufman_roberts
from tests.support.marks import slow
from tests.support.traces import write

LINK = {"nodes": 2, "policy": "first-fit", "splitting": True}
WHOLE = LINK | {"bandwidth": "fixed:1"}


def is_near(found, exact):
    """Within one and a half margins, which misses once in 500 seeds."""
    low, high = (found["mean"] + 1.5 * (found[end] - found["mean"]) for end in ("low", "high"))
    return low <= exact <= high and found["high"] < 2 * exact


@pytest.mark.parametrize(
    "holding",
    ["exponential:3", "fixed:1", "uniform:0:2", slow("lognormal:1:1"), slow("pareto:1:2.5")],
)
def test_one_link_blocks_as_erlang_b_whatever_the_holding_time(holding):
    run = simulate(Scenario(**WHOLE, load=15, channels=40, holding=holding))
    found = run.summary()["blocking"]
    assert is_near(found, erlang_b(15, 40))
    assert found["high"] <= 1.1 * found["mean"]
    assert run.warnings == []


def test_line_that_is_nearly_always_empty_passes_many_thresholds_at_once():
    found = simulate(Scenario(**WHOLE, load=0.02, channels=4)).summary()["blocking"]
    assert is_near(found, erlang_b(0.02, 4))


def test_bursts_block_as_their_markov_chain():
    scenario = Scenario(**WHOLE, load=6, channels=42, arrivals="bursty:4:0.1:2")
    assert is_near(simulate(scenario).summary()["blocking"], bursty_blocking(6, 4, 0.1, 2, 42))


def test_batches_block_as_their_balance_equations():
    """A batch of mean 2 goes on with the chance 1/2, so it is cut short like a geometric number."""
    load, channels, more = 4, 45, 0.5
    weights = [1.0]
    for busy in range(1, channels + 1):
        rising = sum(weight * more ** (busy - 1 - below) for below, weight in enumerate(weights))
        weights.append(load * (1 - more) * rising / busy)
    exact = sum(w * more ** (channels - busy) for busy, w in enumerate(weights)) / sum(weights)
    scenario = Scenario(**WHOLE, load=load, channels=channels, arrivals="batches:2")
    assert is_near(simulate(scenario).summary()["blocking"], exact)


def test_even_arrivals_keep_their_ties_in_every_copy():
    """Three gaps of 1/3 are one holding time, so three channels always do."""
    scenario = Scenario(**WHOLE, rate=3, channels=3, arrivals="even", holding="fixed:1")
    run = simulate(scenario.replace(max_requests=3e5))
    assert run.summary()["blocking"]["mean"] == 0
    assert "not reached" in run.warnings[0]


@pytest.mark.exhaustive
def test_each_rate_and_class_blocks_as_kaufman_roberts():
    classes = {
        "small": {"load": 8, "bandwidth": "fixed:5", "holding": "exponential:0.5"},
        "large": {"load": 1.5, "bandwidth": "fixed:20", "holding": "exponential:2"},
    }
    summary = simulate(Scenario(**LINK, channels=1, capacity=320, classes=classes)).summary()
    exact = kaufman_roberts(320, {5: 8, 20: 1.5})
    for name, band, size in zip(classes, summary["bandwidth_classes"], (5, 20), strict=True):
        assert is_near(summary["classes"][name]["blocking"], exact[size])
        assert band["blocking"] == summary["classes"][name]["blocking"]
    assert is_near(summary["blocking"], (16 * exact[5] + 0.75 * exact[20]) / 16.75)
    assert is_near(summary["bandwidth_blocking"], (80 * exact[5] + 15 * exact[20]) / 95)


@pytest.mark.parametrize("policy", [slow("first-fit"), slow("pooled")])
def test_two_unlike_bottlenecks_are_both_found(policy):
    """A small link and a large one, each an Erlang system by itself, block about equally."""
    write("line.csv", "from,to,channels\nA,B,10\nB,C,75")
    matrix = [[0, 1, 0], [0, 0, 38], [0, 0, 0]]
    values = {"topology": "line.csv", "matrix": matrix, "load": 39, "bandwidth": "fixed:1"}
    run = simulate(Scenario(**values, policy=policy, splitting=True, precision=0.07))
    exact = [erlang_b(1, 10), erlang_b(38, 75)]
    assert is_near(run.summary()["blocking"], (exact[0] + 38 * exact[1]) / 39)
    for pair, own in zip(run.pairs, exact, strict=True):  # the first has a fifteenth of the blocks
        assert own / 5 < pair["blocking_low"] < own < pair["blocking_high"] < 2 * own


@pytest.mark.exhaustive
def test_services_take_their_channels_from_the_start():
    write("lit.csv", "from,to,rate,quantity\n0,1,1,5")
    scenario = Scenario(**WHOLE, load=15, channels=45, services="lit.csv")
    assert is_near(simulate(scenario).summary()["blocking"], erlang_b(15, 40))


@pytest.mark.exhaustive
def test_slots_of_one_size_block_as_erlang_b():
    slots = {"grid": "flex", "slots": 120, "modulations": "QPSK:2", "bandwidth": "fixed:50"}
    summary = simulate(Scenario(**LINK, **slots, load=15)).summary()
    assert is_near(summary["blocking"], erlang_b(15, 40))
    assert summary["formats"]["QPSK"]["blocking"] == pytest.approx(summary["blocking"])
    assert summary["fragmentation"] == 0


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "values",
    [
        {"policy": "adamy-erlebach", "channels": 22},
        {"policy": "least-used", "channels": 28},
        {"switches": "2", "moves": 2, "channels": 17},
        {"switches": "all", "switching": "fiber", "fibers": 3, "channels": 6},
    ],
    ids=str,
)
def test_line_agrees_with_a_plain_run(values):
    scenario = Scenario(**{"nodes": 6, "load": 20, "policy": "first-fit"} | values)
    plain = simulate(scenario.replace(precision=0.06)).summary()
    split = simulate(scenario.replace(splitting=True, precision=0.04)).summary()
    assert split["splitting"]["thresholds"] > 4
    for key in ("blocking", "bandwidth_blocking"):
        assert split[key]["mean"] == pytest.approx(plain[key]["mean"], rel=0.11)


def with_spur(load, channels, busy_channels):
    """A busy link of 12 Erlangs, and beside it one that a short run never sees nearly full."""
    write("line.csv", f"from,to,channels\nA,B,{busy_channels}\nB,C,{channels}")
    values = {"topology": "line.csv", "matrix": [[0, 12, 0], [0, 0, load], [0, 0, 0]]}
    return Scenario(**values, load=12 + load, bandwidth="fixed:1", policy="first-fit")


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("load", "channels", "busy"), [(0.01, 3, 45), (0.01, 3, 36), (1e-4, 1, 38), (1e-6, 1, 40)]
)
def test_bottleneck_that_is_seldom_used_is_within_the_intervals(load, channels, busy):
    run = simulate(with_spur(load, channels, busy).replace(splitting=True, max_requests=1e7))
    found, spur = run.summary()["blocking"], erlang_b(load, channels)
    exact = (load * spur + 12 * erlang_b(12, busy)) / (12 + load)
    assert 0.9 * found["low"] <= exact <= 1.1 * found["high"]
    assert all(
        low <= spur <= high for low, high in run.pairs[["blocking_low", "blocking_high"]][1:]
    )


@pytest.mark.exhaustive
def test_plan_heeds_a_bottleneck_that_is_seldom_used(no_yardsticks):
    write("lit.csv", "from,to,rate,quantity\n1,2,1,42")
    values = {"nodes": 3, "matrix": [[0, 12, 0], [0, 0, 0.01], [0, 0, 0]], "load": 12.01}
    scenario = Scenario(**values, bandwidth="fixed:1", policy="first-fit", services="lit.csv")
    assert erlang_b(0.01, 3) / 1201 < 1e-8 < erlang_b(0.01, 2) / 1201
    assert plan(scenario, 1e-8).channels == 45
    assert erlang_b(0.01, 3) < 2e-6 < erlang_b(0.01, 2)
    assert plan(scenario, 2e-6, target_on="each-pair").channels == 45
