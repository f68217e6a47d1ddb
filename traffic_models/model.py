"""What all traffic models share: parameter checks, and a text form that reads back."""

import dataclasses
import math
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from topologies.errors import InputError, quote
from traffic_models.quantities import show_number

Floats = NDArray[np.float64]
Ticks = NDArray[np.int64]

BLOCK = 16_384  # requests drawn at a time: enough to hide NumPy's call cost, and still in cache


class Model:
    """A traffic model. The built-in ones are frozen dataclasses whose fields form their SPEC."""

    name: ClassVar[str] = ""
    #: The fields that are bandwidths when the model gives bandwidths, and so may carry a unit.
    scaled: ClassVar[tuple[str, ...]] = ()
    #: Set when the SPEC is a list and not one argument per field: "values" or "pairs" (a=b).
    listed: ClassVar[str] = ""

    def spec(self) -> str:
        """Return the SPEC that builds this model again, or `python:...` when there is none."""
        if not type(self).__module__.startswith("traffic_models.") or not self.name:
            return f"python:{self!r}"
        assert dataclasses.is_dataclass(self)
        values = [getattr(self, field.name) for field in dataclasses.fields(self)]
        if self.listed == "pairs":
            parts = [f"{_show(a)}={_show(b)}" for a, b in zip(*values, strict=True)]
        else:
            parts = [_show(value) for value in (values[0] if self.listed else values)]
        return ":".join([self.name, *parts])

    def _require(self, field: str, above: float = 0.0, *, inclusive: bool = False) -> None:
        """Raise `InputError` unless a field, or each item of it, is finite and past `above`."""
        given = getattr(self, field)
        if self.listed:
            given = tuple(given)
            object.__setattr__(self, field, given)
        for value in given if self.listed else [given]:
            is_number = isinstance(value, Real)
            if not is_number or not math.isfinite(value) or abs(value) > 1e30:
                raise InputError(
                    f"{self.name}: {field} must be a finite number, not {quote(value)}"
                )
            if 0 < value < 1e-30:
                raise InputError(f"{self.name}: {field} is too small to compute with: {value:g}")
            if value < above or (value == above and not inclusive):
                bound = "at least" if inclusive else "above"
                raise InputError(f"{self.name}: {field} must be {bound} {above:g}, not {value:g}")


def _show(value: float | str) -> str:
    return value if isinstance(value, str) else show_number(value)


def draw_index(rng: np.random.Generator, cumulative: Floats, size: int) -> NDArray[np.intp]:
    """Draw positions with the weights whose running sum is `cumulative`."""
    return np.asarray(cumulative[:-1].searchsorted(rng.random(size) * cumulative[-1], side="right"))
