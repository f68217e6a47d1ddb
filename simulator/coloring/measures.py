"""The measures of Section 2 of the paper. Intervals are closed, and (start, end, bandwidth).

Bandwidths are summed as they are given: pass fractions for exact densities.
"""

from collections.abc import Iterable, Sequence
from typing import Any

Interval = tuple[Any, Any, Any]


def density_at(point: Any, intervals: Iterable[Interval]) -> Any:
    """D(r | L): the bandwidth of the intervals that contain the point."""
    return sum(bandwidth for start, end, bandwidth in intervals if start <= point <= end)


def max_density(intervals: Sequence[Interval]) -> Any:
    """D(L): the highest density at any point."""
    return max((density_at(start, intervals) for start, _, _ in intervals), default=0)


def density(interval: Interval, intervals: Sequence[Interval]) -> Any:
    """D(i | L): the lowest density at any point of the interval."""
    left, right, _ = interval
    # The density only falls just after an end.
    drops = (end for _, end, _ in intervals if left <= end < right)
    after = (sum(b for start, end, b in intervals if start <= drop < end) for drop in drops)
    return min([density_at(left, intervals), *after])


def height(interval: Interval, intervals: Iterable[Interval]) -> int:
    """h(i | L): the length of the longest chain that lies wholly left of the interval."""
    return _longest_chain(other for other in intervals if other[1] < interval[0])


def depth(interval: Interval, intervals: Iterable[Interval]) -> int:
    """d(i | L): the length of the longest chain that lies wholly right of the interval."""
    return _longest_chain(other for other in intervals if other[0] > interval[1])


def centrality(interval: Interval, intervals: Sequence[Interval]) -> int:
    """c(i | L): the lesser of height and depth."""
    return min(height(interval, intervals), depth(interval, intervals))


def _longest_chain(intervals: Iterable[Interval]) -> int:
    length, reached = 0, None
    for start, end, _ in sorted(intervals, key=lambda interval: interval[1]):
        if reached is None or start > reached:
            length, reached = length + 1, end
    return length
