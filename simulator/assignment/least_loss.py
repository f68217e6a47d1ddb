"""Least-loss: the channel that gives up the least of its use to future requests.

A channel's value is the sum, over all routes of the line, of the square of its bottleneck room.
An empty channel always loses more than a used one with room, so it is opened last.
"""

from typing import Any

from simulator.assignment import lanes
from simulator.assignment.compiler import inlined
from simulator.assignment.groups import fitting, or_open
from simulator.assignment.lanes import LANES, WIDE
from simulator.assignment.state import NONE, POOL, State

_TIE = 1 - 1e-12  # losses that differ only by the rounding of floats are equal


@inlined
def least_loss(state: State, first: int, last: int, need: int, may_open: bool) -> tuple[int, int]:
    best, best_loss = NONE, 1e300
    for wide in range(0, state.counts[0]["top"], WIDE):
        candidates = fitting(state, wide, first, last, need)
        for base in range(wide, wide + WIDE, LANES):
            fits = (candidates >> (base - wide)) & (2**LANES - 1)
            if fits:
                losses = _losses(state, base, first, last, need)
                while fits:
                    lane = lanes.first_bit(fits)
                    if lanes.lane(losses, lane) < best_loss * _TIE:
                        best, best_loss = base + lane, lanes.lane(losses, lane)
                    fits &= fits - 1
    return or_open(state, best, may_open), POOL


@inlined
def _losses(state: State, base: int, first: int, last: int, need: int) -> Any:
    """Return the drop in value of LANES channels. Only routes that meet the request's change."""
    full = lanes.load(state.room, (first, base)) * 0 + state.counts[0]["units"]
    losses = lanes.as_float(full) * 0.0
    left = full  # the least room from `start` up to the request's route
    for start in range(last - 1, -1, -1):
        if start < first:
            left = lanes.minimum(left, lanes.load(state.room, (start, base)))
        before = after = left
        for link in range(max(start, first), len(state.room)):
            room = lanes.load(state.room, (link, base))
            before = lanes.minimum(before, room)
            after = lanes.minimum(after, room - (need if link < last else 0))
            drop = lanes.as_float(before - after)
            losses = losses + drop * (lanes.as_float(after) * 2.0 + drop)
    return losses
