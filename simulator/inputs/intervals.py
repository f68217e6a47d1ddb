"""Intervals for `color`: a table, or an instance of temporal bin packing."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.inputs import columns, workbooks
from simulator.inputs.dates import as_date
from simulator.inputs.encoding import encoding_of
from simulator.inputs.moments import read_moments
from simulator.inputs.reading import Reading, blaming
from simulator.inputs.sheets import read_sheets
from simulator.inputs.table import Layout, Table, read_table
from topologies.errors import InputError
from traffic_models.quantities import Capacity

LAYOUT = Layout(
    required={
        "start": "start begin starttime left startdate|from source src arrival time",
        "end": "end stop finish endtime finishtime right enddate|to target dst departure until",
        "bandwidth": columns.BANDWIDTH,
    },
    optional={},
)


@dataclass(frozen=True)
class IntervalFile:
    starts: NDArray[Any]  # numbers, or datetime64
    ends: NDArray[Any]
    bandwidths: NDArray[np.float64]
    capacity: Capacity


def read_intervals(reading: Reading, path: Path, capacity: Capacity, closed: bool) -> IntervalFile:
    data = reading.bytes_of(path)
    top = ""
    if not workbooks.is_workbook(data):
        top = data[:4096].decode(encoding_of(reading, path, data), "ignore").lstrip("\ufeff")
    if heading := re.match(r"\s*(\d{1,9})[ \t]+(\d{1,15})[ \t]+\d+[ \t]+\d+[ \t]*[\r\n]", top):
        table, capacity = _packing_table(reading, path, data, heading, capacity)
    else:
        table = read_table(reading, path, LAYOUT, data=data)

    start, end = read_moments(table, ["start", "end"])
    table.require("end", np.isfinite(end.offsets), "an interval needs an end, not {}")
    if start.unit != end.unit and start.unit and end.unit:
        table.fail("end", None, f"it must have the same unit as {table.title('start')}")
    table.require("end", end.offsets >= start.offsets, "the end {} is before the start")
    if not closed:
        empty = "the interval ends where it starts, at {}, so it is empty. For points, add --closed"
        table.require("end", end.offsets > start.offsets, empty)
    points: NDArray[Any] = np.stack([start.offsets, end.offsets])
    if start.dated:
        points = np.datetime64(as_date(start.base)) + np.rint(points * 1e6).astype("m8[us]")
    elif (
        start.base and (points == np.rint(points)).all() and abs(start.base) < 2**62 > points.max()
    ):
        points = points.astype(np.int64) + int(start.base)
    elif start.base:
        reading.warn(f"{path.name}: to keep every digit, the output counts from {start.base}")
    return IntervalFile(points[0], points[1], columns.read_bandwidths(table, capacity), capacity)


def _packing_table(
    reading: Reading, path: Path, data: bytes, heading: re.Match[str], given: Capacity
) -> tuple[Table, Capacity]:
    """Read `count capacity 0 0`, and then `id start end size` for each interval."""
    with blaming(path):
        capacity = Capacity(float(heading[2]), 0)
        if given.exponent is not None and given.value != capacity.value:
            raise InputError(f"the file sets the capacity to {heading[2]}. Leave out --capacity")
    (sheet,) = read_sheets(reading, path, lambda _: 0, data=data, delimiter=" ")
    first = int((sheet.cells != "").any(axis=1).argmax())
    sheet.cells[first, :4] = ["id", "start", "end", "size"]
    table = Table(reading, sheet, LAYOUT)
    if len(table.rows) != int(heading[1]):
        raise InputError(
            f"{path}: row 1 announces {heading[1]} intervals, but {len(table.rows)} follow. "
            "A table of your own needs the header start,end,bandwidth"
        )
    return table, capacity
