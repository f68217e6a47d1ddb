"""The text of `--vary`: keys, lists and ranges."""

import itertools
import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from topologies import limits
from topologies.errors import InputError, quote
from traffic_models.quantities import parse_number


def parse_vary(texts: Iterable[str]) -> dict[str, str]:
    """Read `--vary key=values` flags."""
    vary = {}
    for text in texts:
        key, sign, values = text.partition("=")
        if not sign or key.strip() in vary:
            raise InputError(
                f"--vary {quote(text)}: give each key once, as key=a,b,c or key=start:stop:step"
            )
        vary[key.strip()] = values
    return vary


def _as_number(text: str) -> float | str:
    """Return a plain number as such. Anything else, a percentage too, is left to its field."""
    try:
        value = parse_number(text)
    except InputError:
        return text
    if text.endswith("%"):
        return text
    if text.isdigit():
        return int(text)  # a long seed has more digits than a float
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def expand(given: Any) -> list[Any]:
    """Return the values of `a,b,c`, of `start:stop:step` with its stop, or of any iterable."""
    if not isinstance(given, str):
        if not isinstance(given, Iterable):
            raise InputError("it needs a list of values")
        values = list(itertools.islice(given, limits.SWEEP_POINTS + 1))
        return [value.item() if hasattr(value, "item") else value for value in values]
    values = []
    for item in (item.strip() for item in given.split(",")):
        parts = [_as_number(part.strip()) for part in item.split(":")]
        if not item:
            raise InputError("a value is empty")
        if len(parts) == 1 or isinstance(parts[0], str):
            values.append(_as_number(item))
            continue
        if len(parts) != 3 or any(isinstance(part, str) for part in parts):
            raise InputError(f"a range is start:stop:step, not {quote(item)}")
        start, stop, step = (Decimal(str(part)) for part in parts)
        if not step or (stop - start) / step < 0:
            raise InputError(f"the step of {quote(item)} never leads from its start to its stop")
        count = math.floor((stop - start) / step) + 1
        limits.require_within(count, limits.SWEEP_POINTS, "sweep points")
        values += [_as_number(str(start + index * step)) for index in range(count)]
    return values
