"""Traffic drawn from models."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from topologies.errors import InputError
from topologies.line import Line
from traffic_models.arrivals import Arrivals
from traffic_models.clock import Clock
from traffic_models.distributions import Distribution, Exponential, Fixed, Forever
from traffic_models.model import Floats, Ticks, draw_index
from traffic_models.pairs import Pairs, PairSampler
from traffic_models.quantities import Capacity
from traffic_models.scale import DRAWN_STEPS, Scale
from traffic_models.traffic import Block, Stream, Traffic, class_edges

LONGEST_MEMORY = 100  # in mean holding times


@dataclass(frozen=True)
class TrafficClass:
    """One class of requests. A scenario without classes has one, with no name."""

    name: str
    rate: float
    holding: Distribution
    bandwidth: Distribution
    pairs: Pairs

    @property
    def load(self) -> float:
        return self.rate * self.holding.expected()


class GeneratedTraffic(Traffic):
    """One arrival process, whose requests fall to the classes in proportion to their rates."""

    def __init__(
        self,
        line: Line,
        capacity: Capacity,
        arrivals: Arrivals,
        classes: Sequence[TrafficClass],
        rates: Sequence[float] = (),
    ) -> None:
        """`rates` are further bandwidths that must be exact on its scale."""
        self.arrivals = arrivals
        self.mix = tuple(classes)
        self.classes = [kind.name for kind in classes if kind.name]
        self.rate = math.fsum(kind.rate for kind in classes)
        self.load = math.fsum(kind.load for kind in classes)
        self.permanent = all(isinstance(kind.holding, Forever) for kind in classes)
        self._capacity = capacity
        self._pairs = [PairSampler(kind.pairs, line) for kind in classes]

        shortest = min(1 / self.rate, *(kind.holding.expected() for kind in classes))
        self.clock = Clock.resolving(shortest)

        atoms = [np.asarray(kind.bandwidth.atoms(), dtype=np.float64) for kind in classes]
        discrete = all(len(values) for values in atoms)
        known = np.concatenate(atoms)
        tops = [kind.bandwidth.largest() or capacity.value for kind in classes]
        step = [] if discrete else [capacity.value / DRAWN_STEPS, *tops]
        self.scale = Scale.fitting(capacity.value, np.append(known, [*step, *rates]))
        needs = self.scale.to_units(known if discrete else [])
        highest = [max(own, default=top) for own, top in zip(atoms, tops, strict=True)]
        top = capacity.top_class(int(self.scale.to_units(max(highest))))
        self.class_edges = class_edges(self.scale, needs, top)

    def demands(self) -> NDArray[np.int32]:
        """A model that names no largest bandwidth counts with the least."""
        rows = []
        for kind, pairs in zip(self.mix, self._pairs, strict=True):
            top = max(kind.bandwidth.atoms(), default=kind.bandwidth.largest() or 0)
            rows.append([*pairs.ends, np.full_like(pairs.ends[0], self.scale.to_units(top))])
        return np.concatenate(rows, axis=1)

    @property
    def density(self) -> float:
        """The channels that an average live connection fills on the busiest link."""
        weights = [kind.rate if self.permanent else kind.load for kind in self.mix]
        filled = [
            s.bandwidth.expected() * p.crossing for s, p in zip(self.mix, self._pairs, strict=True)
        ]
        return float(np.average(filled, axis=0, weights=weights).max() / self._capacity.value)

    @cached_property
    def memory(self) -> float:
        """About how long the line remembers its state; it sets the warm-up and the batches."""
        return max(self.arrivals.memory(), *(_memory(kind.holding) for kind in self.mix))

    @property
    def least_duration(self) -> float:
        return self.arrivals.least_duration(self.rate)

    @property
    def endless_variance(self) -> bool:
        return not all(kind.holding.has_variance() for kind in self.mix)

    @property
    def heavy_tailed(self) -> bool:
        """Whether some holding times are so long that `memory` understates them."""
        return any(_memory(s.holding) >= LONGEST_MEMORY * s.holding.expected() for s in self.mix)

    @property
    def is_memoryless(self) -> bool:
        """Whether a connection's age says nothing of when it will end."""
        return all(type(kind.holding) is Exponential for kind in self.mix)

    def blocks(self, seed: int, replication: int) -> Iterator[Block]:
        rng = Stream.ARRIVALS.generator(seed, replication)
        ticks = self.arrivals.ticks(rng, self.rate, self.clock.resolution)
        return self.blocks_at(ticks, seed, replication)

    def blocks_at(self, arrivals: Iterable[Ticks], seed: int, replication: int) -> Iterator[Block]:
        """Yield a block for each array of ticks. Its requests are independent of each other."""
        streams = [
            {stream: stream.generator(seed, replication, position) for stream in Stream}
            for position in range(len(self.mix))
        ]
        shares = np.cumsum([kind.rate for kind in self.mix])
        first = streams[0]
        for ticks in arrivals:
            size = len(ticks)
            if len(self.mix) == 1:
                yield Block(ticks, *self._draw(0, first, size), np.zeros(size, np.int32))
                continue
            kind = draw_index(first[Stream.CLASS], shares, size).astype(np.int32)
            hold, (source, target, need) = np.empty_like(ticks), np.empty((3, size), np.int32)
            for position, own in enumerate(streams):
                if len(rows := np.flatnonzero(kind == position)):
                    hold[rows], source[rows], target[rows], need[rows] = self._draw(
                        position, own, len(rows)
                    )
            yield Block(ticks, hold, source, target, need, kind)

    def _draw(
        self, position: int, streams: dict[Stream, Generator], size: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]:
        kind = self.mix[position]
        holding = _sample(kind.holding, streams[Stream.HOLDING], size)
        if not holding.min() >= 0:
            raise InputError(f"{kind.holding.spec()} gave a negative holding time, or NaN")
        source, target = self._pairs[position].sample(streams[Stream.PAIRS], size)
        need = self._needs(kind.bandwidth, streams[Stream.BANDWIDTH], size)
        return self.clock.holds(holding), source, target, need

    def _needs(self, model: Distribution, rng: Generator, size: int) -> NDArray[np.int32]:
        if isinstance(model, Fixed):
            return np.full(size, self.scale.to_units(model.value))
        values = _sample(model, rng, size)
        self._capacity.require_fits(values.min())
        self._capacity.require_fits(values.max())
        if len(model.atoms()):
            return self.scale.to_units(values)
        # Whole millionths of a channel are short in a log, and read back exactly.
        steps = np.ceil(values * (DRAWN_STEPS / self.scale.capacity) - 1e-7).clip(1)
        top = model.largest() or self.scale.capacity
        drawn = np.minimum(steps * (self.scale.capacity / DRAWN_STEPS), top)
        if not model.name:  # the user's own model may mean exactly a third
            drawn = np.where(self.scale.has(values), values, drawn)
        return self.scale.to_units(drawn)


def _sample(model: Distribution, rng: Generator, size: int) -> Floats:
    values = np.asarray(model.sample(rng, size), dtype=np.float64)
    if values.shape != (size,):
        raise InputError(f"{model.spec()} gave {values.size} values when asked for {size}")
    return values


def _memory(holding: Distribution) -> float:
    """Return the mean, or more for a long tail: a fifth of the time that fills 99% of the load."""
    mean = holding.expected()
    if isinstance(holding, Exponential | Fixed | Forever):
        return mean
    # A fixed sample, so that the warm-up is the same for every seed.
    sample = _sample(holding, np.random.default_rng(0), 200_000)
    whole = sample.mean()
    # When the sample misses much of the mean, the rest lies far out in the tail.
    wanted = 0.99 * (mean if whole < 0.97 * mean else whole)
    memory = mean
    while memory < LONGEST_MEMORY * mean and np.minimum(sample, 5 * memory).mean() < wanted:
        memory *= 1.5
    return min(memory, LONGEST_MEMORY * mean)
