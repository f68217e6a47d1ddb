"""Traces: one request a row."""

import difflib
import math
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.inputs import columns
from simulator.inputs.moments import (
    Times,
    as_date,
    as_decimals,
    read_lengths,
    read_moments,
    seconds_in,
)
from simulator.inputs.reading import Reading
from simulator.inputs.table import Layout, Table, read_table, split_header
from topologies import limits
from topologies.line import Line
from traffic_models.clock import FOREVER, LAST_TICK, Clock
from traffic_models.grid import Grid
from traffic_models.quantities import Capacity
from traffic_models.trace import Trace
from traffic_models.traffic import Block

LAYOUT = Layout(
    required={
        "time": "time arrival arrivaltime start starttime timestamp datetime begin setuptime"
        " arrived startdate|date t",
        "source": columns.SOURCE,
        "target": columns.TARGET,
        "bandwidth": columns.BANDWIDTH,
    },
    optional={
        "holding": columns.HOLDING,
        "end": "end endtime departure departuretime stop stoptime finish finishtime enddate until"
        " teardown teardowntime releasetime",
        "class": "class serviceclass",
    },
)


def read_trace(reading: Reading, path: Path, line: Line, capacity: Capacity) -> Trace:
    table = read_table(reading, path, LAYOUT, line.names)
    _require_clear_columns(table)
    source, target = columns.read_ends(table, line)
    table.require("target", source != target, "source and target are the same node, {}")
    bandwidths = columns.read_bandwidths(table, capacity)
    grid = Grid.fitting(capacity.value, bandwidths)

    start, *ends = read_moments(table, ["time", *["end"] * ("end" in table)])
    stated = [read_lengths(table, "holding")] if "holding" in table else []
    unit, factors = _common_unit(table, start, ends, stated)
    clock, tick, hold = _on_one_clock(table, start, ends, stated, factors)

    names: dict[str, int] = {}
    service = np.zeros(len(tick), np.int32)
    if "class" in table:
        labels = table.each("class", lambda cell: names.setdefault(cell, len(names)), np.int32)
        service = labels.astype(np.int32)
        table.require("class", service < limits.SERVICE_CLASSES, "there are too many classes")
    services = [name.removeprefix("'") or "(none)" for name in names]
    block = Block(tick, hold, source, target, grid.to_units(bandwidths), service)
    zero = as_date(start.base).isoformat(" ") if start.dated else None
    return Trace(block, grid, clock, services, unit, zero)


def _require_clear_columns(table: Table) -> None:
    """Refuse what would otherwise turn silently into connections that never leave, or lose a date."""
    unused = [
        cell for i, cell in enumerate(table.header) if cell and i not in table.columns.values()
    ]
    keys = {split_header(cell)[0]: cell for cell in unused}
    if "date" in keys and ":" in table.texts("time")[0][:3]:
        table.fail("time", None, "the date is in another column. Join the two into one date-time")
    given = [role for role in ("holding", "end") if role in table]
    if not given:
        known = ["holding", "duration", "holdingtime", "endtime", "departure"]
        for key, cell in keys.items():
            if (
                difflib.get_close_matches(key, known, cutoff=0.75)
                or "hold" in key
                or "durat" in key
            ):
                table.fail("time", None, f"is {cell!r} the holding time? Name it holding, or end")
        if set(keys) - {"channel", "fiber", "wavelength", "id"}:
            table.reading.warn(
                f"{table.sheet.place} has no holding or end column, so every connection is "
                f"permanent. Not read: {', '.join(unused)}"
            )
    for role in given:
        if table.sheet.has_errors:
            message = "the cell is empty, or is an error or a formula with no value. Write forever"
            table.require(role, table.texts(role) != "", f"{message} for a permanent connection")
        short = table.rows[table.sheet.widths[table.rows] <= table.columns[role]]
        if len(short):
            table.reading.warn(
                f"{table.sheet.place}: {len(short)} row(s) end before the column "
                f"{table.title(role)} and were read as permanent, the first being row {short[0] + 1}"
            )


