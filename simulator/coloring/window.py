"""Showing a policy just one route of a very long line.

A million short intervals make half a million links, and the whole state would fill gigabytes. But
most policies look only at the request's route. So the state holds that route alone, and is rebuilt
for each interval from its colored neighbors, within the processor's cache.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.assignment import lanes
from simulator.assignment.compiler import inlined
from simulator.assignment.hints import natural, prefetch, short_loop
from simulator.assignment.lanes import LANES
from simulator.assignment.levels import weigh
from simulator.assignment.state import FIRST_LEVEL, LADDERS, State
from simulator.coloring.intervals import Instance

Integers = NDArray[np.int64]


_FIRST, _LAST, _NEED, _COLOR = range(4)


class Neighbors(NamedTuple):
    """The line is cut into pages of `page` links. Each has a copy of every interval that meets it.

    So the neighbors of a route lie together in memory, in whatever order the intervals come.
    """

    first: Integers  # [interval]
    last: Integers
    need: Integers
    rows: NDArray[np.int32]  # [copy]: _FIRST, _LAST, _NEED, and _COLOR (0 until it has one)
    # Page p's rows begin at item 2p. Those of intervals that start on it begin at item 2p + 1.
    bounds: Integers
    copies: Integers  # the rows of interval 0, then those of interval 1, ...
    copies_start: Integers  # [interval]: where its rows begin in `copies`
    found: Integers  # scratch: the rows that matter to one route
    page: int


def neighbors_of(instance: Instance) -> Neighbors:
    first, last, need = map(np.array, (instance.first, instance.last, instance.need))
    page = max(int((last - first).mean()), 1)  # so an interval has two copies, on average
    counts = (last - 1) // page - first // page + 1
    copies_start = np.append(0, counts.cumsum())
    step = np.arange(copies_start[-1]) - np.repeat(copies_start[:-1], counts)
    part = 2 * (np.repeat(first // page, counts) + step) + (step == 0)
    copies = np.empty_like(part)
    copies[part.argsort()] = np.arange(len(part))
    columns = np.stack([first, last, need, 0 * need], axis=1).astype(np.int32)
    rows = np.empty((len(copies), 4), np.int32)
    rows[copies] = np.repeat(columns, counts, axis=0)
    bounds = np.append(0, np.bincount(part, minlength=2 * (instance.links // page + 1)).cumsum())
    return Neighbors(
        first,
        last,
        need,
        rows,
        bounds,
        copies,
        copies_start,
        np.empty(len(need) + 1, np.int64),
        page,
    )


@inlined
def look_ahead(neighbors: Neighbors, index: int) -> None:
    """Start to fetch the pages of the next interval, and the bounds of the one after it."""
    if index + 2 < len(neighbors.first):
        prefetch(neighbors.bounds, 2 * (neighbors.first[index + 2] // neighbors.page))
        start = neighbors.bounds[2 * (neighbors.first[index + 1] // neighbors.page)]
        stop = neighbors.bounds[2 * ((neighbors.last[index + 1] - 1) // neighbors.page) + 2]
        for row in range(start, stop, 4):
            prefetch(neighbors.rows, row)


@inlined
def note_color(neighbors: Neighbors, index: int, color: int) -> None:
    for at in range(neighbors.copies_start[index], neighbors.copies_start[index + 1]):
        neighbors.rows[neighbors.copies[at], _COLOR] = color


@inlined
def focus(state: State, neighbors: Neighbors, first: int, last: int) -> tuple[int, int]:
    """Make the links of `state` from 0 on those of the route. It needs one link to spare.

    Returns how many channels and levels that touched, for `blank`, which must follow.
    """
    rows, bounds, found = neighbors.rows, neighbors.bounds, 0
    first_page = first // neighbors.page
    for page in range(first_page, (last - 1) // neighbors.page + 1):
        for row in range(natural(bounds[2 * page + (page > first_page)]), bounds[2 * page + 2]):
            neighbors.found[natural(found)] = row  # kept only if the count moves: no branch
            found += (
                (rows[row, _COLOR] > 0) & (rows[row, _LAST] > first) & (rows[row, _FIRST] < last)
            )

    # Each neighbor is entered as a change at its two ends, and the rows are then summed up.
    channels = groups = 0
    for at in range(found):
        channel = _enter(state, neighbors, neighbors.found[at], first, last)
        channels, groups = max(channels, channel + 1), max(groups, state.group[channel])
    count, levels = last - first, level_count(groups)
    _sum_rows(state.room, 0, count, channels, state.counts[0]["units"])
    for row in range(0, len(state.weight), len(state.room)):
        _sum_rows(state.weight, row, count, levels, 0)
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
    for row in range(0, len(state.weight), len(state.room)):
        _fill_rows(state.weight, row, count, levels, 0)
    for link in range(count):
        state.load[link] = state.large[link] = 0


@inlined
def _enter(state: State, neighbors: Neighbors, row: int, first: int, last: int) -> int:
    """Enter one neighbor, and return its channel."""
    rows, row = neighbors.rows, natural(row)
    need, channel = rows[row, _NEED], natural(rows[row, _COLOR] - 1)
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
