"""The arrival and holding times of a trace, in one unit and on one clock."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from simulator.tables.dates import as_date
from simulator.tables.table import Table
from simulator.tables.times import (
    Times,
    as_decimals,
    read_lengths,
    read_moments,
    seconds_in,
)
from topologies.errors import quote
from traffic_models.clock import FOREVER, LAST_TICK, Clock


@dataclass(frozen=True)
class TraceTimes:
    clock: Clock
    tick: NDArray[np.int64]
    hold: NDArray[np.int64]
    unit: str | None
    start: str | None  # the date and time of tick 0, when the file gave dates


def read_times(table: Table) -> TraceTimes:
    moments = [role for role in ("time", "end") if role in table]
    times = dict(zip(moments, read_moments(table, moments), strict=True))
    if "holding" in table:
        times["holding"] = read_lengths(table, "holding")
    start = times["time"]
    unit, factors = _common_unit(table, times)
    _doubt_midnight(table, start)
    if factors.get("end", factors["time"]) != factors["time"]:
        table.fail("end", None, f"it must have the same unit as {table.title('time')}")
    first = float(start.offsets.min())
    columns = {
        role: _Exact(table, role, times[role], factor, 0.0 if role == "holding" else first)
        for role, factor in factors.items()
    }
    decimals = _finest_clock(table, columns)
    ticks = {role: column.ticks(decimals) for role, column in columns.items()}
    origin = Decimal(0) if start.dated else (columns["time"].zero + start.base) * factors["time"]
    date = as_date(start.base).isoformat(" ") if start.dated else None
    return TraceTimes(
        Clock(decimals, origin), ticks["time"], _holds(table, times, ticks), unit, date
    )


def _common_unit(table: Table, times: dict[str, Times]) -> tuple[str | None, dict[str, int]]:
    """Return the finest unit of the columns, and how many of it each column's own unit holds."""
    start, assumed = times["time"], table.reading.time_unit
    base = start.unit or assumed
    for role, other in times.items():
        if start.converted and not (other.unit or assumed) and np.isfinite(other.offsets).any():
            beside = f"beside times such as {quote(table.texts('time')[0])}"
            table.fail(role, None, f"{beside}, it needs a unit. Add --time-unit s, min, h or d")
    units = {role: column.unit or assumed or base for role, column in times.items()}
    known = [unit for unit in units.values() if unit]
    if "holding" in times and not base:
        _doubt_bare_times(table, start, bool(known))
    if not known:
        return None, dict.fromkeys(units, 1)
    if not base and set(known) != {"s"}:
        table.fail(
            "time", None, f"it has no unit, but another column is in {known[0]}. Add --time-unit"
        )
    finest = min(known, key=seconds_in)
    return finest, {
        role: int(seconds_in(unit or "s") / seconds_in(finest)) for role, unit in units.items()
    }


def _doubt_bare_times(table: Table, start: Times, others_have_units: bool) -> None:
    """Some ranges of numbers are seldom in the unit of the holding times beside them."""
    first, last = (float(start.base) + end for end in (start.offsets.min(), start.offsets.max()))
    if 36_526 <= first <= last <= 55_153 and (start.offsets % 1).any():  # the years 2000 to 2050
        kind = "a spreadsheet's day numbers"
    elif first >= 1e11:
        kind = "Unix time in milliseconds or less"
    else:
        return
    if others_have_units:
        table.fail("time", None, f"these may be {kind}. Name their unit with --time-unit")
    table.reading.warn(
        f"{table.sheet.place}: the times look like {kind}, and the holding times were read in "
        "the same unit. If they are not, put the units in the headers"
    )


def _doubt_midnight(table: Table, start: Times) -> None:
    """Times of day that are in order but for leaps back of half a day seem to pass midnight."""
    if start.dated or not start.converted or start.offsets.max() >= 86_400:
        return
    steps = np.diff(start.offsets)
    back = np.flatnonzero(steps < 0)
    if len(back) and (steps[back] < -43_200).all():
        table.fail(
            "time",
            int(back[0]) + 1,
            "is this earlier on the same day, or past midnight? Sort the rows, or add the dates",
        )


class _Exact:
    """A column as integers / 10^`decimals`, counted from the first arrival if it holds moments."""

    def __init__(self, table: Table, role: str, times: Times, factor: int, zero: float) -> None:
        self._factor, self._finite = factor, np.isfinite(times.offsets)
        table.require(
            role, ~self._finite | (np.abs(times.offsets) < 1e19), "{} is too large a time"
        )
        values = np.append(np.where(self._finite, times.offsets, zero), zero)
        integers, self.decimals, self.is_exact = as_decimals(values)
        self.zero = Decimal(int(integers[-1])).scaleb(-self.decimals)
        self._integers = integers[:-1] - integers[-1]
        self.reach = factor * float(np.abs(values - zero).max())

    def ticks(self, decimals: int) -> NDArray[np.int64]:
        if decimals >= self.decimals and self.reach:
            scaled = self._integers * (self._factor * 10 ** (decimals - self.decimals))
        else:
            scaled = np.rint(self._integers * (self._factor * 10.0 ** (decimals - self.decimals)))
        return np.where(self._finite, scaled.astype(np.int64), FOREVER)


def _finest_clock(table: Table, columns: dict[str, _Exact]) -> int:
    """Return the decimals of a clock that holds every time of the file, exactly if it can."""
    longest = max(columns, key=lambda role: columns[role].reach)
    room = math.floor(math.log10(LAST_TICK / 4 / max(columns[longest].reach, 1e-9)))
    arrivals = columns["time"]
    if arrivals.is_exact and arrivals.decimals > room and longest != "time":
        table.fail(longest, None, "some values are too large beside the times. Write forever")
    # Spare digits serve SimPy processes that act between the rows, and spare range a later --until.
    return min(max(min(9, room - 3), *(column.decimals for column in columns.values())), room)


def _holds(
    table: Table, times: dict[str, Times], ticks: dict[str, NDArray[np.int64]]
) -> NDArray[np.int64]:
    holds = []
    if "end" in times:
        after = times["end"].offsets > times["time"].offsets
        table.require("end", after, "the end {} is not after the start")
        holds.append(np.where(ticks["end"] == FOREVER, FOREVER, ticks["end"] - ticks["time"]))
    if "holding" in times:
        positive = times["holding"].offsets > 0
        table.require("holding", positive, "a holding time must be above zero, not {}")
        holds.append(ticks["holding"])
    hold = np.minimum.reduce(holds).clip(1) if holds else np.full(len(ticks["time"]), FOREVER)
    if len(holds) == 2:
        agree = (np.maximum(*holds) == FOREVER) | (np.abs(holds[0] - holds[1]) <= 1e-6 * hold + 1)
        table.require("holding", agree, "{} disagrees with the end time. Remove one of the columns")
    return np.asarray(hold)
