"""The first requests of a run, one by one, and what was on the line at each.

Nodes, links and channels count from 0 here. Sizes are in units, of which a channel has `units`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: An arrival. `request` counts from 1, as in `requests.csv`. A blocked one has the channel -1.
STEP = np.dtype(
    [(name, "i8") for name in ("request", "first", "last", "size", "channel")]
    + [(name, "f8") for name in ("time", "bandwidth", "holding")]
)
#: A connection on one channel, from the step `since` to the step before `until`. A service has the
#: request 0. `group` is a place in `Replay.groups`, or -1.
STINT = np.dtype(
    [(name, "i8") for name in ("request", "first", "last", "size", "channel", "group")]
    + [("since", "i8"), ("until", "i8"), ("bandwidth", "f8")]
)


class Group(NamedTuple):
    """Channels that a policy keeps for one kind of request."""

    name: str  # of the class
    level: int | None  # from 1


class Stop(NamedTuple):
    """Why a blocked request could not take a channel."""

    channel: int
    first: int  # the links that it applies to: the one at fault, or all if none is
    last: int
    cause: str  # full, absent, edge (of the band), or room (which it may not use)
    free: int  # the units that the link has left there


@dataclass(frozen=True)
class Replay:
    steps: NDArray[np.void]
    stints: NDArray[np.void]
    groups: Sequence[Group]
    present: NDArray[np.bool_]  # [link, channel]: whether it is there
    fiber: int  # the channels of one
    units: int
    in_slots: bool  # a connection takes `size` adjacent channels, and not a share of one
    cuts: Sequence[int]  # the nodes between which a connection keeps its channel

    def live(self, step: int) -> NDArray[np.void]:
        """Return the stints just after a step, the oldest first."""
        return self.stints[(self.stints["since"] <= step) & (step < self.stints["until"])]

    @property
    def blocked(self) -> list[int]:
        return [int(step) for step in np.flatnonzero(self.steps["channel"] < 0)]

    def room(self, step: int) -> NDArray[np.int64]:
        """Return [link, channel]: the units that are free."""
        room = self.present * np.int64(self.units)
        for first, last, size, channel in self.live(step)[["first", "last", "size", "channel"]]:
            width, units = (size, 1) if self.in_slots else (1, size)
            room[first:last, channel : channel + width] -= units
        return room

    def stops(self, step: int) -> list[Stop]:
        """Return what stops a blocked request on each channel.

        Where it may change channel, one section is enough to block it. Only those are told of.
        """
        request, room = self.steps[step], self.room(step)
        inner = [cut for cut in self.cuts if request["first"] < cut < request["last"]]
        sections = [
            self._stops_within(room, first, last, int(request["size"]))
            for first, last in pairwise([int(request["first"]), *inner, int(request["last"])])
        ]
        shut = [own for own in sections if all(stop.cause != "room" for stop in own)]
        return [stop for own in shut or sections for stop in own]

    def _stops_within(
        self, room: NDArray[np.int64], first: int, last: int, size: int
    ) -> list[Stop]:
        width, units = (size, 1) if self.in_slots else (1, size)
        stops = []
        for channel in range(room.shape[1]):
            wanted = slice(first, last), slice(channel, channel + width)
            left, there = room[wanted].min(axis=1), self.present[wanted].all(axis=1)
            link = first + int((left - ~there).argmin())
            if channel % self.fiber + width > self.fiber:
                stops.append(Stop(channel, first, last, "edge", 0))
            elif left.min() >= units:
                stops.append(Stop(channel, first, last, "room", int(left.min())))
            else:
                cause = "full" if there.all() else "absent"
                stops.append(Stop(channel, link, link + 1, cause, int(left.min())))
        return stops
