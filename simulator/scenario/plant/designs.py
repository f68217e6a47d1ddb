"""`--services` with a design: the values that it brings, and the lightpaths that it has lit."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from results.csv_tables import records
from simulator.engine.grid_kinds import GridKind
from simulator.engine.setup import Standing
from simulator.formats.designs import (
    StoredDesign,
    is_design,
    line_values,
    read_design,
    with_columns,
)
from simulator.formats.networks.document import malformed
from simulator.scenario.declaration import FILE_KEYS, Values
from simulator.scenario.grid_part import GridPart
from simulator.tables.reading import Reading
from topologies import frequencies, itu
from topologies.channel_plan import ChannelPlan
from topologies.errors import InputError, blaming
from topologies.flex_grid import USUAL_SLOTS, USUAL_WIDTH
from topologies.line import Line
from traffic_models.quantities import Capacity

_Piece = tuple[int, int, int, int, float]


class Lightpaths(NamedTuple):
    """Each is a stretch of a lightpath on one fiber. Channels count from 0."""

    first: NDArray[np.int64]
    last: NDArray[np.int64]
    channel: NDArray[np.int64]
    slots: NDArray[np.int64]  # 1 on a fixed grid
    gigabits: NDArray[np.float64]  # 0 if the design does not say

    def standing(self, kind: GridKind) -> Standing:
        return Standing(self.first, self.last, *kind.lit(self.slots, self.gigabits), self.channel)


def design_of(values: Values, reading: Reading, on_slots: bool) -> StoredDesign | None:
    """Return None for a list. On channels, the circuits.csv of a design with one rate is one."""
    if not values.services or not is_design(values.services):
        return None
    path = Path(values.services)
    is_table = path.is_file() and path.suffix != ".json"
    if is_table and not on_slots and not path.with_name("materials.csv").is_file():
        return None
    with blaming("--services"):
        return reading.once(read_design, path)


def brought_by(design: StoredDesign, values: Values, on_slots: bool) -> dict[str, Any]:
    """Return the design's line and band, as far as `values` leave them open."""
    given = {key for key, value in values.given().items() if value is not None}
    with blaming("--services"), malformed("as a design"):
        found = (_band_of_slots if on_slots else _band_of_channels)(design, values)
        if not given & {"nodes", "topology", "spans"}:
            found |= line_values(design.facts, design.folder, FILE_KEYS)
        elif not given & {"nodes", "topology"}:
            found["nodes"] = design.facts["line"]["nodes"]
        if not values.cores and (on_slots or values.channels or found.get("channels")):
            found["fibers"] = design.facts["options"].get("fibers")
        left_open = {key: own for key, own in found.items() if key not in given}
        return Values(**left_open | with_columns(found, values.columns)).given()


def doubt_band(design: StoredDesign, plan: ChannelPlan, reading: Reading) -> None:
    line = design.facts["line"]
    usable, then = line.get("usable", []), 1000 * (line.get("first_thz") or 0)
    has_moved = plan.ruler and line.get("slot_width") and abs(plan.ruler.start - then) > 1e-3
    if has_moved and any(len(own) > 1 or own != usable[0] for own in usable):
        reading.warn(
            f"the design's band starts at {frequencies.terahertz_text(then)}, and this one does "
            "not. Its lightpaths keep their frequencies, but a link's limits that are plain "
            "numbers move with the band. Write those as ITU labels or frequencies"
        )


def _spacing(design: StoredDesign) -> float | None:
    """Return the GHz of the design's slots or channels, if they have equal steps."""
    if width := design.facts["line"].get("slot_width"):
        return float(width)
    grid = itu.fixed_grid(design.facts["options"].get("grid"), None)
    return grid.spacing if isinstance(grid, itu.ItuGrid) else None


def _band_of_slots(design: StoredDesign, values: Values) -> dict[str, Any]:
    line, step = design.facts["line"], _spacing(design)
    if step is None:
        raise InputError(
            "the design's channels have no DWDM frequencies, so they have no place on the flexible "
            "grid. Design it with --grid 50GHz, 100GHz or flex"
        )
    own = line.get("slot_width")
    start = 1000 * line["first_thz"] - (0 if own else step / 2)
    count = (line["channels"] or 0) // design.facts["options"].get("fibers", 1)
    gigahertz = count * step or max(
        USUAL_SLOTS * USUAL_WIDTH, design.facts["highest_channel"] * step
    )
    slots = math.ceil(gigahertz / (values.slot_width or own or USUAL_WIDTH) - 1e-6)
    return {"first_channel": frequencies.terahertz_text(start), "slots": slots, "slot_width": own}


