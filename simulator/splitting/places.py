"""How many more requests of one kind would fit. A request is blocked where this falls to zero.

A channel or a gap that holds n and a part counts as that, less half a request, so that the number
moves with every connection. It only steers the splitting: no result depends on its being exact.
"""

from typing import Any, NamedTuple, Protocol, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.channels import bits
from simulator.channels.cores import Cores, mark_places
from simulator.channels.crosstalk import Offer, budget_of
from simulator.channels.groups import bottlenecks
from simulator.channels.masks import Masks
from simulator.channels.sections import Sections, crossed, part_in
from simulator.channels.spectrum import Spectrum, look_at, next_gap
from simulator.channels.state import FREE, POOL, LineState, S_contra, State
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import hole, inlined, inlined_with
from simulator.compiled.lanes import WIDE
from simulator.engine.carriers import grids, operations
from simulator.engine.carriers.operations import Grid
from simulator.policies.contract import Choose
from simulator.policies.slots.offers import as_link
from simulator.policies.table import Policy


class Gauge(TypedDict):
    """A request whose places are counted. With switches, it may be the part in one section."""

    first: int
    last: int
    need: int
    size: int


class Counting(NamedTuple):
    channels: NDArray[np.int64]  # [link]: what it has
    spread: NDArray[np.float64]  # scratch: two rows over a fiber's channels; or none, to sum them


class Places(Protocol[S_contra]):
    """Return the places for a gauge, on the links `first` to `last` - 1 of this state.

    If `counting` has a `spread`, they are also added to its first row, each to its channel of a
    fiber. Otherwise only scratch space changes.
    """

    def __call__(
        self,
        state: S_contra,
        memory: object,
        gauge: Gauge,
        first: int,
        last: int,
        counting: Counting,
        /,
    ) -> float: ...


# `counter_for` fills these.
choose: Choose[State, object] = hole()
in_section: Places[LineState] = hole()
section: operations.Section[LineState] = hole()
size_of: operations.SizeOf[LineState] = hole()

_Line = Sections[LineState, object]


def counter_for(
    policy: Policy, grid: Grid[Any], way: str, label: str
) -> tuple[Places[Any], operations.SizeOf[Any]]:
    """Return how to count places, and how to size a request, on the state of a carrier."""
    places: Places[Any] = _OF_GRID.get(grid, _in_channels)
    if way == "moves":  # they clear a channel for nearly whatever the links have room for
        places = _in_pool
    elif places is _in_channels:
        chooser = policy.algorithm().choose if policy.ladders else _to_the_pool
        places = inlined_with(_in_channels, label, choose=chooser)
    if not way:
        return places, grid.size_of
    joined = _on_one_wavelength if way == "fiber switching" else _in_one_section
    return (
        inlined_with(joined, label, in_section=places, section=grid.section),
        inlined_with(_size_on_line, label, size_of=grid.size_of),
    )


@inlined
def _to_the_pool(
    state: State, memory: object, first: int, last: int, size: int, may_open: bool
) -> tuple[int, int]:
    return 0, POOL


def _in_channels(
    state: State, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    """Only the empty channels count, and those of the group that the policy would put it in."""
    counts, size, spread = state.counts[0], natural(gauge["size"]), counting.spread
    group = choose(state, memory, first, last, size, True)[1]
    width = min(counts["limit"], len(state.group))
    empty, room = (counts["limit"] - width) * counts["limited"], 0
    for base in range(0, width, WIDE):
        rooms, groups = bottlenecks(state, base, first, last), lanes.load_wide(state.group, base)
        fits = lanes.equal(groups, FREE) | lanes.equal(groups, group)
        fits &= lanes.at_least(rooms, size) & bits.lowest(min(width - base, WIDE))
        if not spread.shape[1]:
            whole = fits & lanes.at_least(rooms, counts["units"])
            empty, fits = empty + lanes.count_bits(whole), fits ^ whole
        while fits:
            lane = lanes.first_bit(fits)
            own = lanes.lane(rooms, lane) - size // 2
            if spread.shape[1]:
                spread[0, (base + lane) % spread.shape[1]] += own / size
            room, fits = room + own, fits & (fits - 1)
    return (room + empty * float(counts["units"] - size // 2)) / size


@inlined
def _in_masks(
    masks: Masks, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    route, clear = (1 << last) - (1 << first), 0
    for base in range(0, len(masks.busy), WIDE):
        clear += lanes.count_bits(lanes.equal(lanes.load_wide(masks.busy, base) & route, 0))
    return float(clear)


@inlined
def _in_slots(
    spectrum: Spectrum, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    size, spread, room = natural(gauge["size"]), counting.spread, 0.0
    look_at(spectrum, first, last)
    start, stop = next_gap(spectrum, 0, size)
    while stop:
        room += stop - start - (size - 1) / 2
        if spread.shape[1]:
            lowest = start % spread.shape[1]
            for slot in range(lowest, lowest + stop - start - size + 1):
                spread[0, natural(slot)] += 1 / size
        start, stop = next_gap(spectrum, stop, size)
    return room / size


@inlined
def _in_cores(
    cores: Cores, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    size, room = natural(gauge["size"]), 0.0
    budget = budget_of(cores.coupling, cores.spectrum, first, last, gauge["need"])
    mark_places(cores, first, last, size, budget)
    starts = as_link(Offer(cores.spectrum, cores.coupling, cores.starts))
    look_at(starts, 0, 1)
    start, stop = next_gap(starts, 0, 1)
    while stop:
        room += stop - start + (size - 1) / 2
        start, stop = next_gap(starts, stop, 1)
    return room / size


@inlined
def _in_slot_pool(
    state: LineState, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    units, least = state.counts[0]["units"], 2**62
    for link in range(first, last):
        own = counting.channels[natural(gauge["first"] + link - first)]
        least = min(least, own * units - state.load[natural(link)])
    return (least + 1) / gauge["size"] - 1


@inlined
def _in_pool(
    state: State, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    places = _in_slot_pool(state, memory, gauge, first, last, counting)
    if 2 * gauge["size"] > state.counts[0]["units"]:
        for link in range(first, last):
            own = counting.channels[natural(gauge["first"] + link - first)]
            places = min(places, float(own - state.large[natural(link)]))
    return places


def _in_one_section(
    line: _Line, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    at = crossed(line, first, last)[0]
    start, stop = part_in(line, at, first, last)
    return in_section(section(line, at), memory, gauge, start, stop, counting)


def _on_one_wavelength(
    line: _Line, memory: object, gauge: Gauge, first: int, last: int, counting: Counting
) -> float:
    """A wavelength has the places of the section in which its fibers have the fewest."""
    own, least = counting.spread[0], counting.spread[1]
    least[:] = np.inf
    low, high = crossed(line, first, last)
    for at in range(low, high):
        own[:] = 0.0
        start, stop = part_in(line, at, first, last)
        in_section(section(line, at), memory, gauge, start, stop, counting)
        for wavelength in range(len(own)):
            least[wavelength] = min(least[wavelength], own[wavelength])
    places = 0.0
    for wavelength in range(len(own)):
        places += least[wavelength]
    return places


def _size_on_line(line: _Line, first: int, last: int, need: int) -> int:
    return size_of(line.whole, first, last, need)


_OF_GRID: dict[Grid[Any], Places[Any]] = {
    grids.MASKS: _in_masks,
    grids.SLOTS: _in_slots,
    grids.CORES: _in_cores,
    grids.CHANNEL_POOL: _in_pool,
    grids.SLOT_POOL: _in_slot_pool,
}
