"""A request as hooks and users' policies see it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from simulator.engine.setup import Setup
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
