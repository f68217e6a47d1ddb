"""One long run, and the copies that branch off it."""

import itertools
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from simulator.compiled.records import new_records
from simulator.engine import loop
from simulator.engine.carriers.table import MEASUREMENT, way_of
from simulator.engine.machine import NO_OUTCOME, NO_REQUESTS, Machine
from simulator.engine.setup import Setup
from simulator.splitting import restart
from simulator.splitting.outlook import BINS, FREE_AHEAD, HORIZONS, Outlook
from simulator.splitting.paths import Path, new_future
from simulator.splitting.restart import Tree
from simulator.splitting.snapshots import Bytes, arrays_in, new_snapshots, parts_of
from topologies import limits
from traffic_models.clock import require_on_clock
from traffic_models.generated import GeneratedTraffic
from traffic_models.model import BLOCK
from traffic_models.traffic import Block, Stream

LONGEST_STEP = BLOCK // 4
FLAT = np.zeros(BINS, np.int64)  # the levels of a run with no copies

Pulse = Callable[[int], None]


class Round(NamedTuple):
    """What a stretch of the trunk found, with its copies."""

    length: int  # in the trunk's requests
    blocks: NDArray[np.void]  # of `Blocked`, with positions that count from the round's start
    visits: NDArray[np.float64]
    causes: NDArray[np.float64]
    seen: NDArray[np.float64]
    when: NDArray[np.int64]


class Trunk(Machine):
    """Its traffic is that of no replication. `pulse` gets the requests since its last call."""

    def __init__(self, setup: Setup, number: int) -> None:
        super().__init__(setup, stream := limits.REPLICATIONS + number, MEASUREMENT)
        traffic = cast("GeneratedTraffic", setup.traffic)
        ticks = (np.zeros(BLOCK, np.int64) for _ in itertools.count())
        self._blocks = traffic.blocks_at(ticks, setup.seed, stream)
        self._block, self._outcome = NO_REQUESTS, NO_OUTCOME
        key = int(Stream.ARRIVALS.generator(setup.seed, stream).integers(2**62))
        self._future = new_future(traffic, key)
        self._gap = traffic.clock.resolution / traffic.rate
        self._marks, self._path = new_records(restart.Marks, 1), new_records(Path, 1)
        self._log = new_records(restart.Blocked, BLOCK)

    def _load_loop(self, setup: Setup) -> None:
        self._kernel = restart.kernel_for(setup.policy, self.grid, way_of(setup))

    @property
    def copies(self) -> int:
        return int(self._marks[0]["copies"])

    def explore(
        self,
        outlook: Outlook,
        levels: NDArray[np.int64],
        step: int,
        steps: int,
        pulse: Pulse,
        most: float = np.inf,
        rows: int = 1,
    ) -> Round:
        """Take so many `steps` along the trunk, unless that comes to over the `most` requests."""
        marks, path, most = self._marks[0], self._path[0], self.serial + max(most, step)
        start, found = path["position"], []
        require_on_clock(path["tick"] + 2 * step * steps * self._gap)
        marks["step"], marks["end"], marks["sightings"] = step, start + step * steps, 0
        path["level"] = 0
        tree = self._tree = self._new_tree(levels, len(outlook.gauges), rows)
        outlook = outlook._replace(  # the scratch space must be this thread's own
            leaving=outlook.leaving.copy(),
            counting=outlook.counting._replace(spread=outlook.counting.spread.copy()),
        )
        status = loop.SPENT
        # It is cut short only between blocks, since the slices of time differ from run to run.
        while status != loop.DONE and (status != restart.MORE_REQUESTS or self.serial < most):
            before = self.serial
            status = self._go_on(outlook)
            found.append(self._log[: marks["logged"]].copy())
            marks["logged"] = 0
            pulse(self.serial - before)
        if marks["waiting"]:
            self._put_back(parts_of(self._tree.snapshots, 0))  # the trunk, as it waits
        marks["waiting"] = 0
        blocks = np.concatenate(found)
        blocks["position"] -= start
        length = path["position"] - start
        return Round(length, blocks, tree.visits, tree.causes, tree.seen, tree.when)

    def _new_tree(self, levels: NDArray[np.int64], gauges: int, rows: int) -> Tree:
        depth = int(levels.max())
        return Tree(
            marks=self._marks,
            path=self._path,
            waiting=new_records(restart.Waiting, depth),
            snapshots=new_snapshots(self._arrays(), depth),
            levels=levels,
            visits=np.zeros((BINS, 2)),
            log=self._log,
            causes=np.zeros(2),
            seen=np.zeros((rows, gauges, FREE_AHEAD + HORIZONS)),
            when=np.zeros((rows, 2), np.int64),
        )

    def _go_on(self, outlook: Outlook) -> int:
        """Call the kernel for a slice of time, and supply what it runs out of."""
        engine = (self.state, self.memory, self.live, self.meter, self._block, self._outcome)
        arguments = (*engine, self._tree, self._future, outlook)
        status = self._kernel.prepare(*arguments, 0)(*arguments, self._pace.begin())
        if status == loop.SPENT:
            self._pace.end()
        elif status == restart.MORE_REQUESTS:
            self._block, self._outcome = next(self._blocks), np.zeros(BLOCK, np.int32)
            self._marks[0]["index"] = self._marks[0]["stop"] = 0
            if self._catalog:
                self._count_types(self._block, self._outcome, slice(None))
        elif status != loop.DONE:
            self._empty_journal()
            self._grow(status, self._block)
        return status

    def _arrays(self) -> list[Bytes]:
        return arrays_in(self.state, self.live, self._path)

    def _put_back(self, parts: list[Bytes]) -> None:
        for array, part in zip(self._arrays(), parts, strict=True):
            array[:] = part

    def _grow(self, status: int, block: Block) -> None:
        """Grow the arrays of each path that waits, and last those of the one that runs."""
        state, live, old = self.state, self.live, self._tree.snapshots
        paths = [parts_of(old, number) for number in range(self._marks[0]["waiting"])]
        grown = []
        for parts in [*paths, [array.copy() for array in self._arrays()]]:
            self.state, self.live = state, live
            self._put_back(parts)
            self._supply(status, block, 0)
            grown.append([array.copy() for array in self._arrays()])
        snapshots = new_snapshots(self._arrays(), len(old.stack))
        for number, parts in enumerate(grown[:-1]):
            for place, part in zip(parts_of(snapshots, number), parts, strict=True):
                place[:] = part
        self._tree = self._tree._replace(snapshots=snapshots)
