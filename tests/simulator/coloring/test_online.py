import datetime
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import InputError, OnlineColoring, color
from tests.support.marks import slow
from tests.support.oracles import Oracle, fewest_colors, is_valid_coloring
from tests.support.traces import intervals
from traffic_models import adaptive_adversary, first_fit_trap

LOCAL = ["adamy-erlebach", "first-fit", "kierstead-trotter", "guarded:first-fit"]


def by_definition(policy, rows, closed=False):
    requests = [(0, start, end + closed, bandwidth, None) for start, end, bandwidth in rows]
    return Oracle(policy, 16).replay(requests)


@pytest.mark.parametrize("policy", LOCAL)
@settings(max_examples=40)
@given(rows=intervals(), closed=st.booleans())
def test_batch_and_incremental_follow_the_definition(policy, rows, closed):
    expected = by_definition(policy, rows, closed)
    result = color(rows, policy, closed=closed)
    online = OnlineColoring(policy, closed=closed)
    assert result.assignment.tolist() == [online.add(*row) for row in rows] == expected
    assert (online.colors, online.lower_bound) == (max(expected), result.lower_bound)


@pytest.mark.exhaustive
@settings(max_examples=25)
@given(rows=intervals())
def test_policy_that_sees_the_whole_line_takes_the_end_points_as_nodes(rows):
    online = OnlineColoring("most-used")
    rows = [(point, point + 1, Fraction(1, 20)) for point in range(15)] + rows
    expected = by_definition("most-used", rows)
    assert (
        color(rows, "most-used").assignment.tolist() == [online.add(*r) for r in rows] == expected
    )


@pytest.mark.parametrize("policy", ["adamy-erlebach", "guarded:first-fit"])
def test_incremental_matches_batch_as_its_arrays_grow(policy):
    rng = random.Random(1)
    rows = [
        (start := rng.random(), start + rng.random(), rng.randint(1, 100) / 100) for _ in range(400)
    ]
    online = OnlineColoring(policy)
    assert [online.add(*row) for row in rows] == color(rows, policy).assignment.tolist()
    assert online.colors > 64


@pytest.mark.exhaustive
@pytest.mark.parametrize("policy", ["adamy-erlebach", slow("guarded:first-fit")])
def test_one_route_at_a_time_gives_the_colors_of_the_whole_line(policy, monkeypatch):
    rng = np.random.default_rng(1)
    starts = rng.uniform(0, 30, 4000)
    rows = np.stack(
        [starts, starts + rng.pareto(2, 4000) + 0.01, rng.integers(1, 101, 4000) / 100], 1
    )
    cases = [rows, first_fit_trap(8)]
    expected = [color(case, policy).assignment.tolist() for case in cases]
    monkeypatch.setattr("simulator.coloring.online.LONG_LINE", 0)
    assert [color(case, policy).assignment.tolist() for case in cases] == expected
    assert max(expected[0]) > 64


def test_incremental_stays_exact_when_an_odd_fraction_comes_late():
    online = OnlineColoring("first-fit")
    assert [online.add(0, 1, b) for b in [0.5, *[1 / 34] * 17, 1 / 34]] == [1] * 18 + [2]


def test_refused_interval_changes_nothing():
    online = OnlineColoring()
    online.add(0, 2)
    for bad in [(3, 1, 1), (1, 1, 1), (0, 1, 2), (0, float("nan"), 1), ("a", "b", 1)]:
        with pytest.raises(InputError):
            online.add(*bad)
    assert (online.add(2, 3), online.colors) == (1, 1)


def test_end_points_may_be_dates_or_huge_integers():
    day = datetime.datetime(2025, 3, 1)
    hours = [
        (day + datetime.timedelta(hours=a), day + datetime.timedelta(hours=b), 1)
        for a, b in [(0, 2), (1, 3), (2, 4)]
    ]
    huge = [(2**70 + a, 2**70 + b, 1) for a, b in [(0, 2), (1, 3), (2, 4)]]
    for rows in (hours, huge):
        assert color(rows, "first-fit").assignment.tolist() == [1, 2, 1]
        assert color(rows, "first-fit", closed=True).assignment.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(0, 1, 1), (2, 2, 1)], "interval 2.*empty"),
        ([(0, np.nan, 1)], "interval 1"),
        ([(0, 1, 0)], "above zero"),
        ([(0, 1)], "start, end, bandwidth"),
        ([("1", "2", 1)], "not text"),
    ],
)
def test_bad_interval_is_named(rows, cause):
    with pytest.raises(InputError, match=cause):
        color(rows)


def test_no_intervals_take_no_colors():
    assert color([]).summary()["assignment"] == []


def test_trap_takes_first_fit_to_12_colors_where_2_suffice():
    trap = first_fit_trap(12)
    assert len(trap) == 2**11
    assert color(trap, "first-fit").colors == 12
    assert color(trap).colors == color(trap).lower_bound == 2
    assert color(trap, "guarded:first-fit").colors < 12


@pytest.mark.parametrize("clique", [1, 2, 3, 4])
@pytest.mark.parametrize("policy", ["kierstead-trotter", "first-fit"])
def test_adversary_forces_3w_minus_2_colors(policy, clique):
    online = OnlineColoring(policy)
    made = adaptive_adversary(clique, online.add)
    assert color(made, policy).lower_bound == clique
    assert online.colors >= 3 * clique - 2
    assert policy == "first-fit" or online.colors == 3 * clique - 2


def test_adversary_beats_a_policy_that_chooses_at_random():
    rng, placed = random.Random(0), []

    def assign(start, end, _):
        taken = {c for s, e, c in placed if s < end and start < e}
        placed.append((start, end, rng.choice([c for c in range(1, 20) if c not in taken][:2])))
        return placed[-1][2]

    made = adaptive_adversary(3, assign)
    assert len({c for _, _, c in placed}) >= 7
    assert color(made).lower_bound <= 3


@settings(max_examples=40)
@given(rows=intervals(most=8))
def test_guarded_stays_within_12_times_the_optimum(rows):
    result = color(rows, "guarded:first-fit")
    assert is_valid_coloring(rows, result.assignment)
    assert result.lower_bound <= fewest_colors(rows) <= result.colors <= 12 * fewest_colors(rows)
