"""Distributions of holding times and of bandwidths."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from topologies.errors import InputError
from traffic_models.model import Floats, Model, draw_index


class Distribution(Model, ABC):
    """Positive random values. A subclass needs only `sample` and `expected`."""

    @abstractmethod
    def sample(self, rng: Generator, size: int) -> Floats:
        """Draw `size` values, using no randomness but `rng`."""

    @abstractmethod
    def expected(self) -> float:
        """Return the mean."""

    def largest(self) -> float | None:
        """Return the upper end of the range, or None to have each value checked when drawn."""
        return None

    def atoms(self) -> Sequence[float]:
        """Return every possible value if there are finitely many, else nothing."""
        return ()

    def has_variance(self) -> bool:
        """Return False when the variance is infinite."""
        return True


@dataclass(frozen=True)
class Fixed(Distribution):
    """Always `value`."""

    value: float = 1.0
    name = "fixed"
    scaled = ("value",)

    def __post_init__(self) -> None:
        self._require("value")

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.full(size, float(self.value))

    def expected(self) -> float:
        return self.value

    def atoms(self) -> Sequence[float]:
        return (self.value,)


@dataclass(frozen=True)
class Forever(Distribution):
    """A holding time that never ends: the paper's model."""

    name = "forever"

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.full(size, math.inf)

    def expected(self) -> float:
        return math.inf


@dataclass(frozen=True)
class Uniform(Distribution):
    """Uniform over (`low`, `high`]."""

    low: float = 0.0
    high: float = 1.0
    name = "uniform"
    scaled = ("low", "high")

    def __post_init__(self) -> None:
        self._require("low", inclusive=True)
        self._require("high", self.low)

    def sample(self, rng: Generator, size: int) -> Floats:
        return self.high - (self.high - self.low) * rng.random(size)

    def expected(self) -> float:
        return (self.low + self.high) / 2

    def largest(self) -> float:
        return self.high


@dataclass(frozen=True)
class _Unbounded(Distribution):
    """A family that is scaled to a given mean, so that `load` keeps its meaning."""

    mean: float = 1.0

    def __post_init__(self) -> None:
        self._require("mean")

    def expected(self) -> float:
        return self.mean

    def largest(self) -> float:
        return math.inf


@dataclass(frozen=True)
class Exponential(_Unbounded):
    """Exponential with the given `mean`."""

    name = "exponential"

    def sample(self, rng: Generator, size: int) -> Floats:
        return rng.standard_exponential(size) * self.mean


@dataclass(frozen=True)
class Lognormal(_Unbounded):
    """Lognormal with the given `mean`; `sigma` is the standard deviation of the logarithm."""

    sigma: float = 1.0
    name = "lognormal"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("sigma")
        if self.sigma > 5:
            raise InputError(f"lognormal: no run can reach its mean with sigma {self.sigma:g} > 5")

    def sample(self, rng: Generator, size: int) -> Floats:
        return self.mean * rng.lognormal(-(self.sigma**2) / 2, self.sigma, size)


@dataclass(frozen=True)
class Pareto(_Unbounded):
    """Pareto (type I) with the given `mean` and the tail index `shape`."""

    shape: float = 2.5
    name = "pareto"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("shape")
        if self.shape <= 1:
            raise InputError(
                f"pareto:MEAN:SHAPE with shape {self.shape:g} has an infinite mean. "
                "Use a shape above 1"
            )

    def sample(self, rng: Generator, size: int) -> Floats:
        return (rng.pareto(self.shape, size) + 1) * (self.mean * (self.shape - 1) / self.shape)

    def has_variance(self) -> bool:
        return self.shape > 2


@dataclass(frozen=True)
class Weibull(_Unbounded):
    """Weibull with the given `mean` and `shape`."""

    shape: float = 1.0
    name = "weibull"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("shape", 0.1, inclusive=True)

    def sample(self, rng: Generator, size: int) -> Floats:
        return rng.weibull(self.shape, size) * (self.mean / math.gamma(1 + 1 / self.shape))


@dataclass(frozen=True)
class Beta(Distribution):
    """Beta(`a`, `b`), stretched over (0, `high`]."""

    a: float = 2.0
    b: float = 2.0
    high: float = 1.0
    name = "beta"
    scaled = ("high",)

    def __post_init__(self) -> None:
        for field in ("a", "b", "high"):
            self._require(field)

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.maximum(rng.beta(self.a, self.b, size) * self.high, 1e-300)

    def expected(self) -> float:
        return self.high * self.a / (self.a + self.b)

    def largest(self) -> float:
        return self.high


