import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

from simulator import InputError, Scenario, plan, simulate
from tests.support.formulas import erlang_b, product_form
from tests.support.marks import slow
from tests.support.traces import W2, random_trace, read_rows, write, write_trace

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


@pytest.mark.exhaustive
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


@pytest.mark.exhaustive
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


@pytest.mark.exhaustive
@pytest.mark.parametrize("policy", ["least-used", slow("random-fit")])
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


PERMANENT = {"nodes": 6, "holding": "forever", "requests": 60, "replications": 8}
#: Each flag that changes assignments.
ASSIGNING = {
    "plain": {},
    "moves": {"moves": 8},
    "switches": {"switches": "2,3"},
    "moves and switches": {"moves": 2, "switches": "all"},
    "fiber switching": {"switches": "all", "switching": "fiber", "channels": 1, "fibers": 99},
    "services": {"services": "s.csv"},
    "services and moves": {"services": "s.csv", "moves": 3},
    "flex": {"grid": "flex", "spans": 200},
    "levels": {"policy": "adamy-erlebach"},
    "least-loss": {"policy": "least-loss"},
    "pooled": {"policy": "pooled", "moves": 2},
}


def plain_run(scenario, count):
    key = "slots" if scenario.grid else "fibers" if scenario.switching else "channels"
    return simulate(scenario.replace(**{key: count})).summary()


@pytest.fixture(params=ASSIGNING)
def assigning(request):
    write("s.csv", "from,to,rate,channel\n0,5,0.5,3\n1,3,0.75,\n2,4,1,")
    return {"policy": "first-fit"} | ASSIGNING[request.param]


@pytest.mark.exhaustive
def test_plain_runs_carry_all_at_the_answer_and_not_at_one_fewer(assigning):
    scenario = Scenario(**PERMANENT | assigning)
    answer = plan(scenario).channels
    assert plain_run(scenario, answer)["blocked"] == 0 < plain_run(scenario, answer - 1)["blocked"]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "traffic", [PERMANENT, {"nodes": 6, "load": 20}], ids=["permanent", "steady"]
)
def test_plain_runs_meet_the_target_at_the_answer_and_not_at_one_fewer(assigning, traffic):
    scenario = Scenario(**traffic | assigning)
    result = plan(scenario, 0.05, budget=5e5)
    lengths = {c["channels"]: c["requests"] // scenario.replications for c in result.candidates}
    enough, too_few = (
        plain_run(scenario.replace(requests=lengths[count]), count)["blocking"]["mean"]
        for count in (result.channels, result.channels - 1)
    )
    assert enough <= 0.05 < too_few


@pytest.mark.exhaustive
def test_moves_save_channels_on_permanent_traffic():
    scenario = Scenario(nodes=10, holding="forever", requests=200, policy="first-fit", moves=8)
    summary = plan(scenario).summary()
    assert (summary["channels"], summary["next"]["channels"]) == (71, 70)
    assert summary["distribution"] is None  # unlimited channels would show none of the moves


def test_answer_is_below_the_percentile_when_a_limit_makes_the_policy_thrifty():
    def wasteful(request, channels):
        fitting = channels.fitting(request)
        return fitting[0 if channels.installed else -1] if len(fitting) else None

    trace = write_trace([(time, 0, 1, 0.25, None) for time in range(12)])
    result = plan(Scenario(trace=trace, policy=wasteful))
    assert (result.channels, result.summary()["distribution"]["p99"]) == (3, 12)
    assert "below the 99th percentile" in result.warnings[0]


@pytest.mark.parametrize(
    "traffic",
    [
        {"trace": "trace.csv"},
        {"holding": "forever", "requests": 30, "replications": 5},
        {"arrivals": "daily", "load": 9, "requests": 400, "replications": 2},
    ],
    ids=["trace", "permanent", "daily"],
)
def test_first_fit_has_its_curve_with_no_steady_state(traffic):
    write_trace(random_trace(1, 200, nodes=5, longest=9))
    scenario = Scenario(nodes=5, policy="first-fit", **traffic)
    result = plan(scenario, 0.05)
    rows = read_rows(result.save("out", plots=False) / "curve.csv")
    assert len(rows) >= result.channels > 3
    for count, row in enumerate(rows, 1):
        run = simulate(scenario.replace(channels=count)).summary()
        assert [int(row[key]) for key in ("channels", "requests", "blocked")] == [
            count,
            run["requests"],
            run["blocked"],
        ]


def test_growth_beside_services_says_that_they_stay():
    scenario = Scenario(**LINK, load=2, services=write("s.csv", "from,to,rate\n0,1,1\n0,1,1"))
    result = plan(scenario, 0.01, growth=1, years=1, budget=1e6)
    assert result.years["channels"].tolist() == [2 + erlang_channels(e, 0.01) for e in (2, 4)]
    assert "the services stay as they are" in repr(result)
    assert "services" not in repr(plan(scenario, 0.01, budget=1e6))


def test_doubts_speak_of_slots_and_of_requests_to_simulate():
    line = {"grid": "flex", "spans": 100, "bandwidth": "fixed:10", "guard_slots": 0}
    result = plan(Scenario(**LINK | line, load=5), erlang_b(5, 10), budget=200_000)
    (warning,) = result.warnings
    assert "10 slots" in warning
    assert "channel" not in warning
    assert warning.endswith("To simulate more requests, set --budget to 800000")


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("grid", "options", "fibers", "warning"),
    [
        ("100GHz", {}, None, "from year 1 on: in year 1, the channels lie from 192.1 THz to 198.0"),
        slow("100GHz", {"wavelengths": 40}, 2, ""),
        slow("50GHz", {}, None, ""),
        slow("cwdm", {}, 4, ""),
        ("cwdm", {"wavelengths": 20}, 3, "the CWDM grid has 18"),
    ],
)
def test_answer_that_leaves_the_band_is_warned_of(no_yardsticks, grid, options, fibers, warning):
    values = {"nodes": 2, "holding": "forever", "bandwidth": 1, "policy": "first-fit"}
    found = plan(Scenario(**values, requests=30, grid=grid), growth="100%", years=1, **options)
    assert found.summary()["years"][1]["fibers"] == fibers
    assert [warning in said for said in found.warnings] == [True] * bool(warning)


def test_slots_that_leave_the_band_and_too_few_replications_are_warned_of(no_yardsticks):
    values = {"nodes": 2, "holding": "forever", "bandwidth": 100, "policy": "first-fit"}
    flex = {"grid": "flex", "modulations": "QPSK:2", "requests": 66, "replications": 50}
    few, band = plan(Scenario(**values, **flex)).warnings
    assert "50 replications are too few" in few
    assert "from 192.1 THz to 196.225 THz" in band  # 66 x 5 slots of 12.5 GHz


def test_small_budget_still_narrows_the_load_and_says_that_nothing_is_shown(no_yardsticks):
    line = {"nodes": 2, "channels": 300, "bandwidth": 1, "policy": "first-fit"}
    found = plan(Scenario(**line), find="load", budget=100_000)
    assert found.summary()["load"] == pytest.approx(277, rel=0.2)  # by Erlang B
    assert "- Erlangs" not in str(found)
