"""A design as the search holds it: what is free where, and what a circuit would cost there.

A lightpath starts at each node of a channel where a circuit ends and the next link is busy. Lit
circuits take their room here, but are in no list, so nothing can move them.

On a long line, each GROUP of nodes has a row of its own in `room` and `tolls`, after the nodes'
rows. A route is then a few groups and the nodes at its two ends.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import aligned, padded
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined, outlined
from simulator.compiled.lanes import LANES
from simulator.compiled.splitmix import scramble
from simulator.grooming.problem import UNPLACED, Integers, Problem, usage_of

GROUP = 8
_FEWEST_GROUPED = 32  # nodes
_ADDS = 16  # in a toll, the bits below this count the cuts; those above, the cuts before idle links

#: No channel from `top` on has been used yet.
_TOTALS = np.dtype(
    [(name, np.int64) for name in ("units", "width", "top", "lightpaths", "used", "draws")]
)


class Packing(NamedTuple):
    """The movable circuits on `width` channels. The last list holds those that are unplaced."""

    totals: NDArray[Any]  # one record of _TOTALS
    first: Integers  # [circuit]
    last: Integers
    need: Integers
    channel: Integers
    room: NDArray[np.int32]  # [row, channel]: the least on the links to the right; 0 on the padding
    tolls: NDArray[np.int32]  # [row, channel]: what passing its nodes would cost
    rows: Integers  # scratch: those of one route
    ends: NDArray[np.int32]  # [node, channel]: the circuits that end here
    may_end: NDArray[np.int32]  # [node, channel]: 0 where no circuit may end, else the units
    members: NDArray[np.int32]  # [channel]: its circuits, lit ones included
    head: Integers  # [channel]: its first movable circuit, or UNPLACED
    after: Integers  # [circuit]: the next in its list
    before: Integers


class Taste(NamedTuple):
    """What a place for a circuit costs, in lightpaths."""

    lightpath: float
    channel: float  # for an empty one
    slack: float  # for each channel's worth of room that is left on the route
    stop: float  # for each cut that the circuit passes
    noise: float


def new_packing(problem: Problem, width: int, key: int) -> Packing:
    """Return the lit circuits on `width` channels, with every other circuit in no list yet."""
    free = problem.subset(problem.lit == UNPLACED)
    lit, load, cut = usage = usage_of(problem, problem.lit)
    shape = (
        problem.nodes,
        padded(width) | LANES,
    )  # with an odd count of vectors, a column stays cached
    room, ends, may_end = (aligned(shape, np.int32) for _ in range(3))
    members = aligned(shape[1:], np.int32)
    room[:, :width] = may_end[:, :width] = problem.units
    if problem.no_cuts:
        may_end[:, lit] *= ~usage.passing.T
    room[:, lit], ends[:, lit], members[lit] = problem.units - load.T, cut.T, 1
    tolls = (ends > 0) * (1 + (room == problem.units) * (1 << _ADDS))
    room, tolls = _with_groups(room, np.min), _with_groups(tolls, np.sum)
    top, lightpaths = lit.max(initial=-1) + 1, (cut & (load > 0)).sum()
    totals = np.array([(problem.units, width, top, lightpaths, len(lit), key)], _TOTALS)
    channel, after, before = np.full((3, len(free.need)), UNPLACED)
    head = np.full(width + 1, UNPLACED)
    circuits = (free.first, free.last, free.need, channel)
    rows = np.zeros(problem.nodes, np.int64)
    return Packing(
        totals, *circuits, room, tolls, rows, ends, may_end, members, head, after, before
    )


def _with_groups(by_node: NDArray[np.int32], join: Callable[..., Any]) -> NDArray[np.int32]:
    nodes, width = by_node.shape
    groups = nodes // GROUP * (nodes >= _FEWEST_GROUPED)
    whole = aligned((nodes + groups, width), np.int32)
    whole[:nodes], whole[nodes:] = (
        by_node,
        join(by_node[: groups * GROUP].reshape(-1, GROUP, width), 1),
    )
    return whole


@inlined
def draw(packing: Packing, below: int) -> int:
    totals = packing.totals[0]
    totals["draws"] += 1
    number: int = natural((scramble(0, totals["draws"]) >> 32) * below >> 31)
    return number


@inlined
def chance(packing: Packing) -> float:
    return (draw(packing, 2**30) + 0.5) / 2**30


@outlined
def _shift(packing: Packing, circuit: int, channel: int, sign: int) -> None:
    totals, room, nodes = packing.totals[0], packing.room, len(packing.ends)
    first, last = natural(packing.first[circuit]), natural(packing.last[circuit])
    units, need = totals["units"], sign * packing.need[circuit]
    packing.ends[first, channel] += sign
    packing.ends[last, channel] += sign
    for link in range(first, last):
        short_loop()
        left = room[natural(link), channel] - need
        room[natural(link), channel] = left
        if max(left, left + need) == units and link > first:  # it was idle, or is now
            _set_toll(packing, natural(link), channel)
    _set_toll(packing, first, channel)
    _set_toll(packing, last, channel)
    for group in range(first // GROUP, min((last - 1) // GROUP + 1, len(room) - nodes)):
        short_loop()
        least = units
        for link in range(GROUP):
            least = min(least, room[natural(group * GROUP + link), channel])
        room[natural(nodes + group), channel] = least
    totals["top"] = max(totals["top"], channel + 1)
    totals["used"] -= packing.members[channel] > 0
    packing.members[channel] += sign
    totals["used"] += packing.members[channel] > 0


@inlined
def _set_toll(packing: Packing, node: int, channel: int) -> None:
    """Bring a node's toll up to date, and the count of lightpaths with it."""
    totals, before = packing.totals[0], packing.tolls[node, channel]
    is_idle = packing.room[node, channel] == totals["units"]
    toll = (packing.ends[node, channel] > 0) * (1 + (is_idle << _ADDS))
    packing.tolls[node, channel] = toll
    totals["lightpaths"] += (toll == 1) - (before == 1)
    group = len(packing.ends) + node // GROUP
    if group < len(packing.tolls):
        packing.tolls[natural(group), channel] += toll - before


