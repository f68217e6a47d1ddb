"""The compiled event loop. How a connection gets onto the line, and off it, is the carrier's."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import NONE
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import inlined
from simulator.engine.live import Live, next_slot, route_of, schedule, vacate
from simulator.engine.meter import ROWS, Meter, tally
from traffic_models.clock import FOREVER
from traffic_models.traffic import Block

# Why the loop returned. A carrier's own reasons are below NONE, and are passed on.
DONE, SPENT, MORE_ROWS, MORE_LIVE = range(4)

# Set in each carrier's copy of `advance`: see `kernels.bind`.
admit: Any = None
depart: Any = None
observe: Any = None
elapse: Any = None


def advance(
    state: Any,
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
            return MORE_ROWS, index, budget
        elapse(meter, state, now)
        if live.due[1] <= arrival:
            slot = natural(live.winner[1])
            need = natural(live.slots[slot]["need"])
            vacate(live, slot)  # first, so that the next departure is known as early as possible
            depart(state, live, meter, slot, need)
            budget -= 1
            continue

        if live.vacant[0] == 0:
            return MORE_LIVE, index, budget
        first, last = route_of(block.source[index], block.target[index])
        need = natural(block.need[index])
        channel = admit(state, memory, live, meter, block, index)
        if channel < NONE:
            return channel, index, budget
        if channel != NONE:
            _hold(live, block, index, channel, marks["serial"])
            if counts["used"] > marks["peak"]:
                marks["peak"], marks["peak_tick"] = counts["used"], now
        observe(memory, counts["units"], last - first, need)
        tally(meter, first, last, need, natural(block.traffic_class[index]), channel == NONE)
        outcome[index] = channel + 1
        marks["serial"] += 1
        index += 1
        budget -= 1
        if index == stop:
            return DONE, index, budget
    return SPENT, index, budget


@inlined
def _hold(live: Live, block: Block, index: int, channel: int, serial: int) -> None:
    slot = next_slot(live)
    live.vacant[0] -= 1
    held = live.slots[slot]
    held["serial"], held["tick"], held["channel"] = serial, block.tick[index], channel
    held["source"], held["target"] = block.source[index], block.target[index]
    held["need"], held["traffic_class"] = block.need[index], block.traffic_class[index]
    if block.hold[index] != FOREVER:
        schedule(live, slot, block.tick[index] + block.hold[index])
