"""When requests arrive, at a steady mean rate."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from topologies.errors import InputError
from traffic_models.clock import LAST_TICK
from traffic_models.model import BLOCK, Floats, Model, Ticks

_EVENTS = 200  # so many bursts make their total nearly normal


class Arrivals(Model, ABC):
    """An arrival process. A subclass needs only `gaps`."""

    stationary: ClassVar[bool] = True

    @abstractmethod
    def gaps(self, rng: Generator, rate: float) -> Iterator[Floats]:
        """Yield arrays of the times between arrivals, with the mean 1 / `rate`."""

    def memory(self) -> float:
        """Return about how long the process stays correlated."""
        return 0.0

    def least_duration(self, rate: float) -> float:
        """Return how long a run must be to see enough of the process's rare events."""
        return 0.0

    def ticks(self, rng: Generator, rate: float, resolution: float) -> Iterator[Ticks]:
        """Yield arrays of arrival ticks. The last may end in `LAST_TICK`: the clock ran out."""
        last = 0
        for gaps in self.gaps(rng, rate):
            steps = np.rint(np.asarray(gaps, dtype=np.float64) * resolution)
            if not len(steps):
                continue
            if not steps.min() >= 0:
                raise InputError(f"{self.spec()} gave a gap that is negative or not a number")
            if last + steps.sum() >= LAST_TICK:
                yield np.minimum(last + steps.cumsum(), LAST_TICK).astype(np.int64)
                return
            ticks = steps.astype(np.int64)
            ticks[0] += last
            last = int(np.cumsum(ticks, out=ticks)[-1])
            yield ticks


@dataclass(frozen=True)
class Poisson(Arrivals):
    """Independent exponential gaps."""

    name = "poisson"

    def gaps(self, rng: Generator, rate: float) -> Iterator[Floats]:
        while True:
            yield rng.standard_exponential(BLOCK) * (1 / rate)


@dataclass(frozen=True)
class Even(Arrivals):
    """Evenly spaced arrivals."""

    name = "even"

    def gaps(self, rng: Generator, rate: float) -> Iterator[Floats]:
        while True:
            yield np.full(BLOCK, 1 / rate)

    def ticks(self, rng: Generator, rate: float, resolution: float) -> Iterator[Ticks]:
        whole, part, parts = even_gap(rate, resolution)
        for first in count(1, BLOCK):
            index = np.arange(first, first + BLOCK)
            usable = index <= LAST_TICK // (whole + 1)
            ticks = index * min(whole, LAST_TICK) + index * part // parts
            yield np.where(usable, ticks, LAST_TICK)


def even_gap(rate: float, resolution: float) -> tuple[int, int, int]:
    """Return it as whole ticks and a fraction.

    Rounding each gap would drift, and three gaps of 1/3 must tie with a holding time of 1.
    """
    gap = (Fraction(resolution) / Fraction(rate)).limit_denominator(100_000)
    return *divmod(gap.numerator, gap.denominator), gap.denominator


@dataclass(frozen=True)
class Batches(Arrivals):
    """Poisson batches of simultaneous requests, of geometric size with the mean `size`."""

    size: float = 4.0
    name = "batches"

    def __post_init__(self) -> None:
        self._require("size", 1, inclusive=True)
        if self.size > 1e6:
            raise InputError(f"batches: size must be at most 1e6, not {self.size:g}")

    def least_duration(self, rate: float) -> float:
        return 5 * _EVENTS * self.size / rate  # it is the few largest batches that are blocked

    def gaps(self, rng: Generator, rate: float) -> Iterator[Floats]:
        while True:
            starts_batch = rng.random(BLOCK) < 1 / self.size
            yield rng.standard_exponential(BLOCK) * starts_batch * (self.size / rate)


@dataclass(frozen=True)
class Bursty(Arrivals):
    """A two-state Markov-modulated Poisson process.

    Bursts have `ratio` times the quiet rate, take up `share` of the time, and last `duration` on
    average.
    """

    ratio: float = 5.0
    share: float = 0.2
    duration: float = 1.0
    name = "bursty"

    def __post_init__(self) -> None:
        self._require("ratio", 1, inclusive=True)
        self._require("share")
        self._require("duration")
        if self.share >= 1:
            raise InputError(f"bursty: share must be below 1, not {self.share:g}")

    def memory(self) -> float:
        return self.duration * (1 - self.share)

    def least_duration(self, rate: float) -> float:
        """One burst comes in each cycle. The rarer they are, the more rests on each."""
        cycle = self.duration / self.share
        return _EVENTS * (1 - self.share) ** 12 * cycle if self.ratio > 1 else 0.0

    def gaps(self, rng: Generator, rate: float) -> Iterator[Floats]:
        if rate * self.duration / self.share < 1e-3:
            raise InputError("bursty: almost every burst would be empty. Use a longer duration")
        order = slice(None, None, -1 if rng.random() < self.share else 1)
        rates, stays = (np.tile(own[order], BLOCK // 2) for own in phases_of(self, rate))
        idle = 0.0  # the time since the last arrival
        while True:
            # A unit Poisson process, mapped to time through the integral of the rate.
            lengths = rng.standard_exponential(BLOCK) * stays
            times = np.append(0.0, lengths.cumsum())
            expected = np.append(0.0, (lengths * rates).cumsum())
            reached, previous = 0.0, -idle
            while reached < expected[-1]:
                points = reached + rng.standard_exponential(BLOCK).cumsum()
                reached = points[-1]
                arrivals = np.interp(points[points < expected[-1]], expected, times)
                if len(arrivals):
                    yield np.maximum(np.diff(arrivals, prepend=previous), 0)
                    previous = arrivals[-1]
            idle = times[-1] - previous


def phases_of(model: Bursty, rate: float) -> tuple[Floats, Floats]:
    """Return the rates and the mean lengths of the quiet times and of the bursts."""
    quiet = rate / (1 + model.share * (model.ratio - 1))
    stays = np.array([(1 - model.share) / model.share, 1]) * model.duration
    return np.array([quiet, quiet * model.ratio]), stays
