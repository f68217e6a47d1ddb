"""A scenario, resolved to what the engine needs. It holds no open file, so it can travel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from results.context import Context
from simulator.policies.table import Policy, find_policy
from topologies.channel_plan import ChannelPlan
from topologies.line import Line
from traffic_models.quantities import Capacity
from traffic_models.traffic import Traffic


class Standing(NamedTuple):
    """Circuits that are on the line from the start, and never leave. Channels count from 0."""

    first: NDArray[np.int64]
    last: NDArray[np.int64]
    need: NDArray[np.int64]
    channel: NDArray[np.int64]


@dataclass(frozen=True)
class Setup:
    line: Line
    plan: ChannelPlan
    capacity: Capacity
    traffic: Traffic
    standing: Standing | None
    policy: Policy
    custom_policy: Callable[..., Any] | None  # written in Python; `policy` is then GIVEN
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
    widest: int = 1  # on the flexible grid, the most slots that a request takes

    @property
    def cuts(self) -> tuple[int, ...]:
        """The ends of the sections; none when connections keep one channel for good."""
        changes = self.switches or (self.moves and self.plan.installed)
        return (0, *self.switches, self.line.links) if changes and not self.policy.is_pooled else ()

    @property
    def units(self) -> int:
        """What fills a channel in the engine's state. On the flexible grid, that counts slots."""
        return 1 if self.plan.flex else self.traffic.scale.units

    @property
    def rates(self) -> NDArray[np.int32]:
        """The traffic's distinct needs, or the tops of its bands."""
        edges = self.traffic.class_edges
        return edges[:-1] if self.plan.flex and len(edges) > 1 else edges

    def size_of(self, first: Any, last: Any, need: Any) -> Any:
        """Return what requests take of the state's `units`."""
        if not self.plan.flex:
            return need
        formats = self.plan.flex.formats_of(self.line, first, last)
        return self.plan.flex.slots_for(self.traffic.scale.to_bandwidth(need), formats)

    def without_traffic(self) -> "Setup":
        """Return the setup for the user's requests alone: no warm-up and no steady state."""
        scenario = self.context.scenario | {"warmup": 0.0}
        context = replace(self.context, scenario=scenario, warnings=(), load=None, rate=None)
        return replace(self, warmup=0, context=replace(context, memory=None, guarantee=None))

    @property
    def least_channels(self) -> int:
        """A fiber cannot have fewer: the standing circuits, or one request, take them."""
        return self.widest if self.standing is None else int(self.standing.channel.max()) + 1

    def with_channels(self, channels: int) -> "Setup":
        """Return the setup on one fiber of so many channels, or with so many slots a fiber."""
        if self.plan.flex:
            plan, changes = replace(self.plan, wavelengths=channels), {"slots": channels}
        else:
            plan, changes = ChannelPlan(channels, 1, self.plan.itu), {"channels": channels}
        scenario = self.context.scenario | changes | {"fibers": plan.fibers}
        context = replace(self.context, scenario=scenario, plan=plan, guarantee=None)
        return replace(self, plan=plan, context=context)

    def as_yardstick(self, name: str) -> "Setup":
        """Return the setup under a built-in policy, with no switches and no moves."""
        policy = find_policy(name, bool(self.plan.flex))
        plain = {"policy": name, "switches": None, "switching": None, "moves": None}
        scenario = self.context.scenario | plain
        context = replace(self.context, scenario=scenario, two_classes=False, switches=())
        changes: dict[str, Any] = {"switches": (), "kept_wavelengths": None, "moves": 0}
        return replace(self, policy=policy, custom_policy=None, context=context, **changes)
