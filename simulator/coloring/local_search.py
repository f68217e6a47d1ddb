"""A search for a coloring with a set number of colors.

Every interval always has a color, and colors may be overloaded. A step picks an overloaded color
on a link and makes the move or swap there that lowers the weighted overload most. When none does,
that place weighs more from then on, which pushes the search out of its local minimum.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.coloring.intervals import Instance
from simulator.compiled.kernels import Kernel, inlined
from simulator.compiled.pace import Pace
from simulator.compiled.splitmix import scramble

Integers = NDArray[np.int64]

MOST_CELLS = 10_000_000  # colors x links, and intervals x their links
_FORGETTING = 200  # the weights are halved after this many steps for each color
_STEP, _OVERLOADED, _DRAWS = range(3)


class Search(NamedTuple):
    """A cell is color x links + link."""

    first: Integers
    last: Integers
    need: Integers
    cover: Integers  # the intervals over link 0, then those over link 1, ...
    cover_start: Integers  # [link]: where its intervals begin in `cover`
    color: Integers  # [interval], from 0
    rests_until: Integers  # [interval]: the step before which it moves only for a gain
    excess: Integers  # [color, link]: load less capacity
    weight: Integers  # [color, link]
    overloaded: Integers  # the cells with an excess above zero, in no order
    position: Integers  # [cell]: where it is in `overloaded`
    counters: Integers  # by _STEP, _OVERLOADED and _DRAWS
    toll: int  # what any overload costs on top of its size


@inlined
def _draw(search: Search, below: int) -> int:
    search.counters[_DRAWS] += 1
    return scramble(0, search.counters[_DRAWS]) % below


@inlined
def _cost(search: Search, color: int, first: int, last: int, change: int) -> int:
    """Return what the weighted overload gains when a color's load on some links changes."""
    total = 0
    for link in range(np.uint64(first), np.uint64(max(first, last))):  # unsigned, to vectorize
        old = search.excess[color, link]
        new = old + change
        gain = (new + search.toll if new > 0 else 0) - (old + search.toll if old > 0 else 0)
        total += search.weight[color, link] * gain
    return total


@inlined
def _exchange_cost(search: Search, color: int, leaving: int, coming: int) -> int:
    """Return `_cost` for replacing one interval with another that overlaps it."""
    first, last, need = search.first, search.last, search.need
    low, high = max(first[leaving], first[coming]), min(last[leaving], last[coming])
    left = -need[leaving] if first[leaving] < low else need[coming]
    right = -need[leaving] if last[leaving] > high else need[coming]
    return (
        _cost(search, color, min(first[leaving], first[coming]), low, left)
        + _cost(search, color, low, high, need[coming] - need[leaving])
        + _cost(search, color, high, max(last[leaving], last[coming]), right)
    )


@inlined
def _shift(search: Search, interval: int, color: int, change: int) -> None:
    for link in range(search.first[interval], search.last[interval]):
        was_over = search.excess[color, link] > 0
        search.excess[color, link] += change
        if was_over != (search.excess[color, link] > 0):
            cell = color * search.excess.shape[1] + link
            count = search.counters[_OVERLOADED]
            if was_over:
                moved = search.overloaded[count - 1]
                search.overloaded[search.position[cell]] = moved
                search.position[moved] = search.position[cell]
            else:
                search.overloaded[count], search.position[cell] = cell, count
            search.counters[_OVERLOADED] += -1 if was_over else 1


@inlined
def _recolor(search: Search, interval: int, color: int) -> None:
    _shift(search, interval, search.color[interval], -search.need[interval])
    _shift(search, interval, color, search.need[interval])
    search.color[interval] = color
    search.rests_until[interval] = search.counters[_STEP] + 2 + _draw(search, 8)


