from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import InputError, Scenario, simulate
from simulator.compiled.pace import Pace
from tests.support.formulas import kaufman_roberts
from tests.support.oracles import Connection, lower_bound
from tests.support.traces import (
    channels_of,
    logged,
    random_trace,
    replay,
    traces,
    write,
    write_trace,
)
from topologies import limits


def check_against_a_recount(requests, nodes, limit):
    """Integrate the state between events by hand, and compare every metric."""
    result, rows = logged(Scenario(trace=write_trace(requests), nodes=nodes, channels=limit))
    carried = [
        (t, Connection(range(min(a, b), max(a, b)), size, int(row["channel"]), None, h and t + h))
        for (t, a, b, size, h), row in zip(requests, rows, strict=True)
        if row["channel"]
    ]
    times = sorted({r[0] for r in requests} | {c.end for _, c in carried if c.end})
    spans = [(a, b - a) for a, b in pairwise(times)] + [(times[-1], int(len(times) == 1))]
    duration, links = sum(length for _, length in spans), nodes - 1
    used, bound, cells = [], [], np.zeros((max(c.channel for _, c in carried), links))
    live, waiting = [], carried[::-1]
    for now, length in spans:
        while waiting and waiting[-1][0] <= now:
            live.append(waiting.pop()[1])
        live = [c for c in live if c.end is None or c.end > now]
        used.append(len({c.channel for c in live}))
        bound.append(lower_bound(live, links))
        for c in live:
            cells[c.channel - 1, c.route] += float(c.bandwidth * length)
    summary, lengths = result.summary(), [float(length) for _, length in spans]
    for metric, counts in (("channels_used", used), ("lower_bound", bound)):
        assert summary[metric]["mean"] == pytest.approx(np.average(counts, weights=lengths))
        assert summary[metric]["peak"] == max(counts) == result.timeline[metric].max()
        assert summary[metric]["final"] == counts[-1]
        assert summary[metric]["low"] is None
    available = limit * duration if limit else np.dot(used, lengths)
    assert summary["utilization"]["mean"] == pytest.approx(cells.sum() / links / available)
    assert result.links["utilization"] == pytest.approx(cells.sum(0) / float(available))
    assert result.channels["utilization"][: len(cells)] == pytest.approx(
        cells.mean(1) / float(duration)
    )
    load = result.link_load
    areas = np.bincount(load["link"], load["load"] * load["duration"])
    assert len(times) == 1 or areas == pytest.approx(cells.sum(0))
    refused = [r[3] for r, row in zip(requests, rows, strict=True) if not row["channel"]]
    assert (
        summary["blocked"]
        == len(refused)
        == result.pairs["blocked"].sum()
        == result.timeline["blocked"].sum()
    )
    assert summary["bandwidth_blocking"]["mean"] == pytest.approx(
        sum(refused) / sum(r[3] for r in requests)
    )
    assert len(set(result.connections["channel"])) == max(used)
    return result


@settings(max_examples=60)
@given(requests=traces(), limit=st.none() | st.integers(1, 4))
def test_metrics_equal_a_recount_of_the_log(requests, limit):
    check_against_a_recount(requests, 6, limit)


def test_merging_the_timeline_loses_no_peak_and_no_area():
    requests = [
        (7 * t, a, b, size, h) for t, a, b, size, h in random_trace(3, 2200, nodes=3, longest=20)
    ]
    assert len(check_against_a_recount(requests, 3, None).timeline) < 2100


def test_long_run_has_a_bounded_timeline_with_its_peak():
    result = simulate(Scenario(requests=1e6))
    assert len(result.timeline) < 2100
    assert result.timeline["channels_used"].max() == result.summary()["channels_used"]["peak"]
    assert result.timeline["requests"].sum() == 1_000_000


@given(requests=traces())
@settings(max_examples=20)
def test_network_is_empty_after_the_last_departure(requests):
    leaving = [(*request[:4], request[4] or 1) for request in requests]
    last = simulate(Scenario(trace=write_trace(leaving), nodes=6)).timeline[-1]
    assert (last["channels_used"], last["lower_bound"]) == (0, 0)
    assert last["time"] == float(max(r[0] + r[4] for r in leaving))


@pytest.mark.parametrize("origin", [0, -5, 1_700_000_000])
def test_decimal_times_that_tie_on_paper_tie(origin):
    requests = [(origin + Fraction(i, 1000), 0, 1, 1, Fraction(1, 1000)) for i in range(1, 3000)]
    assert set(replay(requests, nodes=2)) == {1}
    assert max(replay([(*r[:4], Fraction(1001, 10**6)) for r in requests], nodes=2)) == 2


def test_unix_nanoseconds_stay_apart():
    rows = "".join(f"1700000000.00000000{i},0,1,1,0.000000002\n" for i in (1, 2, 3))
    scenario = Scenario(
        nodes=2, trace=write("t.csv", "time,source,target,bandwidth,holding\n" + rows)
    )
    assert channels_of(scenario) == [1, 2, 1]


def test_evenly_spaced_arrivals_tie_with_a_fixed_holding():
    scenario = Scenario(nodes=2, load=3, arrivals="even", holding="fixed:1", bandwidth="fixed:1")
    assert simulate(scenario).summary()["channels_used"]["peak"] == 3


def test_seed_fixes_the_result_and_the_traffic():
    scenario = Scenario(requests=3000, channels=30)
    assert simulate(scenario).summary() == simulate(scenario).summary()
    assert (
        simulate(scenario.replace(seed=2)).summary()["blocked"]
        != simulate(scenario).summary()["blocked"]
    )
    others = [{}, {"policy": "first-fit"}, {"channels": None}, {"policy": "kierstead-trotter"}]
    logs = [[row | {"channel": ""} for row in logged(scenario.replace(**o))[1]] for o in others]
    assert all(log == logs[0] for log in logs)


