"""Intervals with end points of any ordered kind, as routes on a line of links."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topologies.errors import InputError


@dataclass(frozen=True)
class Instance:
    """Interval i holds `need[i]` of `units` on the links from `first[i]` up to `last[i]`."""

    first: NDArray[np.int64]
    last: NDArray[np.int64]
    need: NDArray[np.int64]
    units: int

    @classmethod
    def ranked(
        cls, starts: NDArray[Any], ends: NDArray[Any], need: NDArray[Any], units: int, closed: bool
    ) -> "Instance":
        """Return the instance with one link between each two neighboring end points."""
        try:
            points = np.concatenate([starts, ends])
            valid = np.asarray(ends >= starts if closed else ends > starts, dtype=bool)
            ranks = np.unique(points, return_inverse=True)[1]
        except TypeError as error:
            raise InputError(f"the end points cannot be compared: {error}") from None
        if not valid.all():
            index = int(valid.argmin())
            raise InputError(f"interval {index + 1}: {why_empty(starts[index], ends[index])}")
        if closed:  # the end moves to just after its point
            ranks = np.unique(
                2 * ranks + (np.arange(len(ranks)) >= len(starts)), return_inverse=True
            )[1]
        return cls(ranks[: len(starts)], ranks[len(starts) :], need.astype(np.int64), units)

    @property
    def links(self) -> int:
        return int(self.last.max(initial=1))

    def on_cliques(self) -> "Instance":
        """Return the instance with one link for each maximal set of overlapping intervals.

        Any other link carries a subset of one of those, so it never decides whether a request fits.
        """
        size = self.links + 1
        opens = np.bincount(self.first, minlength=size) > 0
        closes = np.bincount(self.last, minlength=size) > 0
        # A clique is complete where an interval closes, if any has opened since the last close.
        opened = np.append(0, opens.cumsum())[np.flatnonzero(closes)]
        complete = np.zeros(size, bool)
        complete[closes] = np.diff(opened, prepend=0) > 0
        before = complete.cumsum()
        return Instance(before[self.first], before[self.last], self.need, self.units)

    def subset(self, rows: NDArray[Any]) -> "Instance":
        return Instance(self.first[rows], self.last[rows], self.need[rows], self.units)

    def per_link(self, weights: NDArray[Any]) -> NDArray[np.int64]:
        """Return the sum of the intervals' `weights` on each link."""
        change = np.zeros(self.links + 1, np.int64)
        np.add.at(change, self.first, weights.astype(np.int64))
        np.subtract.at(change, self.last, weights.astype(np.int64))
        return change.cumsum()[:-1]

    def on_link(self, link: int) -> NDArray[np.intp]:
        return np.flatnonzero((self.first <= link) & (link < self.last))


def why_empty(start: Any, end: Any) -> str:
    if start == end:
        return f"it ends where it starts, at {start}, so it is empty. For points, use closed=True"
    return f"the end {end} is not after the start {start}"
