"""The best coloring that can be found in a set time, and a bound that no coloring beats."""

import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from simulator.coloring import bounds, exact
from simulator.coloring.intervals import Instance
from simulator.coloring.local_search import LocalSearch, fits_in_memory
from simulator.coloring.online import color_online
from simulator.policies.table import POLICIES

Integers = NDArray[np.int64]

_FEW = 12  # so many intervals can be tried in every way


def color_offline(instance: Instance, time_limit: float) -> tuple[Integers, int]:
    """Return each interval's color, from 1, and the lower bound. They meet when it is optimal."""
    return _Solver(instance, time_limit).solve()


class _Solver:
    def __init__(self, instance: Instance, time_limit: float) -> None:
        instance = instance.on_cliques()
        common = int(np.gcd.reduce(instance.need))
        self.instance = Instance(
            instance.first, instance.last, instance.need // common, instance.units // common
        )
        self.bound = bounds.simple_bound(self.instance)
        # A sweep from left to right. It is optimal when all bandwidths exceed half.
        self.best = self._greedy(np.argsort(instance.first, kind="stable"))
        self._search: LocalSearch | None = None
        if not self.solved:  # the clock starts once the kernels are there
            ones = np.ones(2, np.int64)
            LocalSearch(Instance(0 * ones, ones, ones, 2), np.array([1, 2]))
        self._limit, self._started = time_limit, time.perf_counter()

    @property
    def solved(self) -> bool:
        return bool(self.best.max() <= self.bound)

    def solve(self) -> tuple[Integers, int]:
        """Each stage runs until its share of the time is up, counted from the start."""
        stages = [
            (self._construct, 0.3),
            (self._bound_by_sizes, 0.4),
            (self._try_all, 1.0),
            (self._improve, 0.1),
            (self._bound_by_patterns, 0.5),
            (self._improve, 0.7),
            (self._decide, 0.9),
            (self._improve, 1.0),
        ]
        for stage, share in stages:
            deadline = self._started + share * self._limit
            if not self.solved and time.perf_counter() < deadline:
                stage(deadline)
        return self.best, self.bound

    def _greedy(self, order: Integers) -> Integers:
        colors = np.zeros(len(order), np.int64)
        colors[order] = color_online(self.instance.subset(order), POLICIES["first-fit"])
        return colors

    def _offer(self, colors: Integers) -> None:
        if colors.max() < self.best.max():
            self.best, self._search = colors, None

    def _construct(self, deadline: float) -> None:
        first, need = self.instance.first, self.instance.need
        span = self.instance.last - first
        given = np.arange(len(need))
        for keys in ((-span, -need), (-need, first), (-need * span,), (-need, -span), (given,)):
            self._offer(self._greedy(np.lexsort(keys)))
            if self.solved or time.perf_counter() >= deadline:
                return

    def _tight_links(self, deadline: float) -> Iterator[Integers]:
        """Yield the sizes on each link that might raise the bound, fullest first."""
        instance = self.instance
        load, count = instance.per_link(instance.need), instance.per_link(instance.need > 0)
        for link in np.argsort(-load, kind="stable"):
            # First-fit leaves at most one bin half empty, so lighter links cannot need more.
            if (
                self.solved
                or time.perf_counter() >= deadline
                or 2 * load[link] <= self.bound * instance.units
            ):
                return
            if count[link] > self.bound:
                yield instance.need[instance.on_link(link)]

    def _bound_by_sizes(self, deadline: float) -> None:
        for sizes in self._tight_links(deadline):
            self.bound = max(self.bound, bounds.martello_toth(sizes, self.instance.units))

    def _bound_by_patterns(self, deadline: float) -> None:
        for sizes in self._tight_links(deadline):
            if len(sizes) <= 5000:
                self.bound = bounds.pattern_bound(sizes, self.instance.units, self.bound, deadline)

    def _try_all(self, deadline: float) -> None:
        """Settle a handful of intervals by backtracking, which needs no solver."""
        instance = self.instance
        if len(instance.need) > _FEW:
            return
        order = np.argsort(-instance.need, kind="stable")
        colors = np.zeros(len(order), np.int64)
        load = np.zeros((len(order) + 1, instance.links), np.int64)

        def extend(depth: int, used: int) -> None:
            if depth == len(order):
                self._offer(colors.copy())
                return
            interval = order[depth]
            for color in range(1, used + 2):
                if (
                    max(color, used) >= self.best.max()
                    or self.solved
                    or time.perf_counter() >= deadline
                ):
                    return
                route = load[color, instance.first[interval] : instance.last[interval]]
                if route.max() + instance.need[interval] <= instance.units:
                    colors[interval] = color
                    route += instance.need[interval]
                    extend(depth + 1, max(color, used))
                    route -= instance.need[interval]

        extend(0, 0)
        if time.perf_counter() < deadline:
            self.bound = int(self.best.max())

    def _improve(self, deadline: float) -> None:
        while not self.solved and time.perf_counter() < deadline:
            if not fits_in_memory(self.instance, int(self.best.max())):
                return
            self._search = self._search or LocalSearch(self.instance, self.best)
            if (found := self._search.run(deadline)) is not None:
                self._offer(found)

    def _decide(self, deadline: float) -> None:
        """Let CP-SAT close the gap from above."""
        while exact.is_available() and not self.solved and time.perf_counter() < deadline:
            fewer = int(self.best.max()) - 1
            if not exact.is_small_enough(self.instance, fewer):
                return
            answer = exact.decide(self.instance, fewer, deadline)
            if answer is None:
                return
            if isinstance(answer, bool):
                self.bound = fewer + 1
            else:
                self._offer(answer)
