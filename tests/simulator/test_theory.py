import numpy as np
import pytest
from scipy.optimize import brentq

from simulator import InputError, Scenario, sweep, theory
from tests.support import formulas

#: From the usual Erlang B traffic table: channels, then the load at 0.1%, 1% and 2% blocking.
TABLE = np.array(
    [
        [5, 0.762, 1.36, 1.66],
        [10, 3.09, 4.46, 5.08],
        [20, 9.41, 12.0, 13.2],
        [50, 32.5, 37.9, 40.3],
        [100, 75.2, 84.1, 88.0],
    ]
)


def test_loads_are_those_of_the_published_table():
    loads = theory.erlang_b_load(TABLE[:, :1], [0.001, 0.01, 0.02])
    assert [[float(f"{load:.3g}") for load in row] for row in loads] == TABLE[:, 1:].tolist()
    assert theory.erlang_b(loads, TABLE[:, :1]) == pytest.approx(
        np.tile([0.001, 0.01, 0.02], (5, 1))
    )
    assert theory.erlang_b_channels(0.995 * TABLE[:, 2], 0.01).tolist() == TABLE[:, 0].tolist()


@pytest.mark.parametrize("load", [1e-3, 97_000, 100_000, 1e7])
def test_formulas_are_stable_at_100000_channels(load):
    expected = formulas.erlang_b(load, 100_000)
    assert theory.erlang_b(load, 100_000) == pytest.approx(expected, rel=1e-9, abs=1e-300)
    if load == 100_000:
        assert theory.kaufman_roberts([load], [1], 100_000) == pytest.approx([expected])
        assert theory.erlang_b_load(100_000, expected) == pytest.approx(load)
        assert theory.erlang_b_channels(load, expected * 1.000001) == 100_000


def test_edges():
    assert theory.erlang_b([0, 0, 3], [0, 2, 0]).tolist() == [1, 0, 1]
    assert theory.erlang_b_channels(1, 0.5) == 1
    assert theory.kaufman_roberts([1, 1], [1, 5], 1) == pytest.approx([0.5, 1])
    for bad in [(-1, 3), (1, 2.5), (np.nan, 1), ("a", 1), (1, 1e9)]:
        with pytest.raises(InputError):
            theory.erlang_b(*bad)


def test_kaufman_roberts_takes_rows_of_loads():
    found = theory.kaufman_roberts([[3, 1], [6, 0.5]], [1, 4], 10)
    for row, loads in zip(found, [{1: 3, 4: 1}, {1: 6, 4: 0.5}], strict=True):
        assert row == pytest.approx(list(formulas.kaufman_roberts(10, loads).values()))


def test_reduced_load_solves_its_equation_on_two_links():
    link = brentq(lambda b: formulas.erlang_b(4 + 4 * (1 - b), 9) - b, 0, 1)
    expected = [formulas.erlang_b(12, 9), (2 * link + 1 - (1 - link) ** 2) / 3]
    assert [theory.reduced_load(12, 9, nodes) for nodes in (2, 3)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "formula", "exact", "within"),
    [
        ({"nodes": 2, "channels": 4, "bandwidth": 1}, "Erlang B", True, 0.03),
        (
            {"nodes": 2, "channels": 1, "bandwidth": "choice:0.1=3:0.3=1"},
            "Kaufman-Roberts",
            True,
            0.03,
        ),
        ({"nodes": 4, "channels": 3, "bandwidth": 1}, "reduced load", False, 0.3),
    ],
)
def test_sweep_carries_the_formula_that_applies(values, formula, exact, within):
    scenario = Scenario(**values, policy="first-fit", requests=3e5, jobs=1)
    summary = sweep(scenario, {"load": [4], "arrivals": "poisson,even"}).summary()
    blocking = pytest.approx(summary["points"][0]["blocking"]["mean"], rel=within)
    assert summary["theory"] == [{"formula": formula, "exact": exact, "blocking": blocking}, None]