@dataclass(frozen=True)
class TruncatedLognormal(Distribution):
    """The lognormal with this `median` and `sigma`, given that it is at most `high`."""

    median: float
    sigma: float = 1.0
    high: float = 1.0
    name = "truncated-lognormal"
    scaled = ("median", "high")

    def __post_init__(self) -> None:
        for field in ("median", "sigma", "high"):
            self._require(field)
        if self._cut < -5 or self.sigma > 20:
            raise InputError(
                f"{self.name}: almost nothing lies between 0 and {self.high:g}. Lower the "
                "median or sigma, or raise --capacity"
            )

    @property
    def _cut(self) -> float:
        return (math.log(self.high) - math.log(self.median)) / self.sigma

    def sample(self, rng: Generator, size: int) -> Floats:
        from scipy.special import ndtr, ndtri

        normal = ndtri((1 - rng.random(size)) * ndtr(self._cut))
        return np.asarray(np.minimum(self.median * np.exp(self.sigma * normal), self.high))

    def expected(self) -> float:
        from scipy.special import ndtr

        kept = ndtr(self._cut - self.sigma) / ndtr(self._cut)
        return float(self.median * math.exp(self.sigma**2 / 2) * kept)

    def largest(self) -> float:
        return self.high


@dataclass(frozen=True)
class Choice(Distribution):
    """One of `values`, in proportion to `weights` (equal by default)."""

    values: Sequence[float]
    weights: Sequence[float] = ()
    name = "choice"
    scaled = ("values",)
    listed = "pairs"

    def __post_init__(self) -> None:
        self._require("values")
        if not len(self.weights):
            object.__setattr__(self, "weights", [1.0] * len(self.values))
        self._require("weights", inclusive=True)
        if len(self.values) != len(self.weights) or not sum(self.weights) > 0:
            raise InputError("choice needs values with weights, such as choice:10=5:40=3:100=1")

    def sample(self, rng: Generator, size: int) -> Floats:
        values = np.asarray(self.values, dtype=np.float64)
        return values[draw_index(rng, np.cumsum(self.weights, dtype=np.float64), size)]

    def expected(self) -> float:
        return float(np.average(self.values, weights=self.weights))

    def atoms(self) -> Sequence[float]:
        return self.values


@dataclass(frozen=True)
class Empirical(Distribution):
    """Measured `values`, drawn with replacement."""

    values: Sequence[float]
    name = "empirical"
    scaled = ("values",)
    listed = "values"

    def __post_init__(self) -> None:
        self._require("values")
        if not self.values:
            raise InputError("empirical needs values, such as empirical:1:2:7 or empirical:FILE")

    @cached_property
    def _array(self) -> Floats:
        return np.asarray(self.values, dtype=np.float64)

    def sample(self, rng: Generator, size: int) -> Floats:
        return self._array[rng.integers(len(self.values), size=size)]

    def expected(self) -> float:
        return float(self._array.mean())

    def atoms(self) -> Sequence[float]:
        return self.values


@dataclass(frozen=True)
class FrozenScipy(Distribution):
    """A frozen `scipy.stats` distribution, such as `gamma(2, scale=0.5)`."""

    frozen: Any

    @classmethod
    def of(cls, given: Any) -> "FrozenScipy":
        """Take one that is not frozen too, if it needs no parameters, like an `rv_histogram`."""
        if not hasattr(given, "dist"):
            try:
                given = given.freeze()
            except (TypeError, AttributeError):
                raise InputError(
                    "a scipy distribution needs its parameters, as in stats.gamma(2, scale=0.5)"
                ) from None
        return cls(given)

    def __post_init__(self) -> None:
        if not self.frozen.support()[0] >= 0:
            raise InputError(f"{self!r} can give negative values")

    def __repr__(self) -> str:
        named = [f"{key}={value!r}" for key, value in sorted(self.frozen.kwds.items())]
        arguments = ", ".join([*map(repr, self.frozen.args), *named])
        from scipy import stats

        family = self.frozen.dist
        if isinstance(getattr(stats, str(family.name), 0), type(family)):
            return f"scipy.stats.{family.name}({arguments})"
        return f"{type(family).__name__}({arguments})"  # its data is not in this text

    def sample(self, rng: Generator, size: int) -> Floats:
        return np.asarray(self.frozen.rvs(size=size, random_state=rng), dtype=np.float64)

    def expected(self) -> float:
        return float(self.frozen.mean())

    def largest(self) -> float:
        return float(self.frozen.support()[1])

    def has_variance(self) -> bool:
        return math.isfinite(self.frozen.var())
