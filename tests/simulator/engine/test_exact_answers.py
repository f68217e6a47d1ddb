import re

import pytest

from simulator import Scenario, simulate, sweep
from tests.support.formulas import erlang_b, first_fit_chain, kaufman_roberts, product_form
from tests.support.marks import slow
from tests.support.traces import W1

LINK = {"nodes": 2, "channels": 10, "load": 5, "bandwidth": "fixed:1"}


def test_formulas_give_the_reference_values():
    assert erlang_b(5, 10) == pytest.approx(0.0183846, abs=1e-7)
    assert first_fit_chain(4, 3, 2) == pytest.approx((2197, 0.1074399, 1.5438076), abs=1e-7)


@pytest.mark.parametrize(
    "holding", ["exponential:1", "fixed:2", "lognormal:0.01:1", "weibull:300:0.7"]
)
def test_one_link_blocks_as_erlang_b_whatever_the_holding(holding):
    summary = simulate(Scenario(**LINK, holding=holding, requests=2e6)).summary()
    assert summary["blocking"]["mean"] == pytest.approx(erlang_b(5, 10), rel=0.03)
    assert summary["channels_used"]["mean"] == pytest.approx(5 * (1 - erlang_b(5, 10)), rel=0.005)
    assert summary["utilization"]["mean"] == pytest.approx(summary["channels_used"]["mean"] / 10)


def test_bandwidth_classes_block_as_kaufman_roberts():
    scenario = Scenario(
        nodes=2,
        channels=1,
        capacity=100,
        load=3,
        bandwidth="choice:10=5:40=3:100=1",
        policy="first-fit",
        requests=1e6,
    )
    result = simulate(scenario)
    exact = kaufman_roberts(100, {10: 15 / 9, 40: 1, 100: 3 / 9})
    assert dict(result.bandwidths[["up_to", "blocking"]].tolist()) == pytest.approx(
        exact, rel=0.015
    )
    refused = (50 * exact[10] + 120 * exact[40] + 100 * exact[100]) / 270
    assert result.summary()["bandwidth_blocking"]["mean"] == pytest.approx(refused, rel=0.01)


def test_routes_of_one_channel_block_as_the_product_form():
    pairs = simulate(Scenario(nodes=5, channels=1, load=2, bandwidth="fixed:1", requests=1e6)).pairs
    found = {(int(row["source"]), int(row["target"])): row["blocking"] for row in pairs}
    assert found == pytest.approx(product_form(5, 2), abs=0.007)


def test_first_fit_matches_its_markov_chain():
    summary = simulate(
        Scenario(**W1 | {"nodes": 4, "channels": 3, "load": 2}, requests=4e6)
    ).summary()
    assert summary["blocking"]["mean"] == pytest.approx(0.1074399, rel=0.006)
    assert summary["channels_used"]["mean"] == pytest.approx(1.5438076, rel=0.002)


def test_w1_has_the_reference_blocking():
    summary = simulate(Scenario(**W1, requests=5e6)).summary()
    assert summary["blocking"]["mean"] == pytest.approx(0.0145, rel=0.04)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "values",
    [
        {"requests": 20_000},
        slow({"requests": 3000, "replications": 3}),
        {"requests": 10_000, "channels": 14},
    ],
)
def test_intervals_cover_the_exact_values_for_90_percent_of_200_seeds(values):
    channels = values.get("channels", 10)
    blocking = erlang_b(5, channels)
    exact = {
        "blocking": blocking,
        "bandwidth_blocking": blocking,
        "channels_used": 5 * (1 - blocking),
    }
    summaries = [
        simulate(Scenario(**LINK | values, seed=seed, jobs=1)).summary() for seed in range(200)
    ]
    for metric, value in exact.items():
        assert sum(s[metric]["low"] <= value <= s[metric]["high"] for s in summaries) >= 180


@pytest.mark.exhaustive
def test_interval_allows_for_blocking_that_comes_in_bursts():
    values = LINK | {"channels": 80, "load": 65, "requests": 40_000}
    found = [simulate(Scenario(**values, seed=seed)).summary()["blocking"] for seed in range(100)]
    assert sum(f["low"] <= erlang_b(65, 80) <= f["high"] for f in found) >= 90


def test_no_blocking_seen_gives_an_upper_bound_above_zero():
    blocking = simulate(Scenario(**LINK | {"channels": 40})).summary()["blocking"]
    assert blocking["mean"] == blocking["low"] == 0 < blocking["high"] < 2e-4


def test_short_run_says_so_and_a_long_one_does_not():
    assert "too short to trust" in simulate(Scenario(requests=500)).warnings[0]
    assert simulate(Scenario()).warnings == []


def test_advice_to_a_run_that_until_ends_lifts_its_warning():
    short = Scenario(**LINK, until=60)
    (advice,) = (text for text in simulate(short).warnings if "intervals may be" in text)
    count = int(re.search(r"--requests (\d+) or more in place of --until$", advice)[1])
    assert advice in simulate(short.replace(requests=count)).warnings
    followed = simulate(short.replace(requests=count, until=None))
    assert not any("intervals may be" in text for text in followed.warnings)


@pytest.mark.parametrize("until", [None, 300])
def test_every_call_for_a_longer_run_heeds_until(until):
    length = {"until": until} if until else {"requests": 1000}
    warnings = simulate(
        Scenario(**LINK | length | {"channels": 8}, holding="pareto:1:1.25")
    ).warnings
    calls = [text for text in warnings if "requests" in text or "blocked" in text]
    assert len(calls) == 4
    assert all(("--until" in text) == bool(until) for text in calls)
    assert not until or not any("--precision" in text for text in calls)


def test_advice_on_the_warm_up_heeds_until():
    warning = simulate(Scenario(**LINK, until=10, warmup=1)).warnings[0]
    assert warning.endswith("--warmup auto takes 20, if --until is at least 40")
    assert simulate(Scenario(**LINK, until=40)).summary()["scenario"]["warmup"] == 20


def test_sweep_gives_an_upper_limit_where_nothing_was_blocked():
    swept = sweep(Scenario(**LINK, requests=5000), vary={"channels": [5, 40]})
    high = swept.summary()["points"][1]["blocking"]["high"]
    shown = re.search(r"goes from below (\S+) at channels=40 to 0\.", repr(swept))[1]
    assert float(shown) == pytest.approx(high, rel=0.01)
