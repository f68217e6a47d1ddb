"""The compiled event loop."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.channels.occupancy import place, release
from simulator.channels.state import MORE_LEVELS, NONE, State
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import Kernel, inlined
from simulator.engine.live import Live, schedule, take_slot, vacate
from simulator.engine.meter import ROWS, Meter, elapse, note_change, note_stay, tally
from simulator.policies.table import Policy
from traffic_models.clock import FOREVER
from traffic_models.traffic import Block

# Why the loop returned.
DONE, SPENT, NEEDS_ROWS, NEEDS_CHANNELS, NEEDS_SLOTS, NEEDS_LEVELS = range(6)

choose: Any = None  # set in each policy's copy of `advance`: see `kernels.bind`


@functools.cache
def loop_for(policy: Policy) -> Kernel:
    return Kernel(advance, policy.name, choose=policy.compiled())


def advance(
    state: State,
    memory: Any,
    live: Live,
    meter: Meter,
    block: Block,
    outcome: NDArray[np.int32],
    index: int,
    stop: int,
    until: int,
    budget: int,
) -> tuple[int, int, int]:
    """Take at most `budget` events up to the tick `until`, with arrivals `index` to `stop` - 1.

    The loop ends with the last of these arrivals, since it cannot know when the next one comes.
    Given none, it takes only departures. Each arrival's channel, from 1, goes to `outcome`, and 0
    when it is blocked. Returns the reason for returning, the next index, and the budget left.
    """
    counts, marks = state.counts[0], meter.marks[0]
    while budget > 0:
        index = natural(index)
        arrival = block.tick[index] if index < stop else FOREVER
        now = min(arrival, live.due[1])
        if now > until or now == FOREVER:
            return DONE, index, budget
        if marks["row"] >= ROWS:
            return NEEDS_ROWS, index, budget
        elapse(meter, state, now)
        if live.due[1] <= arrival:
            _depart(state, live, meter)
            budget -= 1
            continue

        if counts["top"] >= len(state.group):
            return NEEDS_CHANNELS, index, budget
        first, last = _route(block.source[index], block.target[index])
        need = natural(block.need[index])
        channel, group = choose(state, memory, first, last, need, True)
        if channel == MORE_LEVELS:
            return NEEDS_LEVELS, index, budget
        if channel != NONE:
            if live.vacant[0] == 0:
                return NEEDS_SLOTS, index, budget
            place(state, natural(channel), group, first, last, need)
            note_change(meter, first, last, need)
            _admit(live, block, index, channel, marks["serial"])
            if counts["used"] > marks["peak"]:
                marks["peak"], marks["peak_tick"] = counts["used"], now
        tally(meter, first, last, need, natural(block.traffic_class[index]), channel == NONE)
        outcome[index] = channel + 1
        marks["serial"] += 1
        index += 1
        budget -= 1
        if index == stop:
            return DONE, index, budget
    return SPENT, index, budget


@inlined
def _route(source: int, target: int) -> tuple[int, int]:
    return natural(min(source, target)), natural(max(source, target))


@inlined
def _admit(live: Live, block: Block, index: int, channel: int, serial: int) -> None:
    slot = take_slot(live)
    held = live.slots[slot]
    held["serial"], held["tick"], held["channel"] = serial, block.tick[index], channel
    held["source"], held["target"] = block.source[index], block.target[index]
    held["need"], held["traffic_class"] = block.need[index], block.traffic_class[index]
    if block.hold[index] != FOREVER:
        schedule(live, slot, block.tick[index] + block.hold[index])


@inlined
def _depart(state: State, live: Live, meter: Meter) -> None:
    slot = natural(live.winner[1])
    held = live.slots[slot]
    first, last = _route(held["source"], held["target"])
    channel, need = natural(held["channel"]), natural(held["need"])
    vacate(live, slot)  # first, so that the next departure is known as early as possible
    release(state, channel, first, last, need)
    note_change(meter, first, last, -need)
    note_stay(meter, channel, first, last, need, held["tick"])
