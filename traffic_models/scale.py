"""Bandwidths as integers, so that sums are exact."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

DRAWN_STEPS = 1_000_000  # continuous models draw whole millionths of a channel
_MOST_UNITS = 2**31 - 1
_FLOAT_NOISE = 1e-5  # in units; some tens of times what a float's rounding can add


def as_fraction(value: float) -> Fraction:
    """Return what a float stands for: 0.1 is 1/10, and 0.3333333333333333 is 1/3."""
    decimal = Fraction(repr(float(value)))
    if decimal.denominator <= 10**10:
        return decimal
    simple = decimal.limit_denominator(10**6)
    return simple if abs(simple - decimal) <= abs(decimal) * 4e-15 else decimal


def _refine(units: int, capacity: float) -> int:
    """Make `units` as fine as 32 bits allow, favoring the divisors that people use."""
    for divisor in (as_fraction(capacity).numerator, 3, 1000, DRAWN_STEPS, 9, 7, 11, 13):
        if math.lcm(units, divisor) <= _MOST_UNITS:
            units = math.lcm(units, divisor)
    return units << ((_MOST_UNITS // units).bit_length() - 1)


@dataclass(frozen=True)
class Scale:
    """A channel of `capacity` is `units` integer units; `units` is a multiple of 4 above 10^9."""

    capacity: float
    units: int

    @classmethod
    def fitting(cls, capacity: float, bandwidths: ArrayLike = ()) -> "Scale":
        """Return a scale on which all `bandwidths` lie exactly, if 32 bits can hold one."""
        values = np.asarray(bandwidths, dtype=np.float64)
        usual = scale = cls(capacity, _refine(4, capacity))
        common = 4
        while not (exact := scale.has(values)).all():
            missed = values[exact.argmin()]
            wider = math.lcm(common, (as_fraction(missed) / as_fraction(capacity)).denominator)
            if wider == common or wider > _MOST_UNITS:
                return usual
            common = wider
            scale = cls(capacity, _refine(common, capacity))
        return scale

    def has(self, bandwidths: ArrayLike) -> NDArray[np.bool_]:
        """Return which of the `bandwidths` lie exactly on the scale."""
        scaled = np.asarray(bandwidths, dtype=np.float64) * (self.units / self.capacity)
        return np.asarray(np.abs(scaled - np.rint(scaled)) <= _FLOAT_NOISE)

    def to_units(self, bandwidths: ArrayLike) -> NDArray[np.int32]:
        """Convert bandwidths. One off the scale is rounded up, so that no channel overfills."""
        scaled = np.asarray(bandwidths, dtype=np.float64) * (self.units / self.capacity)
        return np.asarray(np.maximum(np.ceil(scaled - _FLOAT_NOISE), 1), dtype=np.int32)

    def to_bandwidth(self, units: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(units, dtype=np.float64) * self.capacity / self.units
