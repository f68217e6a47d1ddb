from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import Scenario, compare, simulate
from simulator.policies.table import POLICIES
from tests.support.marks import slow
from tests.support.oracles import Connection, Oracle, lower_bound, overfull, split_mix
from tests.support.traces import W2, channels_of, logged, random_trace, replay, traces, write_trace
from traffic_models import first_fit_trap
from traffic_models.traffic import Stream

GUARDED = [
    "guarded:best-fit",
    "guarded:first-fit",
    "guarded:least-used",
    "guarded-bisection:first-fit",
]
ALL = [*(name for name in POLICIES if name not in ("pooled", "packing-loss")), *GUARDED]
ALL = [slow(n) if n.startswith(("guarded:least", "guarded-bis")) else n for n in ALL]
KEY = Stream.policy_key(1, 0)


@pytest.mark.parametrize("policy", ALL)
@settings(max_examples=30)
@given(requests=traces(), limit=st.none() | st.integers(1, 6))
def test_policy_follows_its_definition(policy, requests, limit):
    channels = replay(requests, nodes=6, channels=limit, policy=policy)
    assert channels == Oracle(policy, 5, limit, KEY).replay(requests)
    assert overfull(requests, channels) == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("policy", ALL)
def test_policy_follows_its_definition_past_one_vector_of_channels(policy):
    requests = random_trace(1, 280, nodes=4, longest=400)
    channels = replay(requests, nodes=4, policy=policy)
    assert max(channels) > 64
    assert channels == Oracle(policy, 3, None, KEY).replay(requests)


@pytest.mark.exhaustive
@pytest.mark.parametrize("policy", ["first-fit", "adamy-erlebach", "narayanaswamy", "bisection"])
def test_policy_follows_its_definition_past_two_vectors_of_links(policy):
    requests = random_trace(2, 120, nodes=40, longest=40)
    assert replay(requests, nodes=40, policy=policy) == Oracle(policy, 39).replay(requests)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "policy",
    [
        "first-fit",
        slow("adamy-erlebach"),
        *map(slow, ["kierstead-trotter", "narayanaswamy", "best-fit", "least-loss"]),
    ],
)
def test_shortcuts_for_permanent_traffic_change_no_channel(policy):
    scenario = Scenario(nodes=9, policy=policy, holding="forever", requests=12_000)
    searching = scenario.replace(holding="fixed:1e6", rate=1, warmup=0)
    assert channels_of(scenario) == channels_of(searching)


def test_split_mix_gives_its_published_first_value():
    assert split_mix(0, 0) == 0xE220A8397B1DCDAF


def test_random_fit_spreads_evenly():
    requests = [(time, 0, 1, Fraction(1, 10_000), None) for time in range(4000)]
    counts = np.bincount(replay(requests, nodes=2, channels=4, policy="random-fit"))[1:]
    assert counts == pytest.approx([1000] * 4, abs=100)


@given(requests=traces(departures=False))
def test_large_class_takes_at_most_3w_minus_2_channels(requests):
    channels = replay(requests, nodes=6)
    large = [(r, c) for r, c in zip(requests, channels, strict=True) if r[3] > 0.5]
    clique = max(sum(min(r[1:3]) <= link < max(r[1:3]) for r, _ in large) for link in range(5))
    assert len({channel for _, channel in large}) <= max(3 * clique - 2, 0)


@pytest.mark.parametrize(
    ("capacity", "bandwidths"),
    [
        (1, [0.1] * 10),
        (1, [1 / 3] * 3),
        (100, [40, 40, 10, 10]),
        (1, [1 / 13] * 13),
        (0.7, [0.1] * 7),
        (997, [1] * 997),
    ],
)
def test_bandwidths_fill_a_channel_exactly(capacity, bandwidths):
    requests = [(0, 0, 1, bandwidth, None) for bandwidth in [*bandwidths, capacity / 1000]]
    channels = replay(requests, nodes=2, capacity=capacity, policy="first-fit")
    assert channels == [1] * len(bandwidths) + [2]


@pytest.mark.parametrize(("bandwidth", "second"), [(0.5, 1), (0.500001, 2), (0.500000000001, 2)])
def test_half_is_small_and_anything_above_is_large(bandwidth, second):
    assert replay([(0, 0, 1, 0.1, None), (0, 0, 1, bandwidth, None)], nodes=2) == [1, second]


def test_connections_that_meet_at_a_node_share_a_channel():
    assert replay([(0, 0, 1, 1, None), (0, 2, 1, 1, None)], nodes=3) == [1, 1]


def test_guard_takes_over_in_the_first_fit_trap():
    requests = [(0, start, end, Fraction(str(b)), None) for start, end, b in first_fit_trap(7)]
    nodes = max(request[2] for request in requests) + 1
    channels = replay(requests, nodes=nodes, policy="guarded:first-fit")
    assert channels == Oracle("guarded:first-fit", nodes - 1).replay(requests)
    assert channels != replay(requests, nodes=nodes, policy="first-fit")


