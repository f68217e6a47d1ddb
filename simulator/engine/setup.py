"""A scenario, resolved to what the engine needs. It holds no open file, so it can travel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from results.context import Context
from simulator.policies.table import Policy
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

    def without_traffic(self) -> "Setup":
        """Return the setup for the user's requests alone: no warm-up and no steady state."""
        scenario = self.context.scenario | {"warmup": 0.0}
        context = replace(self.context, scenario=scenario, warnings=(), load=None, rate=None)
        return replace(self, warmup=0, context=replace(context, memory=None, guarantee=None))

    @property
    def least_channels(self) -> int:
        """The line cannot have fewer: the standing circuits are on them."""
        return 1 if self.standing is None else int(self.standing.channel.max()) + 1

    def with_channels(self, channels: int) -> "Setup":
        """Return the setup on one fiber of so many channels."""
        plan = ChannelPlan(channels, 1, self.plan.itu)
        scenario = self.context.scenario | {"channels": channels, "fibers": 1}
        context = replace(self.context, scenario=scenario, plan=plan, guarantee=None)
        return replace(self, plan=plan, context=context)
