import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

from simulator import InputError, Scenario, plan, simulate
from tests.support.formulas import erlang_b, product_form
from tests.support.traces import W2, write_trace

pytestmark = pytest.mark.usefixtures("no_yardsticks")

LINK = {"nodes": 2, "bandwidth": "fixed:1", "policy": "first-fit"}


def erlang_channels(load, target):
    return next(count for count in itertools.count(1) if erlang_b(load, count) <= target)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_plan_gives_erlang_bs_80_channels_with_both_intervals(seed):
    summary = plan(Scenario(**LINK, load=65, seed=seed), 0.01).summary()
    assert (summary["channels"], summary["next"]["channels"], summary["separated"]) == (
        80,
        79,
        True,
    )
    assert summary["blocking"]["high"] <= 0.01 < summary["next"]["blocking"]["low"]


def test_w2_needs_91_channels_with_first_fit_within_30_million_requests():
    counted = []
    result = plan(Scenario(**W2, policy="first-fit"), "0.1%", progress=counted.append)
    assert result.channels == 91
    assert sum(counted) <= result.summary()["simulated_requests"] <= 30_000_000


def test_w2_needs_84_channels_with_least_loss():
    assert plan(Scenario(**W2, policy="least-loss"), 0.001, budget=4e6).channels == 84


def test_plan_says_when_its_budget_cannot_separate():
    result = plan(Scenario(**LINK, load=5), erlang_b(5, 10), budget=200_000)
    assert result.channels in (10, 11)
    assert not result.summary()["separated"]
    assert "cannot separate" in result.warnings[0]
    assert result.summary()["simulated_requests"] <= 200_000


def test_most_load_is_erlang_bs():
    result = plan(Scenario(**LINK, channels=10), 0.02, find="load", budget=1e7)
    exact = brentq(lambda load: erlang_b(load, 10) - 0.02, 1, 10)
    assert (result.channels, result.load) == (10, pytest.approx(exact, rel=0.01))
    assert result.summary()["load_range"]["low"] < exact < result.summary()["load_range"]["high"]


def test_every_load_covers_the_same_stretch_of_a_changing_rate():
    # At 1 Erlang, half of the 2,000 requests come in the quiet time, and half after it.
    scenario = Scenario(**LINK, channels=10, arrivals="table:0=0.1:10000=1", requests=2000)
    found = plan(scenario, 0.02, find="load").load
    exact = brentq(lambda load: (erlang_b(load / 10, 10) + erlang_b(load, 10)) / 2 - 0.02, 1, 10)
    assert found == pytest.approx(exact, rel=0.03)


def test_target_for_the_worst_pair_follows_the_product_form():
    scenario = Scenario(**LINK | {"nodes": 4, "channels": 1})
    result = plan(scenario, 0.2, find="load", worst_pair=True, budget=4e6)
    exact = brentq(lambda load: product_form(4, load)[0, 3] - 0.2, 0.01, 5)
    assert result.load == pytest.approx(exact, rel=0.02)
    assert (result.summary()["blocking"]["source"], result.summary()["blocking"]["target"]) == (
        "0",
        "3",
    )


def test_growth_gives_channels_fibers_and_the_year_they_run_out():
    result = plan(Scenario(**LINK, load=4, channels=8, fibers=2), 0.01, growth="50%", years=3)
    channels = [erlang_channels(4 * 1.5**year, 0.01) for year in range(4)]
    assert result.years["channels"].tolist() == channels == [10, 13, 17, 22]
    assert result.years["fibers"].tolist() == [2, 2, 3, 3]
    assert result.summary()["runs_out_in_year"] == 2


def test_permanent_connections_give_the_distribution_of_channels_needed():
    scenario = Scenario(holding="forever", requests=100, replications=100)
    needed = np.sort(simulate(scenario).replications["channels_used_peak"])
    summary = plan(scenario, growth=1, years=1).summary()
    assert summary["distribution"] == {
        "median": needed[49],
        "p95": needed[94],
        "p99": needed[98],
        "replications": 100,
    }
    assert (summary["channels"], summary["years"][1]["connections"]) == (needed[98], 200)


@pytest.mark.parametrize("policy", ["least-used", "random-fit"])
def test_answer_carries_all_under_a_policy_that_spreads_over_the_installed_channels(policy):
    scenario = Scenario(holding="forever", requests=60, replications=100, policy=policy)
    result = plan(scenario)
    failing = [
        (simulate(scenario.replace(channels=count)).replications["blocked"] > 0).sum()
        for count in (result.channels, result.channels - 1)
    ]
    assert failing[0] <= 1 < failing[1]
    assert result.channels > result.summary()["distribution"]["p99"]
    assert "chooses differently" in result.warnings[0]


@pytest.mark.parametrize(("target", "channels"), [(0, 10), (0.2, 8)])
def test_trace_is_planned_exactly(target, channels):
    trace = write_trace([(time, 0, 1, 1, 99) for time in range(10)])
    assert plan(Scenario(trace=trace), target).channels == channels


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"find": "load"}, "--channels"),
        ({"years": 3}, "--growth"),
        ({"target_blocking": 0}, "above 0"),
        ({"target_blocking": 2}, "--target-blocking"),
        ({"growth": 30}, "30%"),
        ({"growth": "1.3"}, "Write 1.3%, or for 1.3 times the traffic each year, 30%"),
    ],
)
def test_question_that_has_no_answer_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        plan(Scenario(), **options)


@pytest.mark.parametrize("replications", [1, 4])
def test_precision_goes_on_until_the_interval_is_that_tight(replications):
    scenario = Scenario(
        **LINK, load=5, channels=10, precision="3%", requests=10_000, replications=replications
    )
    summary = simulate(scenario).summary()
    blocking = summary["blocking"]
    assert 0.97 * blocking["mean"] <= blocking["low"] < blocking["high"] <= 1.03 * blocking["mean"]
    assert 40_000 < summary["requests"] < 5e6
    at_once = simulate(
        scenario.replace(precision=None, requests=summary["requests"] // replications)
    )
    assert at_once.summary()["blocking"] == blocking


def test_precision_stops_at_its_cap_and_says_so():
    result = simulate(Scenario(**LINK, load=5, channels=30, precision=0.05, max_requests=300_000))
    assert result.summary()["requests"] == 300_000
    assert "was not reached" in result.warnings[0]
