"""Between which nodes requests run."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from topologies.errors import InputError
from topologies.line import Line
from traffic_models.model import Floats, Model, draw_index


class Pairs(Model, ABC):
    """A share of the requests for each pair of nodes. A subclass needs only `weights`."""

    @abstractmethod
    def weights(self, line: Line) -> Floats:
        """Return a nodes x nodes array. A pair's weight is the sum of its two directions."""


@dataclass(frozen=True)
class UniformPairs(Pairs):
    """Every pair is equally likely."""

    name = "uniform"

    def weights(self, line: Line) -> Floats:
        return np.ones((line.nodes, line.nodes))


@dataclass(frozen=True)
class Hub(Pairs):
    """`share` of the requests end at `node` (by default the first); the rest avoid it."""

    node: int | str = ""
    share: float = 1.0
    name = "hub"

    def __post_init__(self) -> None:
        self._require("share")
        if self.share > 1:
            raise InputError(f"hub: share must be at most 1, not {self.share:g}")

    def weights(self, line: Line) -> Floats:
        hub = 0 if self.node == "" else line.index(self.node)
        others = line.nodes - 1
        weights = np.full((line.nodes, line.nodes), (1 - self.share) / max(others - 1, 1) * 2)
        weights[hub, :] = weights[:, hub] = self.share
        return weights


@dataclass(frozen=True)
class Gravity(Pairs):
    """In proportion to the product of the nodes' `masses`, given in line order."""

    masses: Sequence[float]
    name = "gravity"
    listed = "values"

    def __post_init__(self) -> None:
        self._require("masses", inclusive=True)

    def weights(self, line: Line) -> Floats:
        if len(self.masses) != line.nodes:
            raise InputError(
                f"gravity needs a mass for each of the {line.nodes} nodes, in line order "
                f"(gravity:5:1:2:...), but has {len(self.masses)}"
            )
        masses = np.asarray(self.masses, dtype=np.float64)
        return np.outer(masses, masses)


@dataclass(frozen=True)
class Decay(Pairs):
    """In proportion to distance^-`exponent`: in km when the spans are known, else in links."""

    exponent: float = 1.0
    name = "decay"

    def __post_init__(self) -> None:
        self._require("exponent", inclusive=True)

    def weights(self, line: Line) -> Floats:
        spans = np.ones(line.links) if line.km is None else np.asarray(line.km)
        if not spans.all():
            raise InputError("decay needs every span to be longer than 0 km")
        place = np.append(0.0, spans.cumsum()) / spans.min()
        return np.asarray(np.maximum(np.abs(place[:, None] - place), 1) ** -self.exponent)


@dataclass(frozen=True, eq=False)
class Matrix(Pairs):
    """A traffic matrix in line order. Only its proportions matter; the diagonal is not carried."""

    demands: ArrayLike

    def spec(self) -> str:
        return "matrix"

    def weights(self, line: Line) -> Floats:
        try:
            return np.asarray(self.demands, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("a matrix must be a square table of numbers") from None


class PairSampler:
    """Draws end points from a model of pairs, lower node first."""

    def __init__(self, model: Pairs, line: Line) -> None:
        weights = np.asarray(model.weights(line), dtype=np.float64)
        if weights.shape != (line.nodes, line.nodes):
            raise InputError(
                f"a line of {line.nodes} nodes needs a {line.nodes} x {line.nodes} matrix, not "
                f"{' x '.join(map(str, weights.shape))}. Set --nodes or --topology to match"
            )
        if not ((weights >= 0) & (weights < 1e200)).all():
            raise InputError("the weights of the pairs must be finite, and not negative")
        both = np.triu(weights + weights.T, 1)
        self._source, self._target = (ends.astype(np.int32) for ends in both.nonzero())
        if not len(self._source):
            raise InputError("no pair of different nodes has any traffic")
        shares = both[self._source, self._target]
        change = np.bincount(self._source, shares, line.nodes) - np.bincount(
            self._target, shares, line.nodes
        )
        #: The share of the requests that crosses each link.
        self.crossing = change.cumsum()[:-1] / shares.sum()
        self._cumulative = None if shares.min() == shares.max() else shares.cumsum()

    @property
    def ends(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The pairs that have any traffic."""
        return self._source, self._target

    def sample(self, rng: Generator, size: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        if self._cumulative is None:
            pair = rng.integers(len(self._source), size=size)
        else:
            pair = draw_index(rng, self._cumulative, size)
        return self._source.take(pair), self._target.take(pair)
