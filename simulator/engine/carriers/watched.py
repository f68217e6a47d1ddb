"""The carrier of a user's compiled policy. It keeps `channels.free` in step with the state."""

import math
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from simulator.channels.spectrum import Spectrum, slots_for
from simulator.channels.state import NONE, State, reaching_past, require_memory
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined
from simulator.engine.carriers.compiled_view import (
    CompiledChannels,
    rooms_of,
    type_of,
    with_methods,
)
from simulator.engine.live import Live, route_of
from simulator.engine.meter import Meter
from simulator.engine.requests import Request
from simulator.engine.setup import Setup
from traffic_models.clock import FOREVER
from traffic_models.traffic import Block

DOUBTFUL = -5  # the choice, which is left in the memory, fails the quick check: Python must look
_BLOCK = -(2**63) + 1

# Set in each policy's copy of these functions: see `kernels.bind`.
decide: Any = None
service_of: Any = None
fits: Any = None
mirror: Any = None
carry: Any = None
take_off: Any = None
CLASSES: Any = None


class Watched(NamedTuple):
    counts: NDArray[Any]
    load: NDArray[np.int64]
    plain: Any  # the state itself
    free: NDArray[np.float64]
    channels: CompiledChannels
    capacity: float  # and `units`: of the scale of bandwidths
    units: int
    zero: int  # the clock
    ticks_up: float
    ticks_down: float


def watched(state: Any, setup: Setup) -> Watched:
    plan, scale, clock = setup.plan, setup.traffic.scale, setup.traffic.clock
    grid: tuple[Any, ...] = (0, np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), 0)
    if isinstance(state, Spectrum):
        per_gigabit = state.slots_per_unit * scale.units / scale.capacity
        grid = (plan.wavelengths, state.position, state.reach, per_gigabit, state.guard)
    else:
        state = reaching_past(state, plan.installed or 0)
    count, capacity = plan.installed or len(state.group), float(setup.context.load_of_channel)
    require_memory(8 * count * setup.line.links)
    free = np.ascontiguousarray(
        rooms_of(state, 0, setup.line.links, count) * capacity / setup.units
    )
    shown = free.view()
    shown.flags.writeable = False
    view = CompiledChannels(shown, plan.installed, capacity, bool(plan.flex), shown, *grid)
    steps = 10.0 ** max(-clock.decimals, 0), 10.0 ** max(clock.decimals, 0)
    scales = float(scale.capacity), scale.units, clock.zero, *steps
    return Watched(state.counts, state.load, state, free, view, *scales)


def signature_of(line: Watched, setup: Setup) -> tuple[Any, Any]:
    """Return the types that the policy will be called with."""
    service = setup.traffic.classes[0] if setup.traffic.classes else None
    columns = np.zeros((3, 3))[:, :2]
    columns.flags.writeable = False
    request = Request(0, 0.0, 0, 1, 1.0, 1.0, service)
    return numba.typeof(request), type_of(line.channels._replace(free=columns))


def admit(line: Watched, memory: Any, live: Live, meter: Meter, block: Block, index: int) -> Any:
    counts, view = line.counts[0], line.channels
    count = counts["limit"] if counts["limited"] else counts["top"] + 1
    if count > line.free.shape[1]:
        memory[0] = count  # as if it had been chosen, which widens the arrays
        return DOUBTFUL
    source, target, need = block.source[index], block.target[index], block.need[index]
    request = Request(
        meter.marks[0]["serial"],
        (line.zero + block.tick[index]) * line.ticks_up / line.ticks_down,
        np.int64(source),  # type: ignore[arg-type]
        np.int64(target),  # type: ignore[arg-type]
        need * line.capacity / line.units,
        _holding(line, block.hold[index]),
        service_of(block.traffic_class[index]),
    )
    channels = CompiledChannels(
        view.padded[:, :count],
        view.installed,
        view.capacity,
        view.flexible,
        view.padded,
        view.per_fiber,
        view.position,
        view.reach,
        view.slots_per_gigabit,
        view.guard,
    )
    choice = _as_number(decide(request, with_methods(channels)))
    first, last = route_of(source, target)
    if choice != _BLOCK and not fits(line, choice - 1, first, last, need):
        memory[0] = choice
        return DOUBTFUL
    memory[0] = NONE if choice == _BLOCK else choice - 1
    channel = carry(line.plain, memory, live, meter, block, index)
    if channel > NONE:
        mirror(line, natural(channel), first, last, need)
    return channel


def depart(line: Watched, live: Live, meter: Meter, slot: int, need: int) -> None:
    take_off(line.plain, live, meter, slot, need)
    held = live.slots[slot]
    first, last = route_of(held["source"], held["target"])
    mirror(line, natural(held["channel"]), first, last, need)


def named_service(position: int) -> Any:
    return CLASSES[position]


def no_service(position: int) -> None:
    """The traffic has no classes."""


@inlined
def _holding(line: Watched, hold: int) -> float:
    return math.inf if hold == FOREVER else hold * line.ticks_up / line.ticks_down


@inlined
def _as_number(choice: int | None) -> Any:
    if choice is None:
        return _BLOCK
    return np.int64(choice + 0)  # the sum unwraps an optional


@inlined
def channel_fits(line: Watched, channel: int, first: int, last: int, need: int) -> bool:
    state: State = line.plain
    if not 0 <= channel < line.free.shape[1]:
        return False
    least = need
    for link in range(first, last):
        short_loop()
        least = min(least, state.room[natural(link), natural(channel)])
    return least == need


@inlined
def mirror_channel(line: Watched, channel: int, first: int, last: int, need: int) -> None:
    for link in range(first, last):
        short_loop()
        room = line.plain.room[natural(link), channel]
        line.free[natural(link), channel] = room * line.capacity / line.units


@inlined
def slots_fit(line: Watched, slot: int, first: int, last: int, need: int) -> bool:
    size, per_fiber = slots_for(line.plain, first, last, need), line.channels.per_fiber
    if not 0 <= slot < line.free.shape[1] or slot % per_fiber + size > per_fiber:
        return False
    free = 0.0
    for link in range(first, last):
        for each in range(slot, slot + size):
            free += line.free[link, each]
    return free == size * (last - first)


@inlined
def mirror_slots(line: Watched, slot: int, first: int, last: int, need: int) -> None:
    for link in range(first, last):
        for each in range(slot, slot + slots_for(line.plain, first, last, need)):
            line.free[link, each] = 1 - line.free[link, each]
