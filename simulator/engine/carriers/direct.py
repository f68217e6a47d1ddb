"""The carrier of a line without switches or moves: one channel from end to end."""

from typing import Any

from simulator.channels.state import MORE_CHANNELS, NONE
from simulator.compiled.intrinsics import natural
from simulator.engine.live import Live, route_of
from simulator.engine.meter import Meter
from traffic_models.traffic import Block

# Set in each carrier's copy of these functions: see `grids.Grid` and `kernels.bind`.
choose: Any = None
place: Any = None
release: Any = None
is_narrow: Any = None
size_of: Any = None
is_fragmented: Any = None
note_change: Any = None
note_stay: Any = None


def admit(state: Any, memory: Any, live: Live, meter: Meter, block: Block, index: int) -> Any:
    if is_narrow(state):
        return MORE_CHANNELS
    first, last = route_of(block.source[index], block.target[index])
    size = natural(size_of(state, first, last, natural(block.need[index])))
    channel, group = choose(state, memory, first, last, size, True)
    if channel > NONE:
        place(state, natural(channel), group, first, last, size)
        note_change(meter, first, last, size)
    elif channel == NONE and is_fragmented(state, first, last, size):
        meter.marks[0]["fragmented"] += 1
    return channel


def depart(state: Any, live: Live, meter: Meter, slot: int, need: int) -> None:
    held = live.slots[slot]
    first, last = route_of(held["source"], held["target"])
    channel, size = natural(held["channel"]), natural(size_of(state, first, last, need))
    release(state, channel, first, last, size)
    note_change(meter, first, last, -size)
    note_stay(meter, channel, first, last, size, held["tick"])
