"""Poisson arrivals whose rate changes with time."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from topologies.errors import InputError
from traffic_models.arrivals import Arrivals
from traffic_models.model import BLOCK, Floats


class Varying(Arrivals):
    """A curve of relative rates, which the scenario's rate multiplies."""

    stationary = False

    @abstractmethod
    def time_of(self, area: Floats) -> Floats:
        """Return the times at which the area under the curve reaches `area`; inf for never."""

    @abstractmethod
    def area_until(self, time: float) -> float:
        """Return the area under the curve from 0 to `time`."""

    def gaps(self, rng: Generator, rate: float) -> Iterator[Floats]:
        reached = previous = 0.0
        while previous < math.inf:
            points = reached + rng.standard_exponential(BLOCK).cumsum()
            times = self.time_of(points / rate)
            yield np.maximum(np.diff(times[np.isfinite(times)], prepend=previous), 0)
            reached, previous = points[-1], times[-1]


@dataclass(frozen=True)
class Daily(Varying):
    """The mean rate times 1 + `amplitude` x cos(2 pi (t - `peak`) / `period`)."""

    amplitude: float = 0.5
    period: float = 24.0
    peak: float = 0.0
    name = "daily"

    def __post_init__(self) -> None:
        self._require("amplitude", inclusive=True)
        self._require("period")
        self._require("peak", inclusive=True)
        if self.amplitude > 1:
            raise InputError(f"daily: amplitude must be at most 1, not {self.amplitude:g}")

    def _areas(self, times: Floats) -> Floats:
        speed = 2 * math.pi / self.period
        swing = np.sin(speed * (times - self.peak)) + math.sin(speed * self.peak)
        return np.asarray(times + self.amplitude * swing / speed)

    def area_until(self, time: float) -> float:
        return float(self._areas(np.asarray(time)))

    def time_of(self, area: Floats) -> Floats:
        times = np.linspace(0, self.period, 4097)
        days, rest = np.divmod(area, self.period)
        return np.asarray(days * self.period + np.interp(rest, self._areas(times), times))


@dataclass(frozen=True)
class Growth(Varying):
    """The starting rate, growing by the share `by` in every `per` units of time."""

    by: float = 0.3
    per: float = 365.0
    name = "growth"

    def __post_init__(self) -> None:
        self._require("by", 1e-12)
        self._require("per", 1e-12)

    def area_until(self, time: float) -> float:
        speed = math.log1p(self.by) / self.per
        return math.expm1(min(speed * time, 600)) / speed

    def time_of(self, area: Floats) -> Floats:
        speed = math.log1p(self.by) / self.per
        return np.log1p(area * speed) / speed


@dataclass(frozen=True)
class RateTable(Varying):
    """The rate `rates[i]` from `times[i]` on. The last holds for good, and may be 0."""

    times: Sequence[float]
    rates: Sequence[float]
    name = "table"
    listed = "pairs"

    def __post_init__(self) -> None:
        self._require("times", inclusive=True)
        self._require("rates", inclusive=True)
        if len(self.times) != len(self.rates) or not sum(self.rates) > 0:
            raise InputError("table needs times with rates, such as table:0=10:8=50:18=20")
        if self.times[0] != 0 or any(a >= b for a, b in pairwise(self.times)):
            raise InputError("table: the times must start at 0 and increase")

    @property
    def highest(self) -> float:
        """The rate that the curve is relative to."""
        return float(max(self.rates))

    def _steps(self) -> tuple[Floats, Floats, Floats]:
        times, heights = np.asarray(self.times, float), np.abs(self.rates) / self.highest
        return times, heights, np.append(0.0, (np.diff(times) * heights[:-1]).cumsum())

    def area_until(self, time: float) -> float:
        times, heights, areas = self._steps()
        step = times.searchsorted(time, side="right") - 1
        return float(areas[step] + (heights[step] and (time - times[step]) * heights[step]))

    def time_of(self, area: Floats) -> Floats:
        times, heights, areas = self._steps()
        step = areas.searchsorted(area, side="right") - 1
        with np.errstate(divide="ignore"):
            return np.asarray(times[step] + (area - areas[step]) / heights[step])