def test_each_part_of_the_traffic_has_its_own_stream():
    scenario = Scenario(requests=500, warmup=0)
    usual, changed = logged(scenario)[1], logged(scenario.replace(bandwidth="beta:2:5"))[1]
    for column in ("time", "source", "target", "holding"):
        assert [row[column] for row in usual] == [row[column] for row in changed]


def test_result_does_not_depend_on_slices_or_jobs(monkeypatch):
    scenario = Scenario(requests=20_000, channels=40, replications=3, jobs=1)
    usual = simulate(scenario)
    monkeypatch.setattr(Pace, "begin", lambda _: 7)
    sliced = simulate(scenario.replace(jobs=3))
    assert sliced.summary() == usual.summary()
    assert sliced.timeline.tolist() == usual.timeline.tolist()


def test_warm_up_is_logged_but_not_counted():
    result, rows = logged(Scenario(requests=1000, warmup=3, channels=20))
    counted = [row for row in rows if float(row["time"]) >= 3]
    assert len(rows) > len(counted) == result.summary()["requests"] == 1000
    assert result.summary()["blocked"] == sum(not row["channel"] for row in counted)
    assert result.timeline["time"][0] == 3


def test_until_ends_the_run_on_the_clock():
    result, rows = logged(Scenario(until=50.5, load=10))
    assert result.timeline["time"][-1] == 50.5
    assert 49 < float(rows[-1]["time"]) <= 50.5
    assert result.summary()["duration"] == pytest.approx(30.5)


@pytest.mark.parametrize(
    "values",
    [
        {"channels": 20, "fibers": 2},
        {"holding": "forever"},
        {"capacity": 37.5, "bandwidth": "uniform:0:12.5", "holding": "pareto:1e-4:2"},
        {
            "capacity": 7,
            "bandwidth": "choice:1:2:7/3",
            "holding": "exponential:1e7",
            "nodes": "=A,B,Köln",
        },
    ],
)
def test_log_replays_to_the_same_log(values):
    rows = logged(Scenario(requests=4000, **values))[1]
    line = {key: value for key, value in values.items() if key not in ("holding", "bandwidth")}
    assert logged(Scenario(trace="log.csv", **line))[1] == rows


def test_log_names_fiber_and_wavelength():
    _, rows = logged(
        Scenario(trace=write_trace([(0, 0, 1, 1, None)] * 5), nodes=2, channels=2, fibers=2)
    )
    located = [(row["channel"], row["fiber"], row["wavelength"]) for row in rows]
    assert located == [
        ("1", "1", "1"),
        ("2", "1", "2"),
        ("3", "2", "1"),
        ("4", "2", "2"),
        ("", "", ""),
    ]


def test_guarantee_is_claimed_only_without_departures():
    assert simulate(Scenario(holding="forever")).summary()["guarantee"] == "195 x OPT"
    assert simulate(Scenario(requests=100)).summary()["guarantee"] is None


def test_service_classes_have_their_own_load_and_blocking():
    classes = {
        "voice": {"load": 6, "bandwidth": "fixed:10", "holding": "fixed:3"},
        "data": {"load": 1, "bandwidth": "fixed:40"},
    }

    summary = simulate(
        Scenario(
            nodes=2, channels=1, capacity=100, classes=classes, policy="first-fit", requests=6e5
        )
    ).summary()
    exact = kaufman_roberts(100, {10: 6, 40: 1})
    assert summary["classes"]["voice"]["requests"] == pytest.approx(4e5, rel=0.01)
    assert summary["classes"]["voice"]["blocking"]["mean"] == pytest.approx(exact[10], rel=0.02)
    assert summary["classes"]["data"]["blocking"]["mean"] == pytest.approx(exact[40], rel=0.02)


def test_varying_rate_reports_its_busiest_period_and_no_interval():
    summary = simulate(
        Scenario(
            arrivals="daily:0.9:24:15",
            load=2000,
            holding="fixed:0.1",
            nodes=2,
            bandwidth="fixed:0.01",
            until=26,
            warmup=2,
        )
    ).summary()
    busiest = summary["busiest_period"]
    assert (busiest["start"], busiest["end"]) == pytest.approx((14.5, 15.5), abs=0.6)
    assert busiest["requests"] == pytest.approx(38_000, rel=0.03)
    assert summary["channels_used"]["low"] is None


def test_table_that_ends_at_zero_ends_the_traffic():
    summary = simulate(Scenario(arrivals="table:0=100:10=0")).summary()
    assert summary["requests"] == pytest.approx(1000, abs=100)


def test_run_that_ends_before_its_table_says_so():
    assert (
        "before the table" in simulate(Scenario(arrivals="table:0=9:50=1", requests=99)).warnings[0]
    )


def test_run_past_the_clock_is_refused():
    with pytest.raises(InputError, match="too long for the clock"):
        Scenario(load=1e-8, requests=1e6)


def test_unlimited_channels_are_refused_at_their_limit_and_never_block(monkeypatch):
    trace = write_trace([(0, 0, 1, 1, None)] * 300)
    monkeypatch.setattr(limits, "CHANNELS", 100)
    with pytest.raises(InputError, match="channels in use is past the limit of 100"):
        simulate(Scenario(trace=trace))
    assert simulate(Scenario(trace=trace, channels=100)).summary()["blocked"] == 200