@inlined
def _list_rows(packing: Packing, first: int, last: int) -> tuple[int, int]:
    """Fill in the `rows` that make up a route, groups first. Returns how many, and the groups."""
    nodes, low, high = len(packing.ends), (first + GROUP - 1) // GROUP, last // GROUP
    count = groups = max(high - low, 0) * (len(packing.room) > nodes)
    for at in range(groups):
        short_loop()
        packing.rows[at] = nodes + low + at
    while first < last:
        if groups and first == low * GROUP:
            first = high * GROUP
        else:
            packing.rows[natural(count)] = first
            first, count = first + 1, count + 1
    return count, groups


@inlined
def put(packing: Packing, circuit: int, channel: int) -> None:
    """Put a circuit that is in no list on a channel, or among the unplaced."""
    if channel != UNPLACED:
        _shift(packing, circuit, natural(channel), 1)
    following = packing.head[channel]
    packing.channel[circuit], packing.head[channel] = channel, circuit
    packing.after[circuit], packing.before[circuit] = following, UNPLACED
    if following != UNPLACED:
        packing.before[following] = circuit


@inlined
def lift(packing: Packing, circuit: int) -> None:
    """Take a circuit out of its list. `channel` still says where it was."""
    channel, following, previous = (
        packing.channel[circuit],
        packing.after[circuit],
        packing.before[circuit],
    )
    if channel != UNPLACED:
        _shift(packing, circuit, natural(channel), -1)
    if previous == UNPLACED:
        packing.head[channel] = following
    else:
        packing.after[previous] = following
    if following != UNPLACED:
        packing.before[following] = previous


@inlined
def fits(packing: Packing, circuit: int, channel: int) -> bool:
    first, last = packing.first[circuit], packing.last[circuit]
    least = min(packing.may_end[natural(first), channel], packing.may_end[natural(last), channel])
    for link in range(first, last):
        short_loop()
        least = min(least, packing.room[natural(link), channel])
    fitting: bool = least >= packing.need[circuit]
    return fitting


@inlined
def cheapest(packing: Packing, circuit: int, taste: Taste) -> int:
    """Return the channel with room that costs least, or UNPLACED."""
    first, last = natural(packing.first[circuit]), natural(packing.last[circuit])
    units, need = packing.totals[0]["units"], packing.need[circuit]
    best, lowest, seen_empty = UNPLACED, 1e300, False
    count, groups = _list_rows(packing, first, last)
    for base in range(0, min(packing.totals[0]["width"], packing.totals[0]["top"] + 1), LANES):
        least = lanes.load(packing.room, (packing.rows[0], base))
        for at in range(1, groups):
            short_loop()
            least = lanes.minimum(least, lanes.load(packing.room, (packing.rows[at], base)))
        if groups and not lanes.at_least(least, need):
            continue
        for at in range(groups, count):
            short_loop()
            least = lanes.minimum(least, lanes.load(packing.room, (packing.rows[at], base)))
        ending = lanes.minimum(
            lanes.load(packing.may_end, (first, base)), lanes.load(packing.may_end, (last, base))
        )
        least = lanes.minimum(least, ending)
        fitting = lanes.at_least(least, need)
        empty = lanes.equal(lanes.load(packing.members, base), 0) & fitting
        fitting &= ~empty | (0 if seen_empty else empty & -empty)  # empty channels are all alike
        seen_empty |= empty != 0
        if not fitting:
            continue
        # A lightpath is added at each cut before an idle link, and by each new cut in a busy one.
        tolls = least * 0
        for at in range(count):
            short_loop()
            tolls = tolls + lanes.load(packing.tolls, (packing.rows[at], base))
        added, stops = tolls >> _ADDS, tolls & ((1 << _ADDS) - 1)
        left = lanes.minimum(lanes.load(packing.ends, (first, base)), 1)
        right = lanes.minimum(lanes.load(packing.ends, (last, base)), 1)
        idle = lanes.maximum(lanes.load(packing.room, (last, base)) - (units - 1), 0)
        added = added + 2 - left - lanes.maximum(right, idle)
        costs = (
            lanes.as_float(added) * taste.lightpath
            + lanes.as_float(stops - left * 2 - right) * taste.stop
            + lanes.as_float(least) * (taste.slack / units)
        )
        fitting &= ~lanes.at_least(costs, lowest)
        while fitting:
            lane = lanes.first_bit(fitting)
            cost = lanes.lane(costs, lane) + taste.channel * (empty >> lane & 1)
            if cost < lowest:
                cost += taste.noise * chance(packing)
                if cost < lowest:
                    best, lowest = base + lane, cost
            fitting &= fitting - 1
    return best
