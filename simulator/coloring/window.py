"""Showing a policy just one route of a very long line.

A million short intervals make half a million links, and the whole state would fill gigabytes. But
most policies look only at the request's route. So the state holds that route alone, and is rebuilt
for each interval from its colored neighbors, within the processor's cache.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.levels import weigh
from simulator.channels.state import FIRST_LEVEL, LADDERS, State
from simulator.coloring.intervals import Instance
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural, prefetch, short_loop
from simulator.compiled.kernels import inlined
from simulator.compiled.lanes import LANES

Integers = NDArray[np.int64]


_FIRST, _LAST, _NEED, _CHANNEL = range(4)
_START, _STOP = range(2)


class Neighbors(NamedTuple):
    """The line is cut into pages of `page` links. Each holds the colored intervals that meet it.

    So the neighbors of a route lie together in memory, in whatever order the intervals come. Page p
    has two lists of copies: 2p for intervals that enter from the left, and 2p + 1 for the others.
    """

    first: Integers  # [interval]
    last: Integers
    need: Integers
    rows: NDArray[np.int32]  # [copy]: _FIRST, _LAST, _NEED and _CHANNEL
    lists: NDArray[np.int64]  # [list]: the _START and _STOP of its rows so far
    found: Integers  # scratch: the rows that matter to one route
    page: int


def neighbors_of(instance: Instance) -> Neighbors:
    """Return empty lists, each with room for all the copies that it will get."""
    first, last, need = map(np.array, (instance.first, instance.last, instance.need))
    page = max(int((last - first).mean()), 1)  # so an interval has two copies, on average
    pages = instance.links // page + 1
    starting = np.bincount(first // page, minlength=pages)
    staying = starting - np.bincount((last - 1) // page, minlength=pages)
    sizes = np.stack([staying.cumsum() - staying, starting], axis=1).ravel()
    lists = np.repeat((sizes.cumsum() - sizes)[:, None], 2, axis=1)
    rows = np.empty((sizes.sum(), 4), np.int32)
    return Neighbors(first, last, need, rows, lists, np.empty(len(need) + 1, np.int64), page)


@inlined
def _lists_of(neighbors: Neighbors, first: int, last: int) -> tuple[int, int]:
    """Return the range of the lists on the pages that a route meets."""
    return natural(2 * (first // neighbors.page)), natural(2 * ((last - 1) // neighbors.page) + 2)


@inlined
def look_ahead(neighbors: Neighbors, index: int) -> None:
    """Start to fetch the rows of the next interval's pages, and the lists of the one after it."""
    if index + 2 < len(neighbors.first):
        low, high = _lists_of(neighbors, neighbors.first[index + 2], neighbors.last[index + 2])
        prefetch(neighbors.lists, low)
        prefetch(neighbors.lists, high - 1)
        low, high = _lists_of(neighbors, neighbors.first[index + 1], neighbors.last[index + 1])
        for own in range(low, high):
            stop = neighbors.lists[own, _STOP]
            prefetch(neighbors.rows, stop)  # where the interval itself may go
            if own == low or own % 2:
                for row in range(neighbors.lists[own, _START], stop, 4):
                    short_loop()
                    prefetch(neighbors.rows, row)


@inlined
def add_neighbor(neighbors: Neighbors, first: int, last: int, need: int, channel: int) -> None:
    low, high = _lists_of(neighbors, first, last)
    for entering in range(low, high, 2):
        own = entering + (entering == low)
        row = natural(neighbors.lists[own, _STOP])
        neighbors.lists[own, _STOP] += 1
        neighbors.rows[row, _FIRST], neighbors.rows[row, _LAST] = first, last
        neighbors.rows[row, _NEED], neighbors.rows[row, _CHANNEL] = need, channel


@inlined
def focus(state: State, neighbors: Neighbors, first: int, last: int) -> tuple[int, int]:
    """Make the links of `state` from 0 on those of the route. It needs one link to spare.

    Returns how many channels and levels that touched, for `blank`, which must follow.
    """
    rows, found = neighbors.rows, 0
    low, high = _lists_of(neighbors, first, last)
    for own in range(low, high):
        if own == low or own % 2:  # what enters a later page was met on an earlier one
            for row in range(natural(neighbors.lists[own, _START]), neighbors.lists[own, _STOP]):
                neighbors.found[natural(found)] = row  # kept only if the count moves: no branch
                found += (rows[row, _LAST] > first) & (rows[row, _FIRST] < last)
    # Each neighbor is entered as a change at its two ends, and the rows are then summed up.
    channels = groups = 0
    for at in range(found):
        channel = _enter(state, neighbors, neighbors.found[at], first, last)
        channels, groups = max(channels, channel + 1), max(groups, state.group[channel])
    count, levels = last - first, level_count(groups)
    _sum_rows(state.room, 0, count, channels, state.counts[0]["units"])
    for row in range(0, len(state.levels.weight), len(state.room)):
        _sum_rows(state.levels.weight, row, count, levels, 0)
    for link in range(count):
        state.load[link + 1] += state.load[link]
        state.large[link + 1] += state.large[link]
    return channels, levels


@inlined
def level_count(group: int) -> int:
    """Return the number of levels up to that of `group`."""
    return (group - FIRST_LEVEL) // LADDERS + 1


@inlined
def blank(state: State, count: int, channels: int, levels: int) -> None:
    """Empty the first `count` links again, within so many channels and levels."""
    _fill_rows(state.room, 0, count, channels, state.counts[0]["units"])
    for row in range(0, len(state.levels.weight), len(state.room)):
        _fill_rows(state.levels.weight, row, count, levels, 0)
    for link in range(count):
        state.load[link] = state.large[link] = 0


@inlined
def _enter(state: State, neighbors: Neighbors, row: int, first: int, last: int) -> int:
    """Enter one neighbor, and return its channel."""
    rows, row = neighbors.rows, natural(row)
    need, channel = rows[row, _NEED], natural(rows[row, _CHANNEL])
    is_large = 2 * need > state.counts[0]["units"]
    for end, sign in ((max(rows[row, _FIRST], first), 1), (min(rows[row, _LAST], last), -1)):
        link = natural(end - first)
        state.room[link, channel] -= sign * need
        state.load[link] += sign * need
        state.large[link] += sign * is_large
        if state.group[channel] >= FIRST_LEVEL:
            weigh(state, state.group[channel], link, link + 1, need, sign)
    return int(channel)


@inlined
def _fill_rows(array: NDArray[Any], start: int, count: int, width: int, empty: int) -> None:
    vector = lanes.load(array, (start, 0)) * 0 + empty
    for row in range(start, start + count):
        for base in range(0, width, LANES):
            short_loop()
            lanes.store(array, (row, base), vector)


@inlined
def _sum_rows(array: NDArray[Any], start: int, count: int, width: int, empty: int) -> None:
    """Turn changes from `empty` into running totals. The row after the last comes to `empty`."""
    for base in range(0, width, LANES):
        total = lanes.load(array, (start, base))
        for row in range(start + 1, start + count + 1):
            total = total + (lanes.load(array, (row, base)) - empty)
            lanes.store(array, (row, base), total)
