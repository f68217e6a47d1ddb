import pytest

from simulator import Scenario, simulate

LINK = {"nodes": 2, "bandwidth": "fixed:1", "policy": "first-fit"}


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


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run", "unlimited channels"),
        ("sweep --vary load=1,2", "unlimited channels"),
        ("plan", "plan: a plan runs as long as it needs"),  # it has no channels to set
    ],
)
def test_precision_without_channels_is_refused_for_its_true_cause(command, cause, wdmline):
    assert f"--precision does not work with {cause}" in wdmline(command, "--precision 5%").err
