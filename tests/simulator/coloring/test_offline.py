import random
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import color
from simulator.coloring import bounds, exact
from simulator.coloring.intervals import Instance
from simulator.coloring.local_search import LocalSearch
from tests.support.oracles import fewest_colors, is_valid_coloring
from tests.support.traces import intervals

TIGHT = intervals(most=8, sizes=range(2, 9), reach=4)  # of a capacity of 10


def instance_of(rows):
    return Instance(*map(np.array, zip(*rows, strict=True)), 10)


def soon():
    return time.perf_counter() + 30


@settings(max_examples=80)
@given(rows=TIGHT)
def test_offline_equals_brute_force(rows):
    result = color(rows, "offline", capacity=10)
    assert is_valid_coloring(rows, result.assignment, 10)
    assert (result.colors, result.lower_bound, result.optimal) == (
        *[fewest_colors(rows, 10)] * 2,
        True,
    )


@settings(max_examples=80)
@given(
    sizes=st.lists(st.integers(1, 3001), min_size=1, max_size=8),
    capacity=st.sampled_from([3001, 4000]),
)
def test_bounds_are_never_above_the_optimum(sizes, capacity):
    optimum = fewest_colors([(0, 1, size) for size in sizes], capacity)
    assert -(-sum(sizes) // capacity) <= bounds.martello_toth(np.array(sizes), capacity) <= optimum
    assert bounds.pattern_bound(np.array(sizes), capacity, 0, soon()) <= optimum


def test_each_bound_sees_what_the_one_before_misses():
    assert bounds.martello_toth(np.array([70, 70, 70, 40, 40]), 100) == 4  # the sum says 3
    thirds = np.array([34] * 10)
    assert (bounds.martello_toth(thirds, 100), bounds.pattern_bound(thirds, 100, 4, soon())) == (
        4,
        5,
    )


@settings(max_examples=25)
@given(rows=TIGHT)
def test_cp_sat_and_local_search_agree_with_brute_force(rows):
    optimum, instance = fewest_colors(rows, 10), instance_of(rows)
    found = [exact.decide(instance, optimum, soon())]
    if optimum > 1:
        assert exact.decide(instance, optimum - 1, soon()) is False
    if optimum < len(rows):
        colors = np.arange(1, len(rows) + 1)
        while colors.max() > optimum:
            colors = LocalSearch(instance, colors).run(soon())
        found.append(colors)
    for colors in found:
        assert colors.max() == optimum
        assert is_valid_coloring(rows, colors, 10)


def test_sweep_is_optimal_when_all_bandwidths_exceed_half():
    rng = random.Random(1)
    rows = [
        (start := rng.randrange(500), start + rng.randint(1, 40), rng.randint(51, 100))
        for _ in range(600)
    ]
    clique = max(sum(s <= point < e for s, e, _ in rows) for point in range(500))
    result = color(rows, "offline", capacity=100, time_limit=0)
    assert (result.colors, result.optimal) == (clique, True)


def planted(colors):
    """Cut each of `colors` full colors into pieces, so that the optimum is known."""
    rng, rows = random.Random(2), []
    for _ in range(colors):
        a, b = rng.randint(20, 45), rng.randint(20, 45)
        for size in (a, b, 100 - a - b):
            cuts = [0, *sorted(rng.sample(range(1, 12), 2)), 12]
            rows += [(cuts[i], cuts[i + 1], size) for i in range(3)]
    rng.shuffle(rows)
    return rows


def test_search_finds_a_planted_perfect_packing():
    rows = planted(6)
    result = color(rows, "offline", capacity=100, time_limit=60)
    assert (result.colors, result.optimal) == (6, True)
    assert is_valid_coloring(rows, result.assignment, 100)


def test_optimal_is_false_until_it_is_proved():
    result = color(planted(20), "offline", capacity=100, time_limit=0)
    assert result.lower_bound == 20 < result.colors
    assert not result.optimal


@pytest.mark.exhaustive
@pytest.mark.parametrize("with_solver", [True, False])
def test_only_cp_sat_proves_a_gap_that_no_single_link_shows(with_solver, monkeypatch):
    # With 2 colors, each full interval would put the halves beside it on one color: all three.
    rows = [(0, 3, 5), (0, 2, 5), (0, 1, 10), (1, 3, 5), (2, 3, 10)]
    padding = [(100 + i, 101 + i, 10) for i in range(10)]
    monkeypatch.setattr(exact, "is_available", lambda: with_solver)
    result = color(rows + padding, "offline", capacity=10, time_limit=4 if with_solver else 0.2)
    assert result.colors == fewest_colors(rows, 10)
    assert result.optimal == with_solver
    assert ('pip install ".[exact]"' in "".join(result.warnings)) != with_solver
