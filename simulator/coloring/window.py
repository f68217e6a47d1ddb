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
from simulator.assignment.hints import natural
from simulator.assignment.lanes import LANES
from simulator.assignment.levels import weigh
from simulator.assignment.state import FIRST_LEVEL, State
from simulator.coloring.intervals import Instance

Integers = NDArray[np.int64]


class Neighbors(NamedTuple):
    """The intervals in order of their first link, which is cut into pages of `page` links."""

    rank: Integers  # [interval]: its place in that order
    rows: NDArray[np.int32]  # [rank]: first, last, need, and color (0 until it has one)
    starting: Integers  # [link]: the first rank that starts there or later
    crossing: Integers  # the ranks that start before a page and reach into it, page by page
    crossing_start: Integers  # [page]: where its ranks begin in `crossing`
    page: int
    found: Integers  # scratch: the ranks that matter to one route


def neighbors_of(instance: Instance) -> Neighbors:
    order = np.argsort(instance.first, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    first, last = instance.first[order], instance.last[order]
    page = max(int((last - first).mean()), 1)  # so an interval crosses into one page, on average
    counts = (last - 1) // page - first // page
    owner = np.repeat(np.arange(len(order)), counts)
    pages = np.arange(len(owner)) - np.repeat(counts.cumsum() - counts - first // page - 1, counts)
    return Neighbors(
        rank=rank,
        rows=np.stack([first, last, instance.need[order], 0 * first], axis=1).astype(np.int32),
        starting=first.searchsorted(np.arange(instance.links + 1)),
        crossing=owner[pages.argsort(kind="stable")],
        crossing_start=np.append(
            0, np.bincount(pages, minlength=instance.links // page + 1).cumsum()
        ),
        page=page,
        found=np.empty_like(order),
    )


@inlined
def focus(state: State, neighbors: Neighbors, first: int, last: int) -> None:
    """Make the links of `state` from 0 on those of the route. It needs one link to spare."""
    count, links = last - first, len(state.room)
    width = min(state.counts[0]["top"] + 1, len(state.group))
    ladders = len(state.weight) // links
    # Each neighbor is entered as a change at its two ends, and the rows are then summed up.
    _clear(state.room, 0, count + 1, width)
    for ladder in range(ladders):
        _clear(state.weight, ladder * links, count + 1, state.weight.shape[1])
    for link in range(count + 1):
        state.load[link] = state.large[link] = 0
    for base in range(0, width, LANES):
        lanes.store(
            state.room, (0, base), lanes.load(state.room, (0, base)) + state.counts[0]["units"]
        )

    page = first // neighbors.page
    found = 0
    for at in range(neighbors.crossing_start[page], neighbors.crossing_start[page + 1]):
        found = _note(neighbors, found, neighbors.crossing[natural(at)], first)
    for rank in range(neighbors.starting[page * neighbors.page], neighbors.starting[last]):
        found = _note(neighbors, found, rank, first)
    for at in range(found):
        _enter(state, neighbors, neighbors.found[at], first, last)

    _sum_rows(state.room, 0, count + 1, width)
    for ladder in range(ladders):
        _sum_rows(state.weight, ladder * links, count + 1, state.weight.shape[1])
    for link in range(count):
        state.load[link + 1] += state.load[link]
        state.large[link + 1] += state.large[link]


@inlined
def _note(neighbors: Neighbors, found: int, rank: int, first: int) -> int:
    """Keep a colored interval that reaches the route. With no branch, the cache misses overlap."""
    neighbors.found[natural(found)] = rank = natural(rank)
    return found + int((neighbors.rows[rank, 3] > 0) & (neighbors.rows[rank, 1] > first))


@inlined
def _enter(state: State, neighbors: Neighbors, rank: int, first: int, last: int) -> None:
    rows, rank = neighbors.rows, natural(rank)
    need, channel = rows[rank, 2], natural(rows[rank, 3] - 1)
    is_large = 2 * need > state.counts[0]["units"]
    for end, sign in ((max(rows[rank, 0], first), 1), (min(rows[rank, 1], last), -1)):
        link = natural(end - first)
        state.room[link, channel] -= sign * need
        state.load[link] += sign * need
        state.large[link] += sign * is_large
        if state.group[channel] >= FIRST_LEVEL:
            weigh(state, state.group[channel], link, link + 1, need, sign)


@inlined
def _clear(array: NDArray[Any], start: int, count: int, width: int) -> None:
    for row in range(start, start + count):
        for base in range(0, width, LANES):
            lanes.store(array, (row, base), lanes.load(array, (row, base)) * 0)


@inlined
def _sum_rows(array: NDArray[Any], start: int, count: int, width: int) -> None:
    for row in range(start + 1, start + count):
        for base in range(0, width, LANES):
            lanes.store(
                array,
                (row, base),
                lanes.load(array, (row, base)) + lanes.load(array, (row - 1, base)),
            )
