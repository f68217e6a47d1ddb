import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

import traffic_models
from simulator import InputError, Scenario, simulate
from tests.support.traces import ROOT
from topologies import Line
from traffic_models.pairs import PairSampler
from traffic_models.quantities import Capacity
from traffic_models.spec import MODELS, parse_spec

GIGABITS = Capacity.parse("100G")


def moments_below(law, high):
    kept = [integrate.quad(lambda x, n=n: x**n * law.pdf(x), 0, high)[0] for n in range(3)]
    return kept[1] / kept[0], kept[2] / kept[0] - (kept[1] / kept[0]) ** 2


@pytest.mark.parametrize(
    ("role", "spec", "mean", "variance"),
    [
        ("holding", "exponential:3", 3, 9),
        ("holding", "fixed:2", 2, 0),
        ("holding", "lognormal:2:0.5", 2, 4 * (math.exp(0.25) - 1)),
        ("holding", "pareto:2:6", 2, 4 / (6 * 4)),
        ("holding", "weibull:mean=2:shape=2", 2, 4 * (4 / math.pi - 1)),
        ("holding", "empirical:1:1:4", 2, 2),
        ("bandwidth", "uniform", 50, 100**2 / 12),
        ("bandwidth", "uniform:10G:40 Gb/s", 25, 30**2 / 12),
        ("bandwidth", "beta:2:6", 25, 100**2 * 12 / (64 * 9)),
        ("bandwidth", "choice:10=3:2500M=1", 8.125, 7.5**2 * 3 / 16),
        ("bandwidth", "lognormal:40:1", *moments_below(stats.lognorm(1, scale=40), 100)),
        ("bandwidth", "ethernet-access", 2.8, 81 * 0.16),
        (
            "bandwidth",
            "otn",
            17.5625,
            (4 * 1.25**2 + 3 * 2.5**2 + 1000 + 38.75**2 + 20_000) / 20 - 17.5625**2,
        ),
    ],
)
def test_distribution_has_its_theoretical_moments(role, spec, mean, variance):
    model = parse_spec(role, spec, GIGABITS if role == "bandwidth" else None)
    sample = model.sample(np.random.default_rng(1), 1_000_000)
    assert model.expected() == pytest.approx(mean)
    assert sample.mean() == pytest.approx(mean, rel=0.005)
    assert sample.var() == pytest.approx(variance, rel=0.04)
    assert parse_spec(role, model.spec(), GIGABITS if role == "bandwidth" else None) == model


def arrival_times(spec, rate, blocks=60):
    ticks = parse_spec("arrivals", spec).ticks(np.random.default_rng(1), rate, 1e8)
    return np.concatenate(list(itertools.islice(ticks, blocks))) / 1e8


# For the two-state process: 1 + 2 var(rate) / (mean x k) x (1 - (1 - e^-kt) / kt), with k = 2.5.
BURSTY = 1 + 2 * (0.16 * (4 * 10 / 1.8) ** 2) / (10 * 2.5) * (1 - (1 - math.exp(-12.5)) / 12.5)


@pytest.mark.parametrize(
    ("spec", "dispersion"),
    [("poisson", 1), ("even", 0), ("batches:4", 7), ("bursty:5:0.2:0.5", BURSTY)],
)
def test_arrivals_have_their_rate_and_their_dispersion(spec, dispersion):
    counts = np.bincount((arrival_times(spec, 10) // 5).astype(int))[1:-1]
    assert counts.mean() == pytest.approx(50, rel=0.01)
    assert counts.var() / counts.mean() == pytest.approx(dispersion, rel=0.04)


@pytest.mark.parametrize(
    ("spec", "curve"),
    [
        ("daily:0.8:4:1", lambda t: 1 + 0.8 * math.cos(math.pi * (t - 1) / 2)),
        ("growth:30%:2", lambda t: 1.3 ** (t / 2)),
        ("table:0=10:2=0:3=40", lambda t: 0.25 if t < 2 else 0 if t < 3 else 1),
    ],
)
def test_varying_arrivals_follow_their_curve(spec, curve):
    counts = np.bincount(arrival_times(spec, 50_000).astype(int))[:8]
    assert counts == pytest.approx(
        [50_000 * integrate.quad(curve, t, t + 1)[0] for t in range(8)], rel=0.03
    )


@pytest.mark.parametrize("arrivals", ["poisson", "even", "bursty", "batches"])
def test_load_is_the_mean_number_of_connections_under_every_steady_model(arrivals):
    scenario = Scenario(
        nodes=2,
        load=12,
        arrivals=arrivals,
        holding="weibull:3:2",
        bandwidth="fixed:1",
        requests=5e5,
    )
    assert simulate(scenario).summary()["channels_used"]["mean"] == pytest.approx(12, rel=0.015)


@pytest.mark.parametrize(
    ("spec", "weights"),  # of AB, AC, AD, BC, BD, CD
    [
        ("uniform", [1, 1, 1, 1, 1, 1]),
        ("hub", [1, 1, 1, 0, 0, 0]),
        ("hub:b:75%", [3, 1, 1, 3, 3, 1]),
        ("gravity:1:2:3:0", [2, 3, 0, 6, 0, 0]),
        ("decay:2", [1 / 100, 1 / 400, 1 / 1600, 1 / 100, 1 / 900, 1 / 400]),
    ],
)
def test_pairs_come_in_their_proportions(spec, weights):
    sampler = PairSampler(parse_spec("pairs", spec), Line("ABCD", [10, 10, 20]))
    source, target = sampler.sample(np.random.default_rng(1), 400_000)
    shares = np.bincount(4 * source + target, minlength=16)[[1, 2, 3, 6, 7, 11]] / 400_000
    assert shares == pytest.approx(np.divide(weights, sum(weights)), abs=0.003)


@pytest.mark.parametrize(
    ("text", "gigabits"),
    [
        ("10G", 10),
        ("400 Gb/s", 400),
        ("2500M", 2.5),
        ("1.6Tbps", 1600),
        ("10GbE", 10),
        ("25%", 25),
        ("1/4", 0.25),
    ],
)
def test_bandwidth_is_read_in_the_capacitys_unit(text, gigabits):
    assert GIGABITS.bandwidth(text) == gigabits


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("exponental", "Did you mean 'exponential'"),
        ("fixed:1:2", "too many"),
        ("pareto:tail=2", "no parameter 'tail'"),
        ("pareto:1:mean=2", "twice"),
        ("uniform:3:2", "above 3"),
        ("fixed:1e999", "finite"),
    ],
)
def test_bad_spec_says_what_is_wrong(spec, cause):
    with pytest.raises(InputError, match=cause):
        parse_spec("holding", spec)


def test_every_model_is_documented_and_exported():

    page = (ROOT / "docs" / "traffic.md").read_text("utf-8")
    for name, model in (item for table in MODELS.values() for item in table.items()):
        assert f"`{name}" in page
        assert model.__name__ in traffic_models.__all__
