"""The operations on each kind of state, from which a carrier is put together."""

from typing import Any, NamedTuple

from simulator.channels import masks, occupancy, sections, spectrum
from simulator.channels.groups import bottlenecks
from simulator.channels.state import NONE, POOL, State
from simulator.compiled import lanes
from simulator.compiled.kernels import inlined
from simulator.compiled.lanes import WIDE
from simulator.engine.meter import Meter, note_change, note_slots, note_stay


@inlined
def _need_itself(state: Any, first: int, last: int, need: int) -> int:
    return need


@inlined
def _is_narrow(state: State) -> bool:
    return bool(state.counts[0]["top"] >= len(state.group))


@inlined
def _never_narrow(state: Any) -> bool:
    return False


@inlined
def _ignore_route(state: Any, first: int, last: int, size: int) -> bool:
    return False


class Grid(NamedTuple):
    name: str
    place: Any  # (state, channel, group, first, last, size)
    release: Any  # (state, channel, first, last, size)
    is_narrow: Any = _never_narrow  # (state): whether its arrays must grow before a choice
    size_of: Any = _need_itself  # (state, first, last, need): in the state's units
    is_fragmented: Any = _ignore_route  # (state, first, last, size), of a blocked request
    note_change: Any = note_change
    note_stay: Any = note_stay
    section: Any = None  # (sections, section): its state
    own_choice: Any = None  # first-fit, for a state on which no other policy works


@inlined
def _pool(state: State, channel: int, group: int, first: int, last: int, need: int) -> None:
    occupancy.add_load(state, first, last, need)
    state.counts[0]["used"], state.counts[0]["top"] = state.counts[0]["lower_bound"], 1


@inlined
def _unpool(state: State, channel: int, first: int, last: int, need: int) -> None:
    occupancy.drop_load(state, first, last, need)
    state.counts[0]["used"] = state.counts[0]["lower_bound"]


@inlined
def _pool_slots(state: Any, slot: int, group: int, first: int, last: int, size: int) -> None:
    _unpool_slots(state, slot, first, last, -size)


@inlined
def _unpool_slots(state: Any, slot: int, first: int, last: int, size: int) -> None:
    spectrum.shift_load(state, first, last, -size)
    state.counts[0]["used"], state.counts[0]["top"] = state.counts[0]["lower_bound"], 1


@inlined
def _lowest_with_room(
    state: State, memory: None, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    limit = state.counts[0]["limit"]
    for base in range(0, limit, WIDE):
        fits = lanes.at_least(bottlenecks(state, base, first, last), need)
        if fits:
            channel = base + lanes.first_bit(fits)
            return channel if channel < limit else NONE, POOL
    return NONE, POOL


@inlined
def _take_room(state: State, channel: int, group: int, first: int, last: int, need: int) -> None:
    occupancy.take_room(state, channel, first, last, need)


@inlined
def _give_room(state: State, channel: int, first: int, last: int, need: int) -> None:
    occupancy.take_room(state, channel, first, last, -need)


@inlined
def _ignore_stay(meter: Meter, channel: int, first: int, last: int, need: int, since: int) -> None:
    """No channel is credited."""


CHANNELS = Grid(
    "channels", occupancy.place, occupancy.release, _is_narrow, section=sections.state_of
)
PERMANENT = CHANNELS._replace(name="permanent")  # its state has hints, and so another type
MASKS = Grid("masks", masks.place, masks.release, own_choice=masks.first_fit)
#: First-fit when only the blocking is wanted: it keeps nothing but the room.
BARE = Grid(
    "bare",
    _take_room,
    _give_room,
    note_change=_ignore_route,
    note_stay=_ignore_stay,
    own_choice=_lowest_with_room,
)
SLOTS = Grid(
    "slots",
    spectrum.place,
    spectrum.release,
    size_of=spectrum.slots_for,
    is_fragmented=spectrum.has_enough,
    note_stay=note_slots,
    section=sections.spectrum_of,
)
# A pool is measured as if it were one very wide channel.
CHANNEL_POOL = Grid("channel pool", _pool, _unpool)
SLOT_POOL = Grid("slot pool", _pool_slots, _unpool_slots, size_of=spectrum.slots_for)