@inlined
def _best_change(search: Search, color: int, link: int) -> tuple[int, int, int, int]:
    """Return the cost, the interval, its new color, and the interval that it swaps with or -1."""
    colors, step = len(search.excess), search.counters[_STEP]
    start, stop = search.cover_start[link], search.cover_start[link + 1]
    best, ties = (1, -1, -1, -1), 0
    for at in range(start, stop):
        interval = search.cover[at]
        if search.color[interval] != color:
            continue
        first, last, need = search.first[interval], search.last[interval], search.need[interval]
        relief = _cost(search, color, first, last, -need)
        # The options are each color to move to, and then each interval here to swap with.
        for option in range(colors + stop - start):
            other = -1 if option < colors else search.cover[start + option - colors]
            target = option if other < 0 else search.color[other]
            if target == color or (other >= 0 and search.need[other] > need):
                continue
            if other < 0:
                cost = relief + _cost(search, target, first, last, need)
            else:
                cost = _exchange_cost(search, color, interval, other)
                cost += _exchange_cost(search, target, other, interval)
            resting = search.rests_until[interval] > step or (
                other >= 0 and search.rests_until[other] > step
            )
            if cost > best[0] or cost > 0 or (cost == 0 and resting):
                continue
            ties = ties + 1 if cost == best[0] else 1
            if _draw(search, ties) == 0:
                best = (cost, interval, target, other)
    return best


def _steps(search: Search, steps: int) -> int:
    """Take up to `steps` steps, and return the number of cells that are still overloaded."""
    colors, links = search.excess.shape
    for _ in range(steps):
        if search.counters[_OVERLOADED] == 0:
            break
        search.counters[_STEP] += 1
        cell = search.overloaded[_draw(search, search.counters[_OVERLOADED])]
        color, link = cell // links, cell % links
        cost, interval, target, other = _best_change(search, color, link)
        if cost >= 0:
            search.weight[color, link] += 1
        if interval >= 0:
            _recolor(search, interval, target)
            if other >= 0:
                _recolor(search, other, color)
        if search.counters[_STEP] % (_FORGETTING * colors) == 0:
            for each in range(colors):
                for place in range(links):
                    search.weight[each, place] = (search.weight[each, place] + 1) // 2
    return int(search.counters[_OVERLOADED])


_KERNEL = Kernel(_steps, "local-search")


def fits_in_memory(instance: Instance, colors: int) -> bool:
    return max(colors * instance.links, int((instance.last - instance.first).sum())) <= MOST_CELLS


class LocalSearch:
    """Looks for a coloring with one color fewer than `colors` (from 1) has."""

    def __init__(self, instance: Instance, colors: Integers) -> None:
        first, last, need, links = instance.first, instance.last, instance.need, instance.links
        spans = last - first
        owner = np.repeat(np.arange(len(need)), spans)
        link = np.arange(len(owner)) - np.repeat(spans.cumsum() - spans - first, spans)
        cover_start = np.append(0, np.bincount(link, minlength=links).cumsum())

        # The emptiest color goes, and each of its intervals goes where it overloads least.
        count = int(colors.max()) - 1
        dropped = int(np.bincount(colors - 1, need * spans).argmin())
        color = np.where(colors - 1 == count, dropped, colors - 1)
        homeless = colors - 1 == dropped
        excess = np.full((count, links), -instance.units)
        placed = ~homeless[owner]
        np.add.at(excess, (color[owner[placed]], link[placed]), need[owner[placed]])
        for interval in np.flatnonzero(homeless):
            route = excess[:, first[interval] : last[interval]]
            color[interval] = (route + need[interval]).clip(0, need[interval]).sum(axis=1).argmin()
            route[color[interval]] += need[interval]

        cells = np.flatnonzero(excess > 0)
        overloaded, position = np.zeros((2, excess.size), np.int64)
        overloaded[: len(cells)], position[cells] = cells, np.arange(len(cells))
        self._search = Search(
            first=np.array(first),
            last=np.array(last),
            need=np.array(need),
            cover=owner[link.argsort(kind="stable")],
            cover_start=cover_start,
            color=color,
            rests_until=np.zeros_like(color),
            excess=excess,
            weight=np.ones_like(excess),
            overloaded=overloaded,
            position=position,
            counters=np.array([0, len(cells), 0]),
            toll=instance.units // 10,
        )
        self._kernel = _KERNEL.prepare(self._search, 0)
        self._pace = Pace()

    def run(self, deadline: float) -> Integers | None:
        """Return the coloring, or None when time is up. The search can then be run further."""
        while self._kernel(self._search, self._pace.begin()):
            self._pace.end()
            if time.perf_counter() >= deadline:
                return None
        return np.unique(self._search.color, return_inverse=True)[1] + 1
