from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from simulator.coloring import centrality, density, density_at, depth, height, max_density
from tests.support.traces import SIZES, intervals

around_zero = st.tuples(st.integers(-6, 0), st.integers(0, 6), st.sampled_from(SIZES))


def test_measures_of_a_worked_example():
    rows = [(0, 1, 1), (1, 4, 2), (2, 3, 3), (4, 5, 4), (6, 7, 5), (6, 8, 1), (9, 9, 1)]
    assert (density_at(4, rows), max_density(rows), density(rows[1], rows)) == (6, 6, 2)
    assert (height(rows[2], rows), depth(rows[2], rows), centrality(rows[2], rows)) == (1, 3, 1)
    assert height(rows[1], rows) == 0  # closed intervals that touch are no chain


@given(rows=intervals(most=8))
def test_density_of_an_interval_is_its_lowest_at_any_point(rows):
    start, end, _ = rows[0]
    halves = (Fraction(step, 2) for step in range(2 * start, 2 * end + 1))
    assert density(rows[0], rows) == min(density_at(point, rows) for point in halves)


@given(clique=st.lists(around_zero, min_size=1, max_size=10))
def test_lemma_1_a_clique_has_an_interval_with_half_its_density(clique):
    assert max(density(interval, clique) for interval in clique) >= max_density(clique) / 2


@given(
    classes=st.lists(
        st.tuples(around_zero, st.lists(around_zero, max_size=3)), min_size=1, max_size=8
    )
)
def test_lemma_2_a_clique_of_colors_has_an_interval_with_half_their_densities(classes):
    rho = min(1, *(density(member, [member, *others]) for member, others in classes))
    union = [interval for member, others in classes for interval in (member, *others)]
    assert max(density(member, union) for member, _ in classes) >= rho * len(classes) / Fraction(2)
