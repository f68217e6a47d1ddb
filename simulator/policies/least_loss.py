"""Least-loss: the channel that gives up the least of its use to future requests.

A channel's value is the sum, over all routes of the line, of the square of its bottleneck room.
Weighted-loss scales each route's term by how much it runs over the busiest links of the moment.
An empty channel always loses more than a used one with room, so it is opened last.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.groups import fitting, or_open
from simulator.channels.state import NONE, POOL, State, aligned
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined
from simulator.compiled.lanes import LANES, WIDE
from topologies import limits

_TIE = 1 - 1e-12  # losses that differ only by the rounding of floats are equal
_BY_LENGTH = np.arange(1, limits.LEAST_LOSS_POINTS + 1) ** -1.5


class Scratch(NamedTuple):
    candidates: NDArray[np.int32]  # [link, lane]: their room; then a row of their channels
    heat: NDArray[np.float64]  # [link]


def new_memory(links: int, key: int) -> Scratch:
    return Scratch(aligned((links + 1, LANES), np.int32), np.zeros(links))


@inlined
def least_loss(
    state: State, memory: Scratch, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    return or_open(state, _cheapest(state, memory, first, last, need, False), may_open), POOL


@inlined
def weighted_loss(
    state: State, memory: Scratch, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    """A route of n links weighs the sum of their (load / highest load)^8, over n^1.5."""
    highest = 1
    for link in range(len(state.room)):
        highest = max(highest, state.load[link])
    for link in range(len(state.room)):
        memory.heat[link] = (state.load[link] / highest) ** 8
    return or_open(state, _cheapest(state, memory, first, last, need, True), may_open), POOL


@inlined
def _cheapest(
    state: State, memory: Scratch, first: int, last: int, need: int, weighted: bool
) -> int:
    """Few channels have room. They are copied side by side, to be valued LANES at a time."""
    links = len(state.room)
    best, best_loss, count = NONE, 1e300, 0
    for base in range(0, state.counts[0]["top"], WIDE):
        fits = fitting(state, base, first, last, need)
        while fits:
            if count == LANES:
                best, best_loss = _least(
                    state, memory, count, first, last, need, weighted, best, best_loss
                )
                count = 0
            channel = natural(base + lanes.first_bit(fits))
            for link in range(links):
                memory.candidates[link, natural(count)] = state.room[link, channel]
            memory.candidates[links, count] = channel
            count += 1
            fits &= fits - 1
    if count == 1 and best == NONE:
        best = memory.candidates[links, 0]
    elif count:
        best, best_loss = _least(state, memory, count, first, last, need, weighted, best, best_loss)
    return best


@inlined
def _least(
    state: State,
    memory: Scratch,
    count: int,
    first: int,
    last: int,
    need: int,
    weighted: bool,
    best: int,
    best_loss: float,
) -> tuple[int, float]:
    losses = _losses(state, memory, first, last, need, weighted)
    for lane in range(count):
        if lanes.lane(losses, lane) < best_loss * _TIE:
            best, best_loss = memory.candidates[len(state.room), lane], lanes.lane(losses, lane)
    return best, best_loss


@inlined
def _losses(state: State, memory: Scratch, first: int, last: int, need: int, weighted: bool) -> Any:
    """Return each candidate's drop in value. Only the routes that meet the request's change."""
    left = lanes.load(memory.candidates, (first, 0)) * 0 + state.counts[0]["units"]
    losses = lanes.as_float(left) * 0.0
    left_heat = 0.0
    for start in range(last - 1, -1, -1):
        if start < first:  # `left` covers the links from `start` up to the request's route
            left = lanes.minimum(left, lanes.load(memory.candidates, (start, 0)))
            left_heat += memory.heat[start]
        before = after = left
        heat = left_heat
        for link in range(max(start, first), len(state.room)):
            short_loop()
            room = lanes.load(memory.candidates, (link, 0))
            before = lanes.minimum(before, room)
            after = lanes.minimum(after, room - (need if link < last else 0))
            drop = lanes.as_float(before - after)
            loss = drop * (lanes.as_float(after) * 2.0 + drop)
            if weighted:
                heat += memory.heat[natural(link)]
                loss = loss * (heat * _BY_LENGTH[natural(link - start)])
            losses = losses + loss
    return losses
