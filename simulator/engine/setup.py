"""A scenario, resolved to what the engine needs. It holds no open file, so it can travel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from results.context import Context
from simulator.engine.grid_kinds import GridKind, kind_of
from simulator.policies.table import Policy
from topologies.channel_plan import ChannelPlan
from topologies.line import Line
from topologies.own_limits import OwnLimits
from traffic_models.quantities import Capacity
from traffic_models.traffic import Traffic


class Standing(NamedTuple):
    """What is on the line from the start, and never leaves. Channels count from 0."""

    first: NDArray[np.int64]
    last: NDArray[np.int64]
    need: NDArray[np.int64]  # in the traffic's units
    size: NDArray[np.int64]  # in the state's
    channel: NDArray[np.int64]

    def between(self, start: int, stop: int) -> "Standing":
        """Return the parts that lie between two nodes, of which the first counts as 0."""
        first, last = self.first.clip(start, stop) - start, self.last.clip(start, stop) - start
        return Standing._make(own[first < last] for own in self._replace(first=first, last=last))

    def renumbered(self, old: ChannelPlan, new: ChannelPlan) -> "Standing":
        """Return it on the same fibers, when each has another number of channels."""
        fiber, wavelength = old.locate(self.channel + 1)
        return self._replace(channel=(fiber - 1) * (new.wavelengths or 0) + wavelength - 1)


@dataclass(frozen=True)
class Setup:
    line: Line
    plan: ChannelPlan
    capacity: Capacity
    traffic: Traffic
    standing: Standing | None
    policy: Policy
    custom_policy: Callable[..., object] | None  # written in Python; `policy` is then GIVEN
    seed: int
    replications: int
    jobs: int | None  # the cores to use; None for all
    warmup: int  # in ticks
    requests: int | None  # counted after the warm-up
    until: int | None  # in ticks
    precision: float | None
    max_requests: int  # the cap for `precision`, over all replications
    expected_requests: int  # in one replication, for the progress bar
    context: Context  # what the result says about the scenario
    idle: Mapping[str, str]  # the given values that have no effect, and why
    switches: tuple[int, ...] = ()  # nodes, in order
    kept_wavelengths: int | None = None  # on each fiber, when a switch may change only the fiber
    moves: int = 0
    splitting: bool = False
    widest: int = 1  # on the flexible grid, the most slots that a request takes
    limits: OwnLimits | None = None  # of its links; `plan` is then theirs
    implied: Mapping[str, object] = field(default_factory=dict)  # values that its files bring

    @property
    def cuts(self) -> tuple[int, ...]:
        """The ends of the sections; none when connections keep one channel for good."""
        changes = self.switches or (self.moves and self.plan.installed)
        return (0, *self.switches, self.line.links) if changes and not self.policy.is_pooled else ()

    @property
    def known_length(self) -> int | None:
        """The requests of all replications, unless what the run finds decides their number."""
        is_open = self.precision or self.splitting
        return None if is_open else self.expected_requests * self.replications

    @property
    def grid_kind(self) -> GridKind:
        return kind_of(self.line, self.plan, self.traffic)

    @property
    def units(self) -> int:
        """What fills a channel in the engine's state. On the flexible grid, that counts slots."""
        return self.grid_kind.units

    def without_traffic(self) -> "Setup":
        """Return the setup for the user's requests alone: no warm-up and no steady state."""
        scenario = self.context.scenario | {"warmup": 0.0}
        context = replace(self.context, scenario=scenario, warnings=(), load=None, rate=None)
        return replace(self, warmup=0, context=replace(context, memory=None, guarantee=None))

    @property
    def usual_plan(self) -> ChannelPlan:
        """The channels of a link that has no limits of its own."""
        return self.limits.usual if self.limits else self.plan

    @property
    def can_block(self) -> bool:
        return bool(self.plan.installed or (self.limits and any(self.limits.capped)))

    @property
    def least_channels(self) -> int:
        """A fiber cannot have fewer: what stands on the line, or one request, takes them."""
        if self.standing is None:
            return self.widest
        first, last, _, size, channel = self.standing
        ends = self.plan.locate(channel + 1)[1] + self.grid_kind.adjacent(size) - 1
        if self.limits:  # on a link with a count of its own, it has its room anyway
            heeding = np.append(0, np.cumsum(self.limits.heeding))
            ends = ends[heeding[last] > heeding[first]]
        return max(int(ends.max(initial=0)), self.widest)

    def with_channels(self, channels: int) -> "Setup":
        """Return the setup on one fiber of so many channels, or with so many slots a fiber.

        A line with limits of its own keeps them, and its fibers.
        """
        kind, limits = self.grid_kind, self.limits and self.limits.with_channels(channels)
        plan = limits.plan if limits else kind.plan_with(channels)
        scenario = self.context.scenario | {kind.count_key: channels}
        scenario |= {} if limits else {"fibers": plan.fibers}
        context = replace(self.context, scenario=scenario, plan=plan, limits=limits, guarantee=None)
        kept = self.kept_wavelengths and (plan.wavelengths if limits else self.kept_wavelengths)
        standing = self.standing and self.standing.renumbered(self.plan, plan)
        changes = replace(self, limits=limits, kept_wavelengths=kept, standing=standing)
        return replace(changes, plan=plan, context=context)

    def as_yardstick(self, name: str) -> "Setup":
        """Return the setup under a built-in policy, with no switches and no moves."""
        policy = self.grid_kind.policy(name)
        plain = {"policy": name, "switches": None, "switching": None, "moves": None}
        scenario = self.context.scenario | plain
        context = replace(self.context, scenario=scenario, two_classes=False, switches=())
        unswitched = replace(self, switches=(), kept_wavelengths=None, moves=0)
        return replace(unswitched, policy=policy, custom_policy=None, context=context)