def _band_of_channels(design: StoredDesign, values: Values) -> dict[str, Any]:
    then = design.facts["options"]
    if design.facts["line"].get("slot_width"):
        raise InputError(
            "the design is on the flexible grid, so its lightpaths have no channels. Leave out "
            "--channels and --grid"
        )
    keys = ["grid", "first_channel", *["channels"] * (values.grid in (None, then.get("grid")))]
    return {key: then.get(key) for key in [*keys, *["capacity"] * (not design.has_types)]}


def lightpaths_of(design: StoredDesign, line: Line, grid: GridPart) -> Lightpaths | None:
    """Return None if it has none. Raises `InputError` for one that has no room here."""
    plan, pieces = grid.plan, list[_Piece]()
    taken = [0] * line.links  # as bits
    for row in records(design.tables["lightpaths"]):
        ends = line.index(row["source"]), line.index(row["target"])
        with blaming(
            " ".join(filter(None, ["lightpath", row.get("lightpath"), line.route(*ends)]))
        ):
            for piece in _pieces(design, row, ends, plan):
                _take(taken, piece, line, grid)
                pieces.append(piece)
    return Lightpaths._make(map(np.array, zip(*pieces, strict=True))) if pieces else None


def _pieces(
    design: StoredDesign, row: Mapping[str, Any], ends: tuple[int, int], plan: ChannelPlan
) -> Iterator[_Piece]:
    width, ruler, slots = row.get("width") or _width_of(design, row), plan.ruler, 1.0
    if ruler and not ruler.centered:
        slots = round((width or _spacing(design) or 0) / ruler.step, 6)
    elif ruler and width > ruler.step:
        raise InputError(f"its {width:g} GHz are more than a channel of this grid has")
    start, size = row["channel"] - 1, 1
    if "thz" in row:
        _, start, size = plan.place(row["channel"], 1000 * row["thz"], slots)
    if start + size > (plan.wavelengths or math.inf):
        raise InputError(
            f"it takes {plan.noun} {start + size:,}, and a fiber has {plan.wavelengths:,}. Raise "
            f"--{plan.noun}s"
        )
    fibers = [int(n) for n in row.get("fibers", "").split()]
    fibers = fibers or [int(row.get("fiber", 1))] * abs(ends[0] - ends[1])
    if max(fibers) > plan.fibers:
        raise InputError(
            f"it is on fiber {max(fibers)}, and the line has {plan.fibers}. Raise --fibers"
        )
    first, gigabits = min(ends), row.get("rate") or _line_rate(design)
    for fiber, links in groupby(fibers if ends[0] < ends[1] else fibers[::-1]):
        last = first + len(list(links))
        yield first, last, (fiber - 1) * (plan.wavelengths or 0) + start, size, gigabits
        first = last


def _width_of(design: StoredDesign, row: Mapping[str, Any]) -> float:
    """Return the GHz of the type of a lightpath on a fixed grid; 0 if that is not known."""
    types = (
        own for own in design.facts.get("transponders", []) if own["name"] == row["transponder"]
    )
    return next((own["width"] or USUAL_WIDTH * (own["slots"] or 0) for own in types), 0.0)


def _line_rate(design: StoredDesign) -> float:
    capacity = Capacity.parse(design.facts["options"].get("capacity"))
    return 0.0 if capacity.exponent is None else capacity.value * 10.0**capacity.exponent


def _take(taken: list[int], piece: _Piece, line: Line, grid: GridPart) -> None:
    first, last, channel, size, _ = piece
    fiber, start = grid.plan.locate(channel + 1)
    bits, limits = (1 << size) - 1, grid.limits
    for link in range(first, last):
        if limits and (fiber > limits.fibers[link] or bits << start - 1 & ~limits.usable[link]):
            raise InputError(
                f"the link {line.route(link, link + 1)} lacks or reserves its place, from "
                f"{grid.plan.noun} {start} of fiber {fiber}"
            )
        if taken[link] & bits << channel:
            raise InputError(
                f"it shares a {grid.plan.noun} with another {line.route(link, link + 1)}. Use the "
                "design's own --slot-width and --first-channel"
            )
        taken[link] |= bits << channel