def _common_unit(
    table: Table, start: Times, ends: list[Times], stated: list[Times]
) -> tuple[str | None, list[int]]:
    """Return the finest unit of the columns, and how many of it each column's own unit holds."""
    assumed = table.reading.time_unit
    base = start.unit or assumed
    units = [base] + [end.unit or assumed or base for end in ends]
    for holding in stated:
        if not holding.unit and not assumed and start.dated and np.isfinite(holding.offsets).any():
            table.fail(
                "holding", None, "with dates, it needs a unit. Add --time-unit s, min, h or d"
            )
        units.append(holding.unit or assumed or base)
    known = [unit for unit in units if unit]
    if stated and not base:
        _doubt_bare_times(table, start, bool(known))
    if not known:
        return None, [1] * len(units)
    if not base and set(known) != {"s"}:
        table.fail(
            "time", None, f"it has no unit, but another column is in {known[0]}. Add --time-unit"
        )
    finest = min(known, key=seconds_in)
    return finest, [int(seconds_in(unit or "s") / seconds_in(finest)) for unit in units]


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


def _on_one_clock(
    table: Table, start: Times, ends: list[Times], stated: list[Times], factors: list[int]
) -> tuple[Clock, NDArray[np.int64], NDArray[np.int64]]:
    """Return a clock that holds every time of the file exactly, the arrivals, and the holdings."""
    roles = ["time", *["end"] * len(ends), *["holding"] * len(stated)]
    if ends and factors[0] != factors[1]:
        table.fail("end", None, f"it must have the same unit as {table.title('time')}")
    parts = []
    for role, times in zip(roles, [start, *ends, *stated], strict=True):
        finite = np.isfinite(times.offsets)
        table.require(role, ~finite | (np.abs(times.offsets) < 1e19), "{} is too large a time")
        parts.append(
            (
                *as_decimals(np.where(finite, times.offsets, start.offsets[0] * (role == "end"))),
                finite,
            )
        )
    zero, zero_decimals = int(parts[0][0].min()), parts[0][1]
    lowest = start.offsets.min()
    reach = max(
        factor * np.abs(times.offsets[part[3]] - lowest * (role != "holding")).max(initial=1e-9)
        for role, times, part, factor in zip(
            roles, [start, *ends, *stated], parts, factors, strict=True
        )
    )
    room = math.floor(math.log10(LAST_TICK / 4 / reach))
    # Spare digits serve SimPy processes that act between the rows, and spare range a later --until.
    decimals = min(max(min(9, room - 3), *(part[1] for part in parts)), room)

    ticks = []
    for role, (integers, own, exact, finite), factor in zip(roles, parts, factors, strict=True):
        if exact and own > decimals and role == "time" and reach > 1e3 * np.ptp(start.offsets):
            table.fail(roles[-1], None, "some values are too large beside the times. Write forever")
        shared = own if role == "holding" else max(own, zero_decimals)
        origin = 0 if role == "holding" else zero * 10 ** (shared - zero_decimals)
        if shared > own:
            integers = integers.astype(object) * 10 ** (shared - own)
        relative = integers - origin
        if decimals >= shared:
            scaled = relative * (factor * 10 ** (decimals - shared))
        else:
            scaled = np.rint(relative.astype(np.float64) * (factor / 10 ** (shared - decimals)))
        ticks.append(np.where(finite, scaled.astype(np.int64), FOREVER))

    tick, holds = ticks[0], []
    if ends:
        table.require("end", ends[0].offsets > start.offsets, "the end {} is not after the start")
        holds.append(np.where(ticks[1] == FOREVER, FOREVER, ticks[1] - tick))
    if stated:
        table.require("holding", stated[0].offsets > 0, "a holding time must be above zero, not {}")
        holds.append(ticks[-1])
    hold = np.minimum.reduce(holds).clip(1) if holds else np.full(len(tick), FOREVER)
    if len(holds) == 2:
        agree = (np.maximum(*holds) == FOREVER) | (np.abs(holds[0] - holds[1]) <= 1e-6 * hold + 1)
        table.require("holding", agree, "{} disagrees with the end time. Remove one of the columns")
    first = (Decimal(zero).scaleb(-zero_decimals) + start.base) * factors[0]
    return Clock(decimals, Decimal(0) if start.dated else first), tick, hold
