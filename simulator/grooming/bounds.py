"""What no design can beat. Lit circuits count as if they could move, which only lowers a bound."""

import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from simulator.coloring.bounds import martello_toth, pattern_bound
from simulator.grooming.problem import Integers, Problem, counts_of

_MOST_LP_NODES = 24
_MOST_LP_SIZES = 24


class Bounds:
    """Every bound follows from the problem alone, and from no clock."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lit = counts_of(problem, problem.lit)
        self._sizes, kind = np.unique(problem.need, return_inverse=True)
        self._kind, self._known = kind, dict[bytes, int]()

    def _bins(self, rows: Integers, exactly: bool = False) -> int:
        """Return the lightpaths that these circuits need, if all must pass one place."""
        need, units = self._problem.need[rows], self._problem.units
        key = np.bincount(self._kind[rows]).tobytes() + bytes([exactly])
        if key not in self._known:
            bins = martello_toth(need, units) if len(need) else 0
            if bins:  # no bin holds more than so many of a size, or of anything larger
                sizes = np.sort(need)
                bins = max(bins, int((-(-np.arange(len(sizes), 0, -1) // (units // sizes))).max()))
            if exactly and 0 < len(need) <= 2000 and len(self._sizes) <= _MOST_LP_SIZES:
                bins = pattern_bound(need, units, bins, math.inf)
            self._known[key] = bins
        return self._known[key]

    def _across(self, link: int) -> Integers:
        return np.flatnonzero((self._problem.first <= link) & (link < self._problem.last))

    @functools.cached_property
    def channels(self) -> int:
        across = [self._across(link) for link in range(self._problem.nodes - 1)]
        fullest = sorted(across, key=self._bins, reverse=True)[:5]
        return max(self._lit.channels, *(self._bins(rows, exactly=True) for rows in fullest))

    def ports(self, channels: int | None) -> int:
        """Return a bound for the designs on at most so many channels."""
        problem = self._problem
        if channels is not None and channels < self.channels:
            channels = None  # there is no such design, so speak of those on any number
        # A circuit that leaves no room for another has a lightpath to itself, from end to end.
        alone = problem.need + problem.need.min() > problem.units
        lightpaths = int(alone.sum())
        if not alone.all():
            spare = np.full(problem.nodes - 1, np.inf if channels is None else channels)
            spare -= [alone[self._across(link)].sum() for link in range(problem.nodes - 1)]
            small = problem.nodes <= _MOST_LP_NODES
            lightpaths += max(
                self._by_sweep(~alone, spare), self._by_cuts(~alone, spare) if small else 0
            )
        return max(2 * lightpaths, self._lit.ports)

    def _by_sweep(self, shared: NDArray[np.bool_], spare: NDArray[np.float64]) -> int:
        """Count the lightpaths that must start, if each runs on for as long as it may."""
        problem, running, started = self._problem, 0, 0
        for node in range(problem.nodes - 1):
            across = self._across(node)
            running -= self._bins(np.flatnonzero(shared & (problem.last == node)))
            starting = max(
                self._bins(np.flatnonzero(shared & (problem.first == node))),
                self._bins(across[shared[across]]) - running,
            )
            started, running = started + starting, min(running + starting, spare[node])
        return int(started)

    def _by_cuts(self, shared: NDArray[np.bool_], spare: NDArray[np.float64]) -> int:
        """Solve a linear program over the number of lightpaths between each two nodes.

        What starts in a stretch of nodes and ends beyond it needs lightpaths that do the same, and
        so does what enters the stretch to end in it. And all traffic must flow to its ends.
        """
        from scipy import sparse
        from scipy.optimize import linprog

        problem = self._problem
        first, last, nodes = problem.first, problem.last, problem.nodes
        start, end = np.triu_indices(nodes, 1)
        rows, least = [], []
        for low, high in itertools.combinations_with_replacement(range(nodes), 2):
            for ours, theirs in (
                (
                    (low <= first) & (first <= high) & (high < last),
                    (low <= start) & (start <= high) & (high < end),
                ),
                (
                    (first < low) & (low <= last) & (last <= high),
                    (start < low) & (low <= end) & (end <= high),
                ),
            ):
                rows.append(-1.0 * theirs)
                least.append(-self._bins(np.flatnonzero(shared & ours)))
        for link in np.flatnonzero(np.isfinite(spare)):
            rows.append(1.0 * ((start <= link) & (link < end)))
            least.append(spare[link])
        supply = np.zeros((nodes, nodes))  # [source, node]
        share = problem.need[shared] / problem.units
        np.add.at(supply, (first[shared], first[shared]), share)
        np.add.at(supply, (first[shared], last[shared]), -share)
        arcs = sparse.eye_array(len(start))
        leaving = sparse.csr_array(
            1.0 * (np.arange(nodes)[:, None] == start) - (np.arange(nodes)[:, None] == end)
        )
        flows = sparse.block_diag([leaving] * nodes)
        solved = linprog(
            np.append(np.ones(len(start)), np.zeros(nodes * len(start))),
            A_ub=sparse.bmat(
                [[sparse.csr_array(np.array(rows)), None], [-arcs, sparse.hstack([arcs] * nodes)]]
            ),
            b_ub=np.append(least, np.zeros(len(start))),
            A_eq=sparse.hstack([sparse.csr_array((nodes * nodes, len(start))), flows]),
            b_eq=supply.ravel(),
        )
        return math.ceil(solved.fun - 1e-4) if solved.success else 0
