"""From the counters of a run, in ticks and units, to a measurement. The run is not disturbed."""

import numpy as np
from numpy.typing import NDArray

from results.estimation.measurement import SUMS, TOTAL, Measurement, cut_into_batches
from simulator.engine.machine import Machine
from simulator.engine.meter import AREAS, PEAKS, TALLIES, tables_of
from simulator.engine.pieces import Pieces, connection_table, live_pieces
from simulator.engine.setup import Setup

_PERIOD = np.dtype(
    [*TOTAL.descr, ("small", "i8"), ("large", "i8"), ("small_area", "f8"), ("large_area", "f8")]
)


def read_out(machine: Machine, setup: Setup, end: int, at_peak: Pieces | None) -> Measurement:
    """Measure up to the tick `end`. The connections shown are those `at_peak`, or the last."""
    marks, clock, scale = machine.meter.marks[0], setup.traffic.clock, setup.traffic.scale
    # When everything happens at one instant, the state after it stands for the whole run.
    close = max(end, int(marks["start"]) + 1)
    rows, ticks, link_areas = _closed_rows(machine, end, close)

    per_area = 1 / (clock.resolution * setup.units)
    periods = np.zeros(len(rows), _PERIOD)
    for name in PEAKS + TALLIES:
        periods[name] = rows[name]
    for name in AREAS:
        periods[name] = rows[name] / clock.resolution
    periods["small_area"] = (periods["used_area"] - periods["large_area"]).clip(0)
    for name in ("asked", "refused"):
        periods[name] /= scale.units
    periods["carried_area"] /= setup.units
    periods["carried_area"] /= setup.line.links
    periods["duration"] = ticks / clock.resolution
    counts = setup.limits.channels if setup.limits else (setup.plan.installed,)
    installed, unlimited = sum(filter(None, counts)) / len(counts), counts.count(None) / len(counts)
    periods["available_area"] = installed * periods["duration"] + unlimited * periods["used_area"]

    total = np.zeros(1, TOTAL)
    for name in SUMS:
        total[name] = periods[name].sum()
    for name in ("used", "bound"):
        total[name], total[f"final_{name}"] = periods[name].max(), periods[name][-1]

    live = live_pieces(machine.live, setup)
    areas = _channel_areas(machine, setup, live, close)
    areas *= per_area
    to_channels = np.array([1, 1, 1 / scale.units, 1 / scale.units])
    return Measurement(
        totals=total,
        pooled=cut_into_batches(periods, setup.context.memory, fewest=1),
        **{name: table * to_channels for name, table in tables_of(machine.meter).items()},
        by_type=machine.by_type * to_channels,
        class_edges=scale.to_bandwidth(setup.traffic.class_edges),
        areas=areas,
        times=np.array([clock.time(tick) for tick in rows["start"].tolist()]),
        periods=periods,
        link_areas=link_areas * per_area,
        connections=connection_table(live if at_peak is None else at_peak, setup),
        moment=clock.time(end if at_peak is None else int(marks["peak_tick"])),
        moves=int(marks["moves"]),
        fragmented=int(marks["fragmented"] - marks["had_room"]),
        crosstalk_blocks=int(marks["had_room"]),
    )


def _closed_rows(
    machine: Machine, end: int, close: int
) -> tuple[NDArray[np.void], NDArray[np.int64], NDArray[np.float64]]:
    """Return the rows, their lengths and their link areas. The last row is the final state."""
    meter, counts = machine.meter, machine.counts
    marks = meter.marks[0]
    current, last = int(marks["row"]), int(marks["last"])
    # The open row ends at the last event. One more holds the calm after it, and one the end.
    rows = np.concatenate([meter.rows[: current + 1], np.zeros(2, meter.rows.dtype)])
    rows["start"][-2:] = last, end
    ticks = np.diff(rows["start"], append=close)
    large = counts["used_by_levels"]
    used, bound = counts["used"], counts["lower_bound"]
    for name, value in zip(PEAKS, (used, bound, used - large, large), strict=True):
        rows[name][-2:] = value
    for name, value in zip(AREAS, (used, bound, large, counts["carried"]), strict=True):
        rows[name][-2:] = float(value) * ticks[-2:]
    load = machine.state.load[: meter.link_area.shape[1]].astype(np.float64)
    link_areas = np.concatenate([meter.link_area[:current], ticks[current:, None] * load])
    link_areas[current] -= meter.lateness.cumsum()[:-1]

    # A row of no length only counted the requests at its instant: the next row takes them.
    for row in np.flatnonzero(ticks[:-1] == 0):
        for name in TALLIES:
            rows[name][row + 1] += rows[name][row]
    kept = np.append(ticks[:-1] > 0, True)
    return rows[kept], ticks[kept], link_areas[kept].clip(0)


def _channel_areas(machine: Machine, setup: Setup, live: Pieces, close: int) -> NDArray[np.float64]:
    areas = machine.meter.channel_area[: machine.counts["top"] + 1].copy()
    stay = (close - np.maximum(live["tick"], machine.meter.marks[0]["start"])).astype(np.float64)
    in_slots = machine.grid.takes_adjacent
    ends = live["channel"] + (live["size"] if in_slots else 1)
    # As in `meter.note_slots` and `meter.note_stay`.
    entries = [(live["channel"], stay), (ends, -stay)]
    for channel, area in entries if in_slots else [(live["channel"], stay * live["size"])]:
        cell = channel.astype(np.int64) * areas.shape[1]
        np.add.at(areas.reshape(-1), cell + live["first"], area)
        np.subtract.at(areas.reshape(-1), cell + live["last"], area)
    for axis in (1, 0) if in_slots else (1,):
        np.cumsum(areas, axis=axis, out=areas)
    areas[areas < 1e-12 * areas.max(initial=0)] = 0  # what rounding leaves on unused links
    # Channels that only the warm-up used are left off the end.
    count = max(np.flatnonzero(areas.any(axis=1)).max(initial=-1) + 1, ends.max(initial=0))
    return areas[:count, :-1]
