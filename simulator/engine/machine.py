"""The arrays of one run, and the calls into the compiled loop."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from simulator.channels.standing import carry_for_good
from simulator.channels.state import new_state, with_more_channels, with_more_levels
from simulator.compiled.pace import Pace
from simulator.engine import loop
from simulator.engine.live import new_live
from simulator.engine.meter import Meter, coarsen, new_meter
from simulator.engine.setup import Setup
from traffic_models.traffic import Block, Stream

NO_REQUESTS = Block(*np.zeros((2, 0), np.int64), *np.zeros((4, 0), np.int32))
NO_OUTCOME = np.zeros(0, np.int32)


class Machine:
    """Runs the loop, and grows whichever array it runs out of."""

    def __init__(self, setup: Setup, replication: int) -> None:
        self._setup = setup
        self.state = new_state(
            setup.line.links,
            setup.traffic.scale.units,
            setup.policy.ladders,
            limit=setup.plan.installed,
            permanent=setup.traffic.permanent,
        )
        key = Stream.policy_key(setup.seed, replication)
        self.memory = setup.policy.new_memory(setup.line.links, key)
        if setup.standing is not None:
            while len(self.state.group) <= setup.least_channels:
                self.state = with_more_channels(self.state)
            carry_for_good(self.state, *setup.standing)
        self.counts = self.state.counts[0]
        self.live = new_live()
        self.meter = self._new_meter(0)
        self._pace = Pace()
        example = (
            self.state,
            self.memory,
            self.live,
            self.meter,
            NO_REQUESTS,
            NO_OUTCOME,
            0,
            0,
            0,
            0,
        )
        self._loop = loop.loop_for(setup.policy).prepare(*example)

    @property
    def next_departure(self) -> int:
        return self.live.due.item(1)

    @property
    def serial(self) -> int:
        """The number of requests so far, warm-up included."""
        return int(self.meter.marks.item(0)[-1])

    def restart_meter(self, tick: int) -> None:
        """Forget all that was measured: the warm-up ends at `tick`."""
        serial = self.meter.marks["serial"]
        self.meter = self._new_meter(tick)
        self.meter.marks["serial"] = serial

    def take(
        self,
        block: Block,
        outcome: NDArray[np.int32],
        index: int,
        stop: int,
        until: int,
        budget: int,
    ) -> tuple[bool, int]:
        """Call `loop.advance`. Returns whether the budget ran out, and the next index."""
        while True:
            status, index, budget = self._loop(
                self.state,
                self.memory,
                self.live,
                self.meter,
                block,
                outcome,
                index,
                stop,
                until,
                budget,
            )
            if status <= loop.SPENT:
                return status == loop.SPENT, index
            self._supply(status)

    def take_all(
        self,
        block: Block,
        outcome: NDArray[np.int32],
        index: int,
        stop: int,
        until: int,
        pulse: Callable[[int], None],
    ) -> int:
        """Like `take` with no budget, but in short slices. `pulse` gets the index after each."""
        while True:
            spent, index = self.take(block, outcome, index, stop, until, self._pace.begin())
            if spent:
                self._pace.end()
            pulse(index)
            if not spent:
                return index

    def widen(self) -> None:
        """Make room for more channels."""
        self.state = with_more_channels(self.state)
        self.meter = self._matched(self.meter)

    def _supply(self, status: int) -> None:
        if status == loop.NEEDS_ROWS:
            coarsen(self.meter)
        elif status == loop.NEEDS_SLOTS:
            self.live = new_live(self.live)
        elif status == loop.NEEDS_LEVELS:
            self.state = with_more_levels(self.state)
        else:
            self.widen()

    def _new_meter(self, start: int) -> Meter:
        traffic = self._setup.traffic
        nodes = self._setup.line.nodes
        return self._matched(new_meter(nodes, len(traffic.classes), traffic.class_edges, start))

    def _matched(self, meter: Meter) -> Meter:
        """Return `meter` with a row of areas for every channel of the state."""
        area = np.zeros((len(self.state.group), self._setup.line.nodes))
        if meter.channel_area.any():  # untouched pages cost nothing, so leave them untouched
            area[: len(meter.channel_area)] = meter.channel_area
        return meter._replace(channel_area=area)
