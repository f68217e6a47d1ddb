"""What the engine needs of traffic: blocks of requests in integers, and their scales."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from traffic_models.clock import Clock
from traffic_models.scale import Scale

MOST_BANDWIDTH_CLASSES = 16


class Block(NamedTuple):
    """Requests in order of arrival, one array per column."""

    tick: NDArray[np.int64]
    hold: NDArray[np.int64]  # in ticks, or FOREVER
    source: NDArray[np.int32]
    target: NDArray[np.int32]
    need: NDArray[np.int32]  # the bandwidth, in units of the scale
    traffic_class: NDArray[np.int32]  # the position of the service class


class Stream(IntEnum):
    """The independent uses of a seed. The numbers are fixed: stored runs depend on them."""

    ARRIVALS = 0
    HOLDING = 1
    PAIRS = 2
    BANDWIDTH = 3
    POLICY = 4
    CLASS = 5

    def generator(self, seed: int, replication: int, traffic_class: int = 0) -> np.random.Generator:
        sequence = np.random.SeedSequence(seed, spawn_key=(replication, int(self), traffic_class))
        return np.random.Generator(np.random.PCG64(sequence))

    @classmethod
    def policy_key(cls, seed: int, replication: int) -> int:
        """Return the seed of a compiled policy's own random numbers."""
        return int(cls.POLICY.generator(seed, replication).integers(2**63))


class Traffic(ABC):
    """A source of requests, with the scales that turn its integers into the user's units."""

    scale: Scale
    clock: Clock
    permanent: bool  # nothing ever departs
    classes: Sequence[str]  # the names of the service classes, if there are any
    class_edges: NDArray[np.int32]  # the highest need of each bandwidth class

    @property
    def is_unshared(self) -> bool:
        """Whether every request is above half a channel, so that no two can share one."""
        return 2 * int(self.class_edges[0]) > self.scale.units

    @abstractmethod
    def blocks(self, seed: int, replication: int) -> Iterator[Block]:
        """Yield the requests, in blocks that are never empty."""

    @abstractmethod
    def demands(self) -> NDArray[np.int32]:
        """Return rows of source, target and need, among which is the largest need of each pair."""


def class_edges(scale: Scale, needs: ArrayLike, top: int | None = None) -> NDArray[np.int32]:
    """Return a bandwidth class for each of a few distinct `needs`, else four up to `top`."""
    needs = np.asarray(needs)
    distinct = np.unique(needs[:1000])  # often enough to tell that there are many
    if len(distinct) <= MOST_BANDWIDTH_CLASSES:
        distinct = np.unique(needs)
    if not 0 < len(distinct) <= MOST_BANDWIDTH_CLASSES:
        distinct = -(-np.arange(1, 5) * (top or scale.units) // 4)
    return np.union1d(distinct, [scale.units]).astype(np.int32)
