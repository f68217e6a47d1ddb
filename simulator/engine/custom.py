"""What a policy written in Python is given, and the check of its choice."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import NONE
from simulator.engine.carriers.compiled_view import rooms_of
from simulator.engine.machine import Machine
from simulator.engine.requests import Request
from simulator.engine.setup import Setup
from topologies import limits
from topologies.errors import PolicyError, quote


class Channels:
    """The state of the line, as a policy sees it. Channels count from 1.

    On the flexible grid a channel is a slot, which has 1 free or 0, and a choice is a first slot.
    """

    def __init__(self, machine: Machine, setup: Setup) -> None:
        self._machine, self._setup = machine, setup
        self._scale = setup.traffic.scale
        self._free: tuple[Any, NDArray[np.float64]] = (None, np.zeros(0))
        self._sizes: dict[tuple[int, int, float], int] = {}
        #: The number of channels, or None when it is unlimited.
        self.installed = setup.plan.installed
        #: Whether the grid is flexible.
        self.flexible = bool(setup.plan.flex)
        #: What an empty channel has free.
        self.capacity = setup.context.load_of_channel

    @property
    def free(self) -> NDArray[np.float64]:
        """The free bandwidth by link and channel, to read only; column 0 is channel 1."""
        moment = self._machine.counts.item()  # every placement and release changes the counts
        if self._free[0] != moment:
            self._free = (
                moment,
                self._rooms(0, self._setup.line.links) * self.capacity / self._setup.units,
            )
            self._free[1].flags.writeable = False
        return self._free[1]

    def room(self, request: Request) -> NDArray[np.float64]:
        """Return each channel's least free bandwidth on the route; item 0 is channel 1.

        When channels are unlimited, the last item is the first channel that was never used.
        """
        return np.asarray(self._bottlenecks(request) * self.capacity / self._setup.units)

    def fitting(self, request: Request) -> NDArray[np.int64]:
        """Return the channels that can carry the request, in order. The test is exact."""
        least = self._bottlenecks(request)
        if not self._setup.plan.flex:
            return np.flatnonzero(least >= self._scale.to_units(request.bandwidth)) + 1
        return np.flatnonzero(starts_in(least, self.slots(request), self._setup.plan.fibers)) + 1

    def slots(self, request: Request) -> int:
        """Return the adjacent slots that the request takes; on a fixed grid, 1."""
        if not self._setup.plan.flex:
            return 1
        key = request.source, request.target, request.bandwidth
        if key not in self._sizes:
            if len(self._sizes) > 100_000:
                self._sizes.clear()
            self._sizes[key] = int(self._setup.size_of(*key[:2], self._scale.to_units(key[2])))
        return self._sizes[key]

    def in_use(self) -> NDArray[np.int64]:
        """Return the channels that carry a connection on any link, in order."""
        state = self._machine.plain_state
        return np.flatnonzero(state.users if self._setup.plan.flex else state.carried) + 1

    def _rooms(self, first: int, last: int) -> NDArray[Any]:
        count = self.installed or int(self._machine.counts["top"]) + 1
        return rooms_of(self._machine.plain_state, first, last, count)

    def _bottlenecks(self, request: Request) -> NDArray[Any]:
        least: NDArray[Any] = self._rooms(*sorted((request.source, request.target))).min(axis=0)
        return least


def starts_in(free: NDArray[Any], size: int, fibers: int) -> NDArray[np.bool_]:
    """Return for each slot whether `size` free ones of its fiber begin there."""
    fits, covered = free.reshape(fibers, -1) > 0, 1
    while covered < size:
        step = min(covered, size - covered)
        fits[:, :-step] &= fits[:, step:]
        fits[:, -step:] = False
        covered += step
    return fits.ravel()


def checked_choice(choice: Any, request: Request, need: int, machine: Machine, setup: Setup) -> int:
    """Return a user's choice as the loop takes it, or raise `PolicyError`."""
    if choice is None:
        return NONE
    first, last = sorted((request.source, request.target))
    highest = setup.plan.installed or limits.CHANNELS
    if isinstance(choice, bool) or not isinstance(choice, Integral):
        fault = "it must return a channel number, or None to block"
    elif not 1 <= int(choice) <= highest:
        fault = f"the channels are numbered 1 to {highest}"
    else:
        lack = _lack_of_slots if setup.plan.flex else _lack_of_room
        if not (fault := lack(int(choice) - 1, first, last, need, machine, setup)):
            return int(choice) - 1
    raise PolicyError(
        f"the policy chose channel {quote(choice)} for request {request.id} (time "
        f"{request.time:g}, nodes {setup.line.names[first]} to {setup.line.names[last]}, "
        f"bandwidth {request.bandwidth:g}), but {fault}"
    )


def _lack_of_room(
    channel: int, first: int, last: int, need: int, machine: Machine, setup: Setup
) -> str:
    while channel >= len(machine.plain_state.group):
        machine.widen()
    room = machine.plain_state.room[first:last, channel]
    if room.min() >= need:
        return ""
    names, link = setup.line.names, first + int(room.argmin())
    left = setup.traffic.scale.to_bandwidth(room.min())
    return f"it has only {left:g} free between nodes {names[link]} and {names[link + 1]}"


def _lack_of_slots(
    slot: int, first: int, last: int, need: int, machine: Machine, setup: Setup
) -> str:
    size, slots = int(setup.size_of(first, last, need)), setup.plan.wavelengths or 1
    if slot % slots + size > slots:
        return f"its {size} slots would pass the edge of the band"
    free = rooms_of(machine.plain_state, first, last, slot + size)[:, slot:]
    return "" if free.all() else f"not all of the {size} slots from there are free"
