"""Least-loss: the channel that gives up the least of its use to future requests.

A channel's value is the sum, over all routes of the line, of the square of its bottleneck room.
An empty channel always loses more than a used one with room, so it is opened last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.groups import or_open
from simulator.channels.state import POOL, State, aligned
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined
from simulator.compiled.lanes import LANES, Vector
from simulator.policies.candidates import cheapest_by, new_candidates
from simulator.policies.contract import Algorithm, Outset

_LONG_LINE = 32  # links; from here, valuing stretches one channel at a time is the faster way


class Scratch(NamedTuple):
    candidates: NDArray[np.int32]
    starts: NDArray[np.int64]  # [stretch]: its first link
    losses: NDArray[np.float64]  # [lane]
    before: NDArray[np.float64]  # [link, lane]: the candidates' room
    after: NDArray[np.float64]  # the same, with the request on them


def new_memory(outset: Outset[State]) -> Scratch:
    links = outset.links
    starts, (before, after) = np.zeros(links + 1, np.int64), aligned((2, links, LANES), np.float64)
    return Scratch(new_candidates(links), starts, np.zeros(LANES), before, after)


@inlined
def least_loss(
    state: State, memory: Scratch, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    return or_open(state, _cheapest(state, memory, first, last, need), may_open), POOL


@inlined
def _losses(
    state: State, memory: Scratch, count: int, first: int, last: int, need: int
) -> Vector[float]:
    """Return each candidate's drop in value. Only the routes that meet the request's change."""
    if len(state.room) >= _LONG_LINE:
        for lane in range(count):
            memory.losses[lane] = _by_stretches(memory, len(state.room), lane, first, last, need)
        return lanes.load(memory.losses, 0)
    for link in range(len(state.room)):
        room = lanes.load(memory.candidates, (link, 0))
        lanes.store(memory.before, (link, 0), lanes.as_float(room))
        lanes.store(memory.after, (link, 0), lanes.as_float(room - need * (first <= link < last)))
    losses = zero = lanes.load(memory.before, (first, 0)) * 0.0
    left = losses + float(state.counts[0]["units"])
    for start in range(last - 1, -1, -1):
        if start < first:  # `left` covers the links from `start` up to the request's route
            left = lanes.minimum(left, lanes.load(memory.before, (start, 0)))
        before = after = left
        squares = products = zero  # before^2 - after^2 is drop^2 + 2 x drop x after
        for link in range(max(start, first), len(state.room)):
            short_loop()
            before = lanes.minimum(before, lanes.load(memory.before, (link, 0)))
            after = lanes.minimum(after, lanes.load(memory.after, (link, 0)))
            squares = lanes.add_product(squares, before - after, before - after)
            products = lanes.add_product(products, before - after, after)
        losses = losses + squares + products * 2.0
    return losses


@inlined
def _by_stretches(
    memory: Scratch, links: int, lane: int, first: int, last: int, need: int
) -> float:
    """A channel has few stretches of equal room, and all routes between two of them lose alike."""
    starts, count, previous = memory.starts, 0, -1
    for link in range(links):
        short_loop()
        room = memory.candidates[link, lane]
        starts[natural(count)] = link  # kept only if the count moves: no branch
        count += (room != previous) | (link == first) | (link == last)
        previous = room
    starts[count] = links
    loss = 0.0
    for left in range(count):
        if starts[left] >= last:
            break
        width, before, after = starts[left + 1] - starts[left], 2**31, 2**31
        for right in range(left, count):
            short_loop()
            link = natural(starts[right])
            room = memory.candidates[link, lane]
            before, after = min(before, room), min(after, room - need * (first <= link < last))
            pairs = (
                width * (width + 1) // 2 if right == left else width * (starts[right + 1] - link)
            )
            loss += pairs * float(before - after) * (before + after)
    return loss


_cheapest = cheapest_by(_losses, "least_loss")

LEAST_LOSS = Algorithm(least_loss, new_memory)
