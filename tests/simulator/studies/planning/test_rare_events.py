"""Traffic whose slowest time scale is far longer than a holding time, and targets on subsets."""

import itertools
import re

import pytest

from simulator import InputError, Scenario, plan, simulate
from tests.support.formulas import bursty_blocking, erlang_b, kaufman_roberts
from tests.support.marks import slow

pytestmark = pytest.mark.usefixtures("no_yardsticks")

LINK = {"nodes": 2, "bandwidth": "fixed:1", "policy": "first-fit"}


def fewest(blocking, target):
    return next(count for count in itertools.count(1) if blocking(count) <= target)


@pytest.mark.exhaustive
def test_plan_waits_for_rare_bursts():
    exact = fewest(lambda count: bursty_blocking(20, 5, 0.002, 5, count), 0.001)
    summary = plan(Scenario(**LINK, load=20, arrivals="bursty:5:0.002:5"), 0.001).summary()
    assert exact == 91
    assert abs(summary["channels"] - exact) <= (1 if summary["separated"] else 0.1 * exact)


def test_plan_warns_when_its_budget_cannot_reach_the_slowest_time_scale():
    result = plan(Scenario(**LINK, load=20, arrivals="bursty:5:0.002:5"), 0.001, budget=1e6)
    assert not result.summary()["separated"]
    assert any(re.search(r"slowest time scale.*--budget to \d{9}", w) for w in result.warnings)


@pytest.mark.exhaustive
def test_separated_takes_more_than_the_reported_interval():
    doubted = 0
    for seed in range(20):
        table = plan(Scenario(**LINK, load=5, seed=seed), 0.0195, budget=4e5).candidates
        clear = (table["blocking_high"] <= 0.0195) | (table["blocking_low"] > 0.0195)
        assert clear[table["verdict"] != "too close to tell"].all()
        doubted += (clear & (table["verdict"] == "too close to tell")).sum()
    assert doubted  # clear of the target at 95%, but not at 99.5%


@pytest.mark.parametrize(
    ("values", "exact"),
    [
        slow({"arrivals": "bursty:5:0.01:2", "channels": 12}, bursty_blocking(5, 5, 0.01, 2, 12)),
        slow({"holding": "pareto:1:2", "channels": 8}, erlang_b(5, 8)),
    ],
)
def test_short_run_says_how_long_to_run_and_that_length_covers(values, exact):
    scenario = Scenario(**LINK, load=5, requests=10_000, jobs=1, **values)
    advice = re.findall(r"--(\w+) (\d+)", simulate(scenario).warnings[0])
    scenario, covered = scenario.replace(**dict(advice)), 0
    seeds = range(40 if scenario.replications > 1 else 200)
    for seed in seeds:
        summary = simulate(scenario.replace(seed=seed)).summary()
        covered += (
            bool(summary["warnings"])
            or summary["blocking"]["low"] <= exact <= summary["blocking"]["high"]
        )
        assert seed or not summary["warnings"]
    assert covered >= (0.92 if len(seeds) == 200 else 0.85) * len(seeds)


@pytest.mark.parametrize(
    "values", [{}, {"arrivals": "bursty"}, {"arrivals": "batches"}, {"holding": "pareto"}]
)
def test_ordinary_run_does_not_warn(values):
    assert simulate(Scenario(load=100, channels=50, **values)).warnings == []


@pytest.mark.exhaustive
def test_target_on_each_bandwidth_follows_kaufman_roberts():
    scenario = Scenario(**LINK | {"bandwidth": "choice:1=3:4=1"}, capacity=10, channels=1)
    for held, weigh in {
        "requests": lambda b: (3 * b[1] + b[4]) / 4,
        "bandwidth": lambda b: (3 * b[1] + 4 * b[4]) / 7,
        "each-bandwidth": lambda b: b[4],
    }.items():
        summary = plan(scenario, 0.05, find="load", target_on=held, budget=4e6).summary()
        exact = kaufman_roberts(10, {1: 0.75 * summary["load"], 4: 0.25 * summary["load"]})
        assert weigh(exact) == pytest.approx(0.05, rel=0.05)
        shown = [band["blocking"]["mean"] for band in summary["bandwidth_classes"]]
        assert shown == pytest.approx([exact[1], exact[4]], rel=0.15)


def test_target_on_each_class_protects_the_class_that_the_average_hides():
    classes = {"near": {"load": 1, "matrix": [[0, 1, 0]] + [[0] * 3] * 2}}
    classes["far"] = {"load": 9, "matrix": [[0] * 3, [0, 0, 1], [0] * 3]}
    scenario = Scenario(**LINK | {"nodes": 3}, classes=classes)
    summary = plan(scenario, 0.01, target_on="each-class").summary()
    assert summary["channels"] == fewest(lambda count: erlang_b(9, count), 0.01)
    assert summary["blocking"]["class"] == "far"


def test_worst_pair_is_each_pair_and_clashes_with_another_target():
    scenario = Scenario(**LINK | {"nodes": 3}, load=3)
    old, new = plan(scenario, 0.1, worst_pair=True), plan(scenario, 0.1, target_on="each-pair")
    assert old.summary() == new.summary()
    with pytest.raises(InputError, match="--worst-pair is --target-on each-pair"):
        plan(scenario, worst_pair=True, target_on="bandwidth")
    with pytest.raises(InputError, match="needs service classes"):
        plan(scenario, target_on="each-class")


def test_run_and_plan_show_each_rate_and_an_unlimited_run_leads_with_its_mean():
    scenario = Scenario(
        nodes=4, capacity=100, bandwidth="choice:10=9:100=1", load=30, policy="first-fit"
    )
    assert "\n100 Gb/s" in str(simulate(scenario.replace(channels=5)))
    assert "--target-on each-bandwidth" in " ".join(str(plan(scenario, budget=1e6)).split())
    run = simulate(scenario)
    assert f"uses {run.summary()['channels_used']['mean']:.2f} channels on average" in repr(run)
    assert "wdmline plan" in repr(run)
