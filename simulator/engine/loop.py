"""The compiled event loop. How a connection gets onto the line, and off it, is the carrier's."""

from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import NONE, LineState, S, S_contra
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import Kernel, hole, inlined
from simulator.engine.live import Live, next_slot, route_of, schedule, vacate
from simulator.engine.meter import ROWS, Elapse, Meter, tally
from simulator.policies.contract import M, M_contra, Observe
from traffic_models.clock import FOREVER
from traffic_models.traffic import Block

# Why the loop returned. A carrier's own reasons are below NONE, and are passed on.
DONE, SPENT, MORE_ROWS, MORE_LIVE = range(4)


class Admit(Protocol[S_contra, M_contra]):
    """Put the request at `index` of `block` on the line, and return its channel, from 0.

    It asks the policy, whose `memory` this is, takes the room in the state, and notes the change of
    load in the meter. The loop then enters the connection in `next_slot(live)`, and counts it.

    NONE blocks the request. A number below NONE says what Python must do first, such as
    MORE_CHANNELS; the same request then comes again. Either way, no room has changed hands.

    It is the `admit` of `direct` or `switched`, in `carriers`, or of one that wraps them.
    """

    def __call__(
        self,
        state: S_contra,
        memory: M_contra,
        live: Live,
        meter: Meter,
        block: Block,
        index: int,
        /,
    ) -> int: ...


class Depart(Protocol[S_contra]):
    """Give back the room of the connection in `slot`, and note its stay in the meter.

    The slot is already vacant: its record still holds all but the `need`. It leaves `live` as it
    is, and comes from the same module as `admit`.
    """

    def __call__(
        self, state: S_contra, live: Live, meter: Meter, slot: int, need: int, /
    ) -> None: ...


class Carrier(NamedTuple, Generic[S, M]):
    """How connections get onto a state and off it. `carriers.table` picks one for each setup."""

    admit: Admit[S, M]
    depart: Depart[S]


#: The signature of `advance`.
Advance = Callable[
    [LineState, object, Live, Meter, Block, NDArray[np.int32], int, int, int, int],
    tuple[int, int, int],
]

# `loop_around` fills these. The loop only hands the state and the memory on, whatever they are.
admit: Admit[LineState, object] = hole()
depart: Depart[LineState] = hole()
observe: Observe[object] = hole()
elapse: Elapse = hole()


def loop_around(
    carrier: Carrier[S, M], observe: Observe[M], elapse: Elapse, label: str, on_disk: bool = True
) -> Kernel[Advance]:
    """Return `advance` for one carrier, one policy's `observe`, and one way of measuring."""
    return Kernel(advance, label, on_disk, observe=observe, elapse=elapse, **carrier._asdict())


def advance(
    state: LineState,
    memory: object,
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
    due = live.due[1]  # kept apart from the tree, so that no event waits for a new entry there
    while budget > 0:
        index = natural(index)
        arrival = block.tick[index] if index < stop else FOREVER
        now = min(arrival, due)
        if now > until or now == FOREVER:
            return DONE, index, budget
        if marks["row"] >= ROWS:
            return MORE_ROWS, index, budget
        elapse(meter, state, now)
        if due <= arrival:
            slot = natural(live.winner[1])
            need = natural(live.slots[slot]["need"])
            vacate(live, slot)  # first, so that the next departure is known as early as possible
            due = live.due[1]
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
            due = min(due, _hold(live, block, index, channel, marks["serial"]))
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
def _hold(live: Live, block: Block, index: int, channel: int, serial: int) -> int:
    """Enter a connection, and return when it departs."""
    slot = next_slot(live)
    live.vacant[0] -= 1
    held = live.slots[slot]
    held["serial"], held["tick"], held["channel"] = serial, block.tick[index], channel
    held["source"], held["target"] = block.source[index], block.target[index]
    held["need"], held["traffic_class"] = block.need[index], block.traffic_class[index]
    if block.hold[index] == FOREVER:
        return FOREVER
    due: int = block.tick[index] + block.hold[index]
    schedule(live, slot, due)
    return due
