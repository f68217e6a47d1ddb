import pytest

from simulator import InputError, Scenario, color, compare, simulate
from tests.support.traces import logged, write_trace
from traffic_models import first_fit_trap

PAIR = ["first-fit", "adamy-erlebach"]


def test_each_policy_has_the_summary_of_its_own_run():
    scenario = Scenario(channels=40, requests=20_000)
    summary = compare(scenario, PAIR).summary()
    assert summary["policies"] == {p: simulate(scenario.replace(policy=p)).summary() for p in PAIR}


@pytest.mark.exhaustive
def test_paired_interval_is_narrower_than_unpaired_and_covers_the_long_run_difference():
    scenario = Scenario(nodes=6, load=20, requests=10_000, jobs=1)

    def difference(**changes):
        summary = compare(scenario.replace(**changes), PAIR).summary()
        return summary["differences"][PAIR[1]]["channels_used"], summary["policies"][PAIR[0]][
            "channels_used"
        ]

    truth = difference(requests=3e6)[0]["mean"]
    found = [difference(seed=seed) for seed in range(2, 62)]
    assert sum(paired["low"] <= truth <= paired["high"] for paired, _ in found) >= 53
    assert all(p["high"] - p["low"] < alone["high"] - alone["low"] for p, alone in found)


def test_permanent_traffic_shows_the_ratio_to_the_optimum():
    trap = [(0, *request, None) for request in first_fit_trap(5)]
    optimum = compare(Scenario(trace=write_trace(trap)), PAIR).summary()["optimum"]
    assert (optimum["low"], optimum["optimal"]) == (2, True)
    assert optimum["ratios"] == {PAIR[0]: {"low": 2.5, "high": 2.5}, PAIR[1]: {"low": 1, "high": 1}}


def test_optimum_is_of_the_traffic_that_the_policies_saw():
    scenario = Scenario(holding="forever", requests=40)
    rows = [
        (int(r["source"]), int(r["target"]), float(r["bandwidth"])) for r in logged(scenario)[1]
    ]
    assert compare(scenario, PAIR).summary()["optimum"]["high"] == color(rows, "offline").colors


def test_unproved_optimum_is_a_range():
    result = compare(Scenario(holding="forever"), PAIR, time_limit=0)
    ratio = result.summary()["optimum"]["ratios"]["first-fit"]
    assert 1 <= ratio["low"] < ratio["high"]
    assert "did not close the gap" in " ".join(str(result).split())


def test_no_ratio_to_the_optimum_is_claimed_with_departures():
    assert compare(Scenario(requests=100), PAIR).summary()["optimum"] is None


def test_python_policy_takes_part_by_name():
    def mine(request, channels):
        return channels.fitting(request)[0]

    table = compare(Scenario(requests=300, load=5), ["first-fit", mine]).to_pandas()
    assert table["policy"].tolist() == ["first-fit", "mine"]
    assert table["channels_used_difference_mean"].tolist() == [0, 0]


def test_misspelt_policy_is_refused():
    with pytest.raises(InputError, match=r"--policies.*Did you mean 'best-fit'"):
        compare(Scenario(), "first-fit,bestfit")


def test_no_blocking_seen_does_not_prove_two_policies_equal():
    summary = compare(Scenario(channels=200, requests=20_000), PAIR).summary()
    difference = summary["differences"][PAIR[1]]["blocking"]
    assert difference["low"] < difference["mean"] == 0 < difference["high"]