@pytest.mark.parametrize("values", [W2, {"holding": "forever"}])
@pytest.mark.parametrize("greedy", ["best-fit", "first-fit"])
def test_guard_costs_under_one_percent_on_ordinary_traffic(values, greedy):
    table = compare(Scenario(**values), [greedy, f"guarded:{greedy}"], time_limit=0).compare
    for column in ("channels_used_mean", "channels_used_peak"):
        assert table[column][1] == pytest.approx(table[column][0], rel=0.01)


@pytest.mark.exhaustive
def test_least_loss_meets_with_84_channels_what_first_fit_needs_91_for():
    def blocking(policy, channels):
        scenario = Scenario(**W2, policy=policy, channels=channels, requests=2e6)
        return simulate(scenario).summary()["blocking"]["mean"]

    assert blocking("least-loss", 84) <= 0.0011 < blocking("first-fit", 89)


def test_least_loss_values_a_long_line_by_stretches_to_the_same_end():
    requests = random_trace(2, 30, nodes=34, longest=40)
    found = replay(requests, nodes=34, policy="least-loss")
    assert found == Oracle("least-loss", 33).replay(requests)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("policy", "factor"), [("bisection", 9), (GUARDED[-1], 11)])
@given(requests=traces(nodes=8))
def test_bisection_keeps_its_bound_through_departures(policy, factor, requests):
    run = simulate(Scenario(trace=write_trace(requests), nodes=8, policy=policy))
    highest = np.maximum.accumulate(run.timeline["lower_bound"])
    assert (run.timeline["channels_used"] <= factor * highest).all()
    assert run.summary()["guarantee"] == f"{factor} x the highest lower bound"


@given(requests=traces(nodes=8))
def test_each_group_of_bisection_keeps_its_share_of_the_bound(requests):
    oracle = Oracle("bisection", 7)
    for request in requests:
        oracle.replay([request])
        for group in {connection.group for connection in oracle.live}:
            held = {c.channel for c in oracle.live if c.group == group}
            assert len(held) <= (1 if group[1] else 2) * oracle.highest


@pytest.mark.exhaustive
def test_guarded_bisection_costs_under_one_percent_on_w2():
    used = compare(Scenario(**W2), ["first-fit", GUARDED[-1]]).compare["channels_used_mean"]
    assert used[1] == pytest.approx(used[0], rel=0.01)


@given(requests=traces(), limit=st.integers(1, 4))
def test_pooled_admits_what_the_lower_bound_allows(requests, limit):
    live, expected = [], []
    for time, source, target, bandwidth, holding in requests:
        live = [c for c in live if c.end is None or c.end > time]
        route = range(*sorted((source, target)))
        new = Connection(route, bandwidth, 0, None, holding and time + holding)
        expected.append("pooled" * (lower_bound([*live, new], 5) <= limit))
        live += [new] * bool(expected[-1])
    run, rows = logged(
        Scenario(trace=write_trace(requests), nodes=6, channels=limit, policy="pooled")
    )
    assert [row["channel"] for row in rows] == expected
    assert run.summary()["channels_used"] == run.summary()["lower_bound"]
    assert "connections" not in run.tables


def test_packing_loss_spends_the_room_that_no_request_fits():
    # Requests of 40 and 70 leave 60 and 30. Only in the 60 could another 40 follow.
    rows = [(0, 0, 1, 40, None), (0, 0, 1, 70, None), (1, 0, 1, 25, None)]
    assert replay(rows, nodes=2, capacity=100, policy="packing-loss") == [1, 2, 2]
    # A 15 leaves room for a 25 in 40, and not in 30.
    rows = [(0, 0, 1, 25, 1)] * 9 + [(2, 0, 1, b, None) for b in (60, 70, 15)]
    assert replay(rows, nodes=2, capacity=100, policy="packing-loss")[-1] == 1
    assert replay(rows, nodes=2, capacity=100, policy="weighted-loss")[-1] == 2


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("nodes", "capacity", "mix", "load", "channels", "most"),
    [
        (12, 100, "1=5:10=4:100=1", 300, 33, 0.75),
        (10, 800, "100=4:200=2:400=3:800=1", 120, 36, 0.65),
    ],
)
def test_packing_loss_gains_on_discrete_rates(nodes, capacity, mix, load, channels, most):
    line = {"nodes": nodes, "capacity": capacity, "load": load, "channels": channels}
    scenario = Scenario(**line, bandwidth=f"choice:{mix}", requests=6e5)
    first_fit, packing = compare(scenario, "first-fit,packing-loss").compare["blocking_mean"]
    assert packing <= most * first_fit


@pytest.mark.exhaustive
def test_packing_loss_learns_that_routes_are_short():
    line = {"nodes": 16, "capacity": 100, "bandwidth": "ethernet", "pairs": "decay", "channels": 26}
    scenario = Scenario(**line, load=200, requests=3e5)
    weighted, packing = compare(scenario, "weighted-loss,packing-loss").compare["blocking_mean"]
    assert 0 < packing < 0.95 * weighted
