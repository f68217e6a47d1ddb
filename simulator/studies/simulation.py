"""A run that shares its SimPy environment with the user's processes."""

import math
from collections.abc import Callable
from typing import Any, Literal, TypeVar

import numpy as np
import simpy
from numpy.typing import NDArray

from results.estimation.estimates import Estimates
from results.kinds import Run
from results.summarize import run_result
from simulator.engine.live import NOW
from simulator.engine.network import Network
from simulator.engine.requests import Request
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.scenario import Scenario
from topologies.errors import InputError, WdmlineError, quote, suggest

ArrivalHook = TypeVar("ArrivalHook", bound=Callable[[Request, Any], object])
MoveHook = TypeVar("MoveHook", bound=Callable[[Request, int, int], object])
BlockHook = TypeVar("BlockHook", bound=Callable[[Request], object])


class Simulation:
    """One replication of a scenario. Whatever reads its state sees that of `env.now`, exactly.

    With `traffic=False` the only requests are those of `offer`, and the scenario needs `until`.
    """

    def __init__(
        self, scenario: Scenario, env: simpy.Environment | None = None, *, traffic: bool = True
    ) -> None:
        setup = scenario.setup
        FEATURES.require(asked_of(scenario, setup.line, "Simulation"))
        if not traffic:
            if setup.until is None:
                raise InputError("without traffic, the scenario needs `until` to end the run")
            setup = setup.without_traffic()
        self._network = Network(setup, env=env, traffic=traffic)
        self._process = self._network.start(setup.requests)
        self.env = self._network.env
        self.line = setup.line

    def run(self) -> Run:
        """Run until the traffic ends, even if other processes never do."""
        if self._process.triggered and not self._process.ok:
            cause = self._process.value
            raise WdmlineError(
                f"this run was cut short by {cause!r}, and cannot go on. Make a new Simulation"
            ) from cause
        self.env.run(self._process)
        return run_result(Estimates(self._network.measure(), self._network.setup.context))

    @property
    def channels_used(self) -> int:
        return self._count("used")

    @property
    def lower_bound(self) -> int:
        """The channels that any assignment of the live connections needs."""
        return self._count("lower_bound")

    @property
    def connections(self) -> int:
        """The number of live connections."""
        self._network.catch_up()
        live = self._network.machine.live
        return len(live.slots) - int(live.vacant[0])

    @property
    def link_load(self) -> NDArray[np.float64]:
        """The bandwidth carried on each link; on the flexible grid, the slots."""
        self._network.catch_up()
        load = self._network.machine.state.load[: self.line.links]
        return self._network.setup.grid_kind.as_load(load)

    def offer(
        self,
        source: int | str,
        target: int | str,
        bandwidth: float | str,
        holding: float = math.inf,
        service: str | None = None,
    ) -> int | None:
        """Offer a request now. Returns its channel, or None when it is blocked.

        It counts in the statistics, but not toward the scenario's `requests`.
        """
        setup = self._network.setup
        ends = self.line.index(source), self.line.index(target)
        if ends[0] == ends[1]:
            raise InputError(f"source and target are the same node, {quote(source)}")
        amount = setup.capacity.bandwidth(bandwidth) if isinstance(bandwidth, str) else bandwidth
        setup.capacity.require_fits(amount)
        if not holding > 0:
            raise InputError(f"a holding time must be above zero, not {holding:g}")
        classes = list(setup.traffic.classes)
        if (classes or service) and service not in classes:
            choices = suggest(service or "", classes) if classes else "The scenario has none."
            raise InputError(f"unknown service class {quote(service)}. {choices}")
        hold, need = setup.traffic.clock.holds(holding), setup.traffic.scale.to_units(amount)
        position = classes.index(service) if service else 0
        return self._network.offer(int(hold), *ends, int(need), position)

    def on_arrival(self, hook: ArrivalHook) -> ArrivalHook:
        """Call `hook(request, channel)` after each arrival; `channel` is None when blocked."""
        self._network.hook(self._network.on_arrival, hook)
        return hook

    def on_block(self, hook: BlockHook) -> BlockHook:
        """Call `hook(request)` after each blocked arrival."""
        self._network.hook(self._network.on_block, hook)
        return hook

    def on_departure(self, hook: ArrivalHook) -> ArrivalHook:
        """Call `hook(request, channel)` after each departure."""
        self._network.hook(self._network.on_departure, hook)
        return hook

    def on_move(self, hook: MoveHook) -> MoveHook:
        """Call `hook(request, old, new)` for each move, before the arrival that caused it."""
        self._network.hook(self._network.on_move, hook)
        return hook

    def channels_of(self, request: Request) -> list[int]:
        """Return a live connection's channel in each section of its route, in the line's order."""
        self._network.catch_up()
        live, setup = self._network.machine.live, self._network.setup
        slots = np.flatnonzero((live.slots["serial"] == request.id) & (live.slots["need"] > 0))
        if not len(slots) or setup.policy.is_pooled:
            return []
        if not setup.cuts:
            return [int(live.slots["channel"][slots[0]]) + 1]
        first, last = sorted((request.source, request.target))
        low, high = np.searchsorted(setup.cuts, [first, last - 1], side="right")
        return [int(channel) + 1 for channel in live.pieces[slots[0], low - 1 : high, NOW]]

    def _count(self, name: Literal["used", "lower_bound"]) -> int:
        self._network.catch_up()
        return int(self._network.machine.counts[name])
