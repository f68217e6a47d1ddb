"""`--splitting` in the commands, and what it says of itself."""

import json
from pathlib import Path

import pytest

import results
from simulator import InputError, Scenario, compare, plan, simulate, sweep
from tests.support.formulas import erlang_b

FLAGS = "--nodes 2 --bandwidth fixed:1 --policy first-fit --no-plots"
LINK = Scenario(nodes=2, bandwidth="fixed:1", policy="first-fit", load=5, channels=20)
RARE = LINK.replace(splitting=True, precision=0.2)


def test_all_but_the_blocking_is_that_of_the_plain_run():
    plain, split = simulate(LINK), simulate(RARE)
    for key in ("requests", "blocked", "channels_used", "utilization", "lower_bound"):
        assert split.summary()[key] == plain.summary()[key]
    assert (split.timeline == plain.timeline).all()
    assert plain.summary()["blocking"]["mean"] == 0 < split.summary()["blocking"]["mean"]


def test_result_depends_on_the_seed_and_not_on_the_cores():
    one, two = (simulate(RARE.replace(jobs=jobs)).summary() for jobs in (1, 2))
    assert one == two
    assert simulate(RARE.replace(seed=2)).summary()["blocking"] != one["blocking"]


def test_stored_run_loads_and_repeats(wdmline):
    first = wdmline(
        "run", FLAGS, "--load 5 --channels 20 --splitting --precision 20% --out a --json"
    )
    assert wdmline("run a/summary.json --no-plots --json").json == first.json
    assert "comes from splitting" in str(results.load("a"))
    assert (
        wdmline("run a --no-splitting --max-requests 1e5 --no-plots --json").json["splitting"]
        is None
    )


def test_common_blocking_needs_no_copies():
    run = simulate(RARE.replace(channels=6))
    assert run.summary()["blocking"] == simulate(LINK.replace(channels=6)).summary()["blocking"]
    assert "has made no copies" in str(run)


def test_plain_run_that_sees_too_few_blocks_points_to_splitting():
    assert "add --splitting" in str(simulate(LINK))
    assert "--splitting" in simulate(LINK.replace(channels=15)).warnings[0]
    assert "--splitting" in simulate(LINK.replace(precision=0.1, max_requests=2e5)).warnings[0]
    assert "--splitting" not in str(simulate(LINK.replace(arrivals="daily")))
    assert "--splitting" not in str(simulate(LINK.replace(channels=None)))


def test_cap_is_kept_and_warned_of():
    run = simulate(RARE.replace(precision=0.01, max_requests=4e5))
    summary = run.summary()
    assert summary["requests"] + summary["splitting"]["requests"] < 4.7e5
    assert "--precision 1% was not reached" in run.warnings[0]


@pytest.mark.parametrize("most", [1, 100_000, 120_000])
def test_tiny_cap_gives_an_interval_that_holds_the_truth(most):
    run = simulate(RARE.replace(max_requests=most))
    assert erlang_b(5, 20) < run.summary()["blocking"]["high"]
    assert run.summary()["blocking"]["high"] <= simulate(LINK).summary()["blocking"]["high"]
    assert "not reached" in run.warnings[0]


def test_blocking_past_its_reach_is_said_to_be_so():
    run = simulate(RARE.replace(channels=60))
    assert erlang_b(5, 60) < run.summary()["blocking"]["high"] < 1e-15
    assert "as far as --splitting goes" in run.warnings[0]


def test_sweep_follows_erlang_b_over_nine_orders_of_magnitude():
    table = sweep(RARE, {"channels": [7, 12, 18, 24]}).sweep
    exact = [erlang_b(5, channels) for channels in (7, 12, 18, 24)]
    assert table["blocking_mean"].tolist() == pytest.approx(exact, rel=0.3)


@pytest.mark.exhaustive
def test_comparison_has_differences_that_hold_zero_for_equal_policies():
    summary = compare(RARE, ["first-fit", "best-fit"]).summary()
    gap = summary["differences"]["best-fit"]["blocking"]
    assert -erlang_b(5, 20) < gap["low"] < 0 < gap["high"] < erlang_b(5, 20)
    assert summary["yardstick"]["pooled"]["mean"] == pytest.approx(erlang_b(5, 20), rel=0.3)


def test_plan_for_a_rare_target_splits_unasked(no_yardsticks):
    assert erlang_b(5, 24) < 1e-9 < erlang_b(5, 23)
    found = plan(LINK.replace(channels=None), 1e-9)
    assert (found.channels, found.warnings) == (24, [])
    assert found.summary()["scenario"]["splitting"] is True
    assert "with splitting" in str(found)


@pytest.mark.parametrize(
    ("changes", "target"), [({}, 1e-5), ({"splitting": False}, 1e-6), ({"arrivals": "daily"}, 1e-6)]
)
def test_plan_does_not_split_otherwise(changes, target, no_yardsticks):
    found = plan(LINK.replace(**changes, requests=1000), target, budget=1e5)
    assert not found.summary()["scenario"]["splitting"]


def test_plan_finds_the_load_for_a_rare_target(no_yardsticks):
    found = plan(LINK, 1e-7, find="load", budget=3e6)
    assert erlang_b(found.load, 20) == pytest.approx(1e-7, rel=0.5)


def test_plan_of_an_earlier_release_repeats_without_splitting(wdmline, no_yardsticks):
    flags = "--load 5 --target-blocking 1e-6 --budget 1e5 --no-splitting --out old --json"
    stored = wdmline("plan", FLAGS, flags).json
    older = json.loads(json.dumps(stored))
    del older["scenario"]["splitting"]
    Path("old/summary.json").write_text(json.dumps(older | {"version": "0.2.0"}))
    assert wdmline("plan old --no-plots --json").json == stored
    assert wdmline("plan old --splitting --no-plots --json").json["scenario"]["splitting"]


def test_target_past_its_reach_is_refused():
    with pytest.raises(InputError, match="no lower than 1e-15"):
        plan(LINK, 1e-16)


def test_precision_that_may_be_a_percentage_is_not_taken_silently():
    with pytest.raises(InputError, match="write 5%"):
        LINK.replace(precision=5)
    assert "is 100%" in simulate(LINK.replace(precision=1, channels=6)).warnings[0]
