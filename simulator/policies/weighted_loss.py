"""Weighted-loss: least-loss, with each route weighed by how much it runs over the busiest links.

A route of n links weighs the sum of their (load / highest load)^8, over n^1.5.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.groups import or_open
from simulator.channels.state import POOL, State
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined
from simulator.compiled.lanes import Vector
from simulator.policies.candidates import cheapest_by, new_candidates
from simulator.policies.contract import Algorithm, Outset
from topologies import limits

BY_LENGTH = np.arange(1, limits.LEAST_LOSS_POINTS + 1) ** -1.5


class Scratch(NamedTuple):
    candidates: NDArray[np.int32]
    heat: NDArray[np.float64]  # [link]


def new_memory(outset: Outset[State]) -> Scratch:
    return Scratch(new_candidates(outset.links), np.zeros(outset.links))


@inlined
def weighted_loss(
    state: State, memory: Scratch, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    weigh_links(state, memory.heat)
    return or_open(state, _cheapest(state, memory, first, last, need), may_open), POOL


@inlined
def weigh_links(state: State, heat: NDArray[np.float64]) -> None:
    highest = 1
    for link in range(len(state.room)):
        highest = max(highest, state.load[link])
    for link in range(len(state.room)):
        heat[link] = (state.load[link] / highest) ** 8


@inlined
def _losses(
    state: State, memory: Scratch, count: int, first: int, last: int, need: int
) -> Vector[float]:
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
            heat += memory.heat[natural(link)]
            weight = heat * BY_LENGTH[natural(link - start)]
            drop = lanes.as_float(before - after)
            losses = losses + drop * (lanes.as_float(after) * 2.0 + drop) * weight
    return losses


_cheapest = cheapest_by(_losses, "weighted_loss")

WEIGHTED_LOSS = Algorithm(weighted_loss, new_memory)
