"""The arrays of one run, and the calls into the compiled loop."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import (
    MORE_CHANNELS,
    MORE_LEVELS,
    OpenState,
    with_more_channels,
    with_more_levels,
)
from simulator.compiled.pace import Pace
from simulator.engine import loop
from simulator.engine.carriers import states, table
from simulator.engine.carriers.watched import DOUBTFUL, Watched
from simulator.engine.live import new_live
from simulator.engine.meter import TALLIES, Meter, coarsen, new_meter
from simulator.engine.setup import Setup
from simulator.policies.contract import Outset
from traffic_models.traffic import Block, Stream

NO_REQUESTS = Block(*np.zeros((2, 0), np.int64), *np.zeros((4, 0), np.int32))
NO_OUTCOME = np.zeros(0, np.int32)
ALL = 2**62  # as a budget of events


def _blaming_the_policy(entry: loop.Advance) -> loop.Advance:
    """The loop itself raises nothing, and compiled code leaves no line in a traceback."""

    def blaming(*arguments: Any) -> tuple[int, int, int]:
        try:
            return entry(*arguments)
        except Exception as error:
            error.add_note(
                "The policy raised this. To see its line, run it without @compiled_policy"
            )
            raise

    return blaming


class Machine:
    """Runs the loop, and grows whichever array it runs out of."""

    def __init__(self, setup: Setup, replication: int, purpose: int = table.ANYTHING) -> None:
        self.grid = table.grid_for(setup, purpose)
        self._key = Stream.policy_key(setup.seed, replication)
        self._setup, self._pace = setup, Pace()
        self.live = new_live(max(len(setup.cuts) - 1, 0))
        self.state = states.new_line_state(setup, self.grid, len(self.live.slots))
        self.counts = self.state.counts[0]
        self.meter = self._new_meter(0)
        self._catalog = setup.plan.catalog
        #: [type, TALLIES]. It is counted outside the loop, to spare the runs that have no catalog.
        self.by_type = np.zeros((len(self._catalog.slots) if self._catalog else 0, len(TALLIES)))
        #: Copies of the journal's entries, kept while this is a list.
        self.entries: list[NDArray[np.void]] | None = None
        #: Is given a compiled policy's doubtful choice, and its request. It raises, or widens.
        self.examine: Callable[[int, tuple[int, ...]], object] = lambda *_: None
        self.follow(setup)

    def follow(self, setup: Setup) -> None:
        """Go on under the policy of `setup`, which must need no other state."""
        whole = states.whole_of(self.state)
        channels = setup.limits.channels if setup.limits else ()
        outset = Outset(whole, setup.line.links, self._key, setup.grid_kind.rates, channels)
        self.memory: object = setup.policy.algorithm().new_memory(outset)
        self._load_loop(setup)

    def _load_loop(self, setup: Setup) -> None:
        example = (self.state, self.memory, self.live, self.meter, NO_REQUESTS, NO_OUTCOME)
        if isinstance(self.state, Watched):
            entry = table.users_kernel(setup, self.grid, self.state).prepare(*example, 0, 0, 0, 0)
            self._loop = _blaming_the_policy(entry)
        else:
            self._loop = table.kernel_for(setup, self.grid).prepare(*example, 0, 0, 0, 0)

    @property
    def open_state(self) -> OpenState:
        """The state that a user's policy looks into. Only a run that can take one has it."""
        state = self.state.plain if isinstance(self.state, Watched) else self.state
        return cast("OpenState", state)

    @property
    def choice(self) -> NDArray[np.int64]:
        """The memory under a user's policy, whose one item is the channel chosen."""
        return cast("NDArray[np.int64]", self.memory)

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
        self.by_type[:] = 0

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
        start = index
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
            if self.live.pieces.size:
                self._empty_journal()
            if status in (loop.DONE, loop.SPENT):
                if self._catalog and index > start:
                    self._count_types(block, outcome, slice(start, index))
                return status == loop.SPENT, index
            self._supply(status, block, index)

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
        self.state = states.grown(self.state, self._setup, with_more_channels)
        self.meter = self._matched(self.meter)

    def _count_types(self, block: Block, outcome: NDArray[np.int32], part: slice) -> None:
        assert self._catalog
        need, count = block.need[part], len(self.by_type)
        gigabits = self._setup.traffic.scale.to_bandwidth(need)
        rows = self._catalog.rows_of(block.source[part], block.target[part], gigabits)
        cells = 2 * rows + (outcome[part] == 0)
        for column, weights in ((0, None), (2, need)):
            carried, blocked = np.bincount(cells, weights, 2 * count).reshape(count, 2).T
            self.by_type[:, column] += carried + blocked
            self.by_type[:, column + 1] += blocked

    def _empty_journal(self) -> None:
        if self.entries is not None:
            self.entries.append(self.meter.journal[: self.meter.marks["entries"][0]].copy())
        self.meter.marks["entries"] = 0

    def _supply(self, status: int, block: Block, index: int) -> None:
        """Grow what the loop ran out of, before the arrival `index`."""
        if status == loop.MORE_ROWS:
            coarsen(self.meter)
        elif status == loop.MORE_LIVE:
            self.live = new_live(self.live.pieces.shape[1], self.live)
            self.state = states.with_room_for(self.state, self._setup, len(self.live.slots))
        elif status == MORE_LEVELS:
            self.state = states.grown(self.state, self._setup, with_more_levels)
        elif status == MORE_CHANNELS:
            self.widen()
        elif status == DOUBTFUL:
            self.examine(int(self.choice[0]), tuple(column.item(index) for column in block))

    def _new_meter(self, start: int) -> Meter:
        traffic = self._setup.traffic
        nodes = self._setup.line.nodes
        return self._matched(new_meter(nodes, len(traffic.classes), traffic.class_edges, start))

    def _matched(self, meter: Meter) -> Meter:
        """Return `meter` with a row of areas for every channel of the state."""
        area = np.zeros((self.state.width + 1, self._setup.line.nodes))
        if meter.channel_area.any():  # untouched pages cost nothing, so leave them untouched
            area[: len(meter.channel_area)] = meter.channel_area
        return meter._replace(channel_area=area)
