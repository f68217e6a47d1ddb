"""The weights of the blocks, summed by stretch, and by pair, bandwidth, class and type."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from results.estimation.measurement import BATCHES, Floats
from results.estimation.weighted import FEWEST_STRETCHES, Weighted
from simulator.engine.meter import tables_of
from simulator.engine.setup import Setup
from simulator.splitting.outlook import BINS, TOP, Outlook
from simulator.splitting.trunk import Round, Trunk

_MARGIN = 1000  # a block that was not seen is taken to weigh so many times the lightest
_FEW = 3  # so many blocks may have been missed at a gauge, and so many show that they were not


class Tallies:
    """Each trunk is cut into stretches of so many requests."""

    def __init__(
        self, setup: Setup, trunks: Sequence[Trunk], stretch: int, outlook: Outlook, least: float
    ) -> None:
        """The trunks must have at `least` so many requests in all."""
        self._outlook, self._least = outlook, least
        # By gauge: the requests, times the paths where it has no place; and the blocks found there.
        self._effort, self._found = np.zeros((2, len(outlook.gauges)))
        self._setup, self._trunks, self._stretch = setup, trunks, stretch
        # Holding times of endless variance tie all stretches of a trunk together.
        self._by_trunk = setup.context.endless_variance and len(trunks) >= BATCHES
        self._stretches: list[list[Floats]] = [[np.zeros((0, 3))] for _ in trunks]
        self._batches, self._causes = np.zeros(BATCHES), np.zeros(2)
        self._blocked = {
            name: np.zeros((len(table), 1 + BATCHES)) for name, table in _tables(trunks[0]).items()
        }
        self._count = self._blocks = 0
        self._weight = self._squares = 0.0

    def add(self, number: int, found: Round, levels: NDArray[np.int64]) -> None:
        """Take in a round of the trunk `number`, which ran on these `levels`."""
        self._count_at_gauges(found, levels)
        count = math.ceil(found.length / self._stretch)
        lengths = np.diff(np.minimum(np.arange(count + 1) * self._stretch, found.length))
        batches = np.full(count, number) if self._by_trunk else self._count + np.arange(count)
        batches %= BATCHES
        blocks = found.blocks
        at = np.minimum(blocks["position"] // self._stretch, count - 1)
        weights = 0.5 ** blocks["level"]
        refused = weights * blocks["need"] / self._setup.traffic.scale.units
        sums = [lengths, np.bincount(at, weights, count), np.bincount(at, refused, count)]
        self._stretches[number].append(np.stack(sums, 1, dtype=float))
        np.add.at(self._batches, batches, lengths)
        for name, rows in self._rows(blocks).items():
            np.add.at(self._blocked[name][:, 0], rows, refused)
            np.add.at(self._blocked[name], (rows, 1 + batches[at]), weights)
        self._causes += found.causes
        self._count, self._blocks = self._count + count, self._blocks + len(blocks)
        self._weight += weights.sum()
        self._squares += weights @ weights

    def _count_at_gauges(self, found: Round, levels: NDArray[np.int64]) -> None:
        full = levels[self._outlook.scales[:, TOP].clip(0, BINS - 1).astype(int)]
        self._effort += found.length * 2.0**full
        blocks = found.blocks
        for number, level in enumerate(full):
            gauge = self._outlook.gauges[number]
            near = (blocks["source"] < gauge["last"]) & (gauge["first"] < blocks["target"])
            self._found[number] += np.count_nonzero(near & (blocks["level"] <= level + 2))

    def _missed(self, length: float) -> dict[str, Floats]:
        """Return for each table's rows the weight that may hide where hardly a block was seen.

        A block at a seldom used bottleneck weighs far more than those of a busy one.
        """
        each = _FEW * length / self._effort.clip(1) * (self._found < _FEW)
        missed = {
            name: np.full(len(own), each.max(initial=0)) for name, own in self._blocked.items()
        }
        nodes = self._setup.line.nodes
        pairs = np.zeros((nodes, nodes))
        for gauge, weight in zip(self._outlook.gauges[each > 0], each[each > 0], strict=True):
            crossing = pairs[: gauge["last"], gauge["first"] + 1 :]
            np.maximum(crossing, weight, out=crossing)
        return missed | {"by_pair": pairs.ravel()}

    def _rows(self, blocks: NDArray[np.void]) -> dict[str, NDArray[np.integer]]:
        setup, first, last = self._setup, blocks["source"], blocks["target"]
        rows = {
            "by_pair": first * setup.line.nodes + last,
            "by_bandwidth": setup.traffic.class_edges.searchsorted(blocks["need"]),
            "by_class": blocks["traffic_class"],
        }
        if catalog := setup.plan.catalog:
            gigabits = setup.traffic.scale.to_bandwidth(blocks["need"])
            rows["by_type"] = catalog.rows_of(first, last, gigabits)
        return rows

    def weighted(self, thresholds: int, pilots: int) -> Weighted:
        """`pilots` are the requests that went into tuning."""
        context, trunks = self._setup.context, self._trunks
        parts = [np.concatenate(own) for own in self._stretches]
        stretches = np.array([p.sum(0) for p in parts]) if self._by_trunk else np.concatenate(parts)
        offered = {}
        tables = list(map(_tables, trunks))
        for name in self._blocked:  # every request is drawn alike, so all paths tell the shares
            total = np.sum([own[name][:, [0, 2]] for own in tables], axis=0)
            scale = [1, self._setup.traffic.scale.units]
            offered[name] = total / np.multiply(scale, max(total[:, 0].sum(), 1))
        unseen = (1 + math.sqrt(context.load or 0)) * min(_MARGIN * 0.5**thresholds, 1)
        fragmented, had_room = self._causes
        length = stretches[:, 0].sum()
        return Weighted(
            stretches=stretches,
            batches=self._batches.copy(),
            offered=offered,
            blocked=dict(self._blocked),
            missed=self._missed(length),
            grain=self._squares / self._weight if self._blocks else unseen,
            causes=(fragmented - had_room, had_room),
            is_long=bool(length >= self.shortest),
            facts={
                "requests": sum(trunk.serial for trunk in trunks),
                "pilot_requests": pilots,
                "trunk_requests": int(length),
                "copies": sum(trunk.copies for trunk in trunks),
                "thresholds": thresholds,
                "blocked": self._blocks,
            },
        )

    @property
    def shortest(self) -> float:
        """The requests that the trunks must have together, for an interval that can be trusted."""
        context = self._setup.context
        slowest = context.least_duration * (context.rate or 0)
        return max(FEWEST_STRETCHES * self._stretch, slowest, self._least)


def _tables(trunk: Trunk) -> dict[str, Floats]:
    return tables_of(trunk.meter) | {"by_type": trunk.by_type}
