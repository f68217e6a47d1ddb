"""Times as 64-bit ticks, so that decimal times that tie on paper tie in the simulation."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from topologies.errors import LimitError

LAST_TICK = 2**61  # no arrival and no finite holding time is past it, so their sum fits
FOREVER = 2**62 + 2**60  # as a holding time or a departure: never


def require_on_clock(tick: float) -> None:
    """Raise `LimitError` when an arrival at `tick` would overflow the clock."""
    if not tick < LAST_TICK:
        raise LimitError(
            "the run is too long for the clock, which spans about 2e11 times the shorter of the "
            "mean holding time and the mean gap between arrivals. Use fewer --requests"
        )


@dataclass(frozen=True)
class Clock:
    """Tick n is the time `origin` + n / 10^`decimals`."""

    decimals: int
    origin: Decimal = Decimal(0)

    @classmethod
    def resolving(cls, shortest: float) -> "Clock":
        """Return a clock with one to ten million ticks in the `shortest` mean time of a model."""
        return cls(6 - math.floor(math.log10(shortest)))

    @cached_property
    def zero(self) -> int:
        """The origin, in ticks since time 0."""
        return int(self.origin.scaleb(self.decimals))

    @cached_property
    def _scale(self) -> tuple[int, int]:
        return 10 ** max(-self.decimals, 0), 10 ** max(self.decimals, 0)

    @property
    def resolution(self) -> float:
        """Ticks in one unit of time."""
        return float(10**self.decimals)

    def tick(self, time: float) -> int:
        """Return the tick nearest to a time, or `FOREVER` for one past the clock's end."""
        if time == math.inf:
            return FOREVER
        ticks = round((Decimal(repr(float(time))) - self.origin).scaleb(self.decimals))
        return max(-FOREVER, min(ticks, FOREVER))

    def time(self, tick: int) -> float:
        """Return the float nearest to a tick's time, which only a division of integers gives."""
        up, down = self._scale
        return (self.zero + tick) * up / down

    def holds(self, durations: ArrayLike) -> NDArray[np.int64]:
        """Convert holding times to ticks: at least one, and `FOREVER` for infinity."""
        scaled = np.rint(np.asarray(durations, dtype=np.float64) * self.resolution)
        if scaled.min() >= 1 and scaled.max() <= LAST_TICK:
            return scaled.astype(np.int64)
        return np.where(np.isinf(scaled), FOREVER, scaled.clip(1, LAST_TICK).astype(np.int64))
