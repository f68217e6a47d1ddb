"""What hooks and policies written in Python are given."""

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import NONE
from simulator.engine.machine import Machine
from simulator.engine.setup import Setup
from topologies import limits
from topologies.errors import PolicyError, quote
from traffic_models.clock import FOREVER


class Request(NamedTuple):
    """One request. `source` and `target` are positions on the line, in either order."""

    id: int  # its position among all requests, from 0, warm-up included
    time: float
    source: int
    target: int
    bandwidth: float
    holding: float  # math.inf for a permanent one
    service: str | None  # the name of its service class


def request_maker(setup: Setup) -> Callable[..., Request]:
    """Return the function from a serial number and a row of a block to a `Request`."""
    clock, scale = setup.traffic.clock, setup.traffic.scale
    time_of, resolution, capacity, units = clock.time, clock.resolution, scale.capacity, scale.units
    classes: list[str | None] = [*setup.traffic.classes] or [None]

    def make(
        serial: int, tick: int, hold: int, source: int, target: int, need: int, service: int
    ) -> Request:
        holding = math.inf if hold == FOREVER else hold / resolution
        time, bandwidth = time_of(tick), need * capacity / units
        return Request(serial, time, source, target, bandwidth, holding, classes[service])

    return make


class Channels:
    """The state of the line, as a policy written in Python sees it. Channels count from 1."""

    def __init__(self, machine: Machine, setup: Setup) -> None:
        self._machine = machine
        self._scale = setup.traffic.scale
        #: The number of channels, or None when it is unlimited.
        self.installed = setup.plan.installed

    def room(self, request: Request) -> NDArray[np.float64]:
        """Return each channel's least free bandwidth on the route; item 0 is channel 1.

        When channels are unlimited, the last item is the first channel that was never used.
        """
        return self._scale.to_bandwidth(self._bottlenecks(request))

    def fitting(self, request: Request) -> NDArray[np.int64]:
        """Return the channels that can carry the request, in order. The test is exact."""
        fits = self._bottlenecks(request) >= self._scale.to_units(request.bandwidth)
        return np.flatnonzero(fits) + 1

    def in_use(self) -> NDArray[np.int64]:
        """Return the channels that carry a connection on any link, in order."""
        return np.flatnonzero(self._machine.state.carried) + 1

    def _bottlenecks(self, request: Request) -> NDArray[np.int32]:
        count = self.installed or int(self._machine.counts["top"]) + 1
        first, last = sorted((request.source, request.target))
        least = np.full(count, self._scale.units, np.int32)
        known = self._machine.state.room[first:last, :count].min(axis=0)
        least[: len(known)] = known
        return least


def checked_choice(choice: Any, request: Request, need: int, machine: Machine, setup: Setup) -> int:
    """Return a Python policy's choice as the loop takes it, or raise `PolicyError`."""
    if choice is None:
        return NONE
    first, last = sorted((request.source, request.target))
    highest = setup.plan.installed or limits.CHANNELS
    if isinstance(choice, bool) or not isinstance(choice, Integral):
        fault = "it must return a channel number, or None to block"
    elif not 1 <= int(choice) <= highest:
        fault = f"the channels are numbered 1 to {highest}"
    else:
        channel = int(choice) - 1
        while channel >= len(machine.state.group):
            machine.widen()
        room = machine.state.room[first:last, channel]
        if room.min() >= need:
            return channel
        names, link = setup.line.names, first + int(room.argmin())
        left = setup.traffic.scale.to_bandwidth(room.min())
        fault = f"it has only {left:g} free between nodes {names[link]} and {names[link + 1]}"
    raise PolicyError(
        f"the policy chose channel {quote(choice)} for request {request.id} (time "
        f"{request.time:g}, nodes {setup.line.names[first]} to {setup.line.names[last]}, "
        f"bandwidth {request.bandwidth:g}), but {fault}"
    )
