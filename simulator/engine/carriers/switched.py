"""The carrier of a line in sections. All of them choose first, and only then does any carry."""

from typing import Any

from simulator.channels.sections import Sections, crossed, part_in, sum_up
from simulator.channels.state import MORE_CHANNELS, NONE
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined
from simulator.engine.live import BEFORE, NOW, Live, next_slot, route_of
from simulator.engine.meter import JOURNAL, Meter, note_change, note_entry
from traffic_models.traffic import Block

MORE_JOURNAL = -4

# Set in each carrier's copy of these functions: see `grids.Grid` and `kernels.bind`.
choose: Any = None
place: Any = None
release: Any = None
is_narrow: Any = None
size_of: Any = None
is_fragmented: Any = None
note_stay: Any = None
section: Any = None
assign: Any = None  # `each_by_itself`, or what `fibers` or `moves` has in its place


def each_by_itself(
    line: Sections, memory: Any, live: Live, meter: Meter, first: int, last: int, size: int
) -> Any:
    """Fill `line.chosen` and return 0, or return what the first section that fails does."""
    low, high = crossed(line, first, last)
    for at in range(low, high):
        start, stop = part_in(line, at, first, last)
        channel, group = choose(section(line, at), memory, start, stop, size, True)
        if channel <= NONE:
            return channel
        line.chosen[at, 0], line.chosen[at, 1] = channel, group
    return 0


def admit(line: Sections, memory: Any, live: Live, meter: Meter, block: Block, index: int) -> Any:
    if 4 * meter.marks[0]["entries"] > 3 * JOURNAL:
        return MORE_JOURNAL
    first, last = route_of(block.source[index], block.target[index])
    low, high = crossed(line, first, last)
    for at in range(low, high):
        if is_narrow(section(line, at)):
            return MORE_CHANNELS
    size = natural(size_of(line.whole, first, last, natural(block.need[index])))
    verdict = assign(line, memory, live, meter, first, last, size)
    if verdict <= NONE:
        if verdict == NONE and is_fragmented(line.whole, first, last, size):
            meter.marks[0]["fragmented"] += 1
        return verdict
    slot = next_slot(live)
    for at in range(low, high):
        start, stop = part_in(line, at, first, last)
        channel = natural(line.chosen[at, 0])
        place(section(line, at), channel, line.chosen[at, 1], start, stop, size)
        live.pieces[slot, at, NOW], live.pieces[slot, at, BEFORE] = channel, NONE
        if len(line.chosen) > 1:
            note_entry(meter, NONE, slot, at, NONE, channel)
    _account(line, meter, first, last, size)
    return line.chosen[low, 0]


def depart(line: Sections, live: Live, meter: Meter, slot: int, need: int) -> None:
    held = live.slots[slot]
    first, last = route_of(held["source"], held["target"])
    size = natural(size_of(line.whole, first, last, need))
    low, high = crossed(line, first, last)
    for at in range(low, high):
        start, stop = part_in(line, at, first, last)
        channel, offset = natural(live.pieces[slot, at, NOW]), natural(line.cuts[at])
        release(section(line, at), channel, start, stop, size)
        note_stay(meter, channel, offset + start, offset + stop, size, held["tick"])
    _account(line, meter, first, last, -size)


@inlined
def _account(line: Sections, meter: Meter, first: int, last: int, change: int) -> None:
    for link in range(first, last):
        short_loop()
        line.load[natural(link)] += change
    note_change(meter, first, last, change)
    sum_up(line)
