import pickle

import numpy as np
import pytest
from scipy import stats

from simulator import InputError, Scenario, simulate
from tests.support.traces import logged, write
from topologies import Line
from traffic_models import Batches, Choice, Distribution, Hub, Matrix, Pareto


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"nodez": 3}, "unknown key 'nodez'. Did you mean 'nodes'"),
        ({"classes": {"a": {"lod": 1}}}, "'lod' in classes.a. Did you mean 'load'"),
        ({"classes": {"a": {}}}, "classes.a: give either a load or a rate"),
        ({"classes": {"a": {"load": 1, "bandwidth": "fixed:2"}}}, "classes.a.bandwidth"),
        (
            {"classes": {"a": {"load": 1}, "b": {"rate": 1, "holding": "forever"}}},
            "cannot be mixed",
        ),
        ({"nodes": 1}, "--nodes.*at least 2"),
        ({"nodes": 2.5}, "--nodes.*whole number"),
        ({"nodes": True}, "--nodes.*not a number"),
        ({"nodes": 3, "spans": [1, 2, 3]}, "need 2 span lengths"),
        ({"load": 1, "rate": 1}, "not both"),
        ({"load": 5, "holding": "forever"}, "Use --rate"),
        ({"fibers": 4}, "--channels 1"),
        ({"holding": "pareto:1:1"}, "infinite mean"),
        ({"holding": stats.pareto(0.9)}, "infinite"),
        ({"holding": stats.norm()}, "negative"),
        ({"bandwidth": stats.expon()}, "above the capacity"),
        ({"bandwidth": "fixed:10G"}, "--capacity"),
        ({"bandwidth": "ethernet-core", "capacity": 100}, "400 is above the capacity"),
        ({"pairs": "hub:20"}, "unknown node '20'"),
        ({"pairs": "uniform", "matrix": [[0, 1], [1, 0]]}, "not both"),
        ({"matrix": [[0, 1], [1, 0]]}, "20 x 20"),
        ({"warmup": 9, "until": 5}, "leaves nothing"),
        ({"warmup": 1, "holding": "forever"}, "no warm-up"),
        ({"between": "A,B"}, "--topology"),
        ({"nodes": 10**9}, "limit of 1,000"),
        ({"channels": 1000, "fibers": 2000}, "limit of 1,000,000"),
        ({"requests": "1e12"}, "limit"),
        ({"until": 1e9, "load": 1000}, "--until"),
        ({"load": 1e7}, "live connections"),
        ({"load": 1e9, "channels": 5}, "requests in the warm-up"),
        ({"holding": "forever", "requests": 4e6}, "channels in use"),
        ({"holding": "forever", "requests": 1e6, "nodes": 1000}, "links x channels"),
        ({"holding": "forever", "requests": 1e8}, "live connections"),
    ],
)
def test_bad_scenario_is_refused_when_it_is_made(values, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(**values)


def test_objects_give_the_same_run_as_their_specs():
    specs = {
        "arrivals": "batches:3",
        "holding": "pareto:2:3",
        "bandwidth": "choice:0.5=1:1=2",
        "pairs": "hub:4:0.5",
    }
    objects = {
        "arrivals": Batches(3),
        "holding": Pareto(2, 3),
        "bandwidth": Choice([0.5, 1], [1, 2]),
        "pairs": Hub(4, 0.5),
    }
    assert (
        simulate(Scenario(**objects, requests=500)).summary()
        == simulate(Scenario(**specs, requests=500)).summary()
    )


def test_scipy_distributions_and_own_models_are_drawn_from():
    class Thirds(Distribution):
        def sample(self, rng, size):
            return rng.integers(1, 4, size) / 4

        def expected(self):
            return 0.5

    result, rows = logged(
        Scenario(holding=stats.gamma(2, scale=1.5), bandwidth=Thirds(), load=30, requests=20_000)
    )
    assert result.summary()["traffic"]["rate"] == 10
    assert np.var([float(row["holding"]) for row in rows]) == pytest.approx(4.5, rel=0.08)
    assert {row["bandwidth"] for row in rows} == {"0.25", "0.5", "0.75"}


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"rate": 3, "until": 90, "capacity": "2500M", "bandwidth": "uniform:0:1G"},
        {"nodes": Line("ABC", [1, 2]), "pairs": Matrix(np.ones((3, 3))), "holding": "forever"},
        {"classes": {"a": {"load": 2, "holding": Pareto(2, 3)}, "b": {"rate": 1}}, "load": 9},
    ],
)
def test_stored_scenario_gives_the_same_run(values):
    summary = simulate(Scenario(**values, channels=5)).summary()
    assert simulate(Scenario(**summary["scenario"])).summary() == summary


def test_file_has_paths_from_its_own_folder_and_yields_to_changes(tmp_path):
    (tmp_path / "study").mkdir()
    write("study/m.csv", "0,1\n1,0")
    write(
        "study/s.toml",
        'nodes = 2\nmatrix = "m.csv"\nload = 4\nmax-requests = 1e6\n'
        '[holding]\nmodel = "fixed"\nvalue = 2',
        "utf-16",
    )
    scenario = Scenario.from_file("study/s.toml", rate=7)
    assert (scenario.load, scenario.rate, scenario.holding) == (None, 7, "fixed:value=2")
    assert scenario.matrix == str(tmp_path / "study" / "m.csv")


def test_copies_are_checked_and_take_effect():
    scenario = Scenario(load=5)
    assert scenario.replace(rate=2) == Scenario(rate=2) != scenario
    assert scenario.model_copy(update={"nodes": 3}).line.nodes == 3
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    with pytest.raises(InputError):
        scenario.replace(load=-1)


def test_simulate_writes_nothing(tmp_path):
    simulate(Scenario(requests=10))
    assert list(tmp_path.iterdir()) == []


def test_discrete_scipy_bandwidths_fill_a_channel_exactly():
    values = {"nodes": 2, "capacity": 3, "holding": "forever", "requests": 30}
    always_one = stats.binom(0, 0.5, loc=1)
    summary = simulate(Scenario(**values, bandwidth=always_one)).summary()
    assert summary["channels_used"]["peak"] == 10


def test_a_word_brings_back_the_default():
    scenario = Scenario(channels=4, warmup=1)
    assert scenario.replace(channels="unlimited", warmup="auto") == Scenario()


def test_scipy_histogram_needs_no_freezing_and_the_summary_names_the_libraries():
    histogram = stats.rv_histogram(([1, 1], [0, 2, 4]), density=False)
    summary = simulate(Scenario(holding=histogram, load=8, requests=100)).summary()
    assert summary["traffic"]["rate"] == pytest.approx(4)
    assert summary["versions"]["numpy"] == np.__version__
    assert {"python", "numba", "simpy"} < summary["versions"].keys()
    with pytest.raises(InputError, match="needs its parameters"):
        Scenario(holding=stats.gamma)
