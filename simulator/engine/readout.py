"""From the counters of a run, in ticks and units, to a measurement. The run is not disturbed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from results.measurement import SUMS, TOTAL, Measurement, cut_into_batches
from simulator.engine.machine import Machine
from simulator.engine.meter import AREAS, PEAKS, TALLIES
from simulator.engine.setup import Setup
from traffic_models.traffic import Block

MOST_CONNECTIONS = 50_000  # kept for the picture and its table, lowest channels first

_PERIOD = np.dtype(
    [*TOTAL.descr, ("small", "i8"), ("large", "i8"), ("small_area", "f8"), ("large_area", "f8")]
)


def read_out(
    machine: Machine, setup: Setup, end: int, whole: tuple[Block, NDArray[np.int32]] | None
) -> Measurement:
    """Measure up to the tick `end`. `whole` is all requests with their channels, if known."""
    marks, clock, scale = machine.meter.marks[0], setup.traffic.clock, setup.traffic.scale
    # When everything happens at one instant, the state after it stands for the whole run.
    close = max(end, int(marks["start"]) + 1)
    rows, ticks, link_areas = _closed_rows(machine, end, close)

    per_area = 1 / (clock.resolution * scale.units)
    periods = np.zeros(len(rows), _PERIOD)
    for name in PEAKS + TALLIES:
        periods[name] = rows[name]
    for name in AREAS:
        periods[name] = rows[name] / clock.resolution
    periods["small_area"] = (periods["used_area"] - periods["large_area"]).clip(0)
    for name in ("asked", "refused", "carried_area"):
        periods[name] /= scale.units
    periods["carried_area"] /= setup.line.links
    periods["duration"] = ticks / clock.resolution
    installed = setup.plan.installed
    periods["available_area"] = (
        installed * periods["duration"] if installed else periods["used_area"]
    )

    total = np.zeros(1, TOTAL)
    for name in SUMS:
        total[name] = periods[name].sum()
    for name in ("used", "bound"):
        total[name], total[f"final_{name}"] = periods[name].max(), periods[name][-1]

    live = machine.live.slots[machine.live.slots["need"] > 0]
    moment = end if whole is None else int(marks["peak_tick"])
    shown = live if whole is None else _live_at(*whole, moment)
    if setup.standing is not None:
        standing = np.zeros(len(setup.standing.need), live.dtype)
        for name, column in zip(
            ("source", "target", "need", "channel"), setup.standing, strict=True
        ):
            standing[name] = column
        live = np.concatenate([live, standing])
        shown = {
            name: np.append(shown[name], standing[name])
            for name in ("source", "target", "need", "channel")
        }
    to_channels = np.array([1, 1, 1 / scale.units, 1 / scale.units])
    return Measurement(
        totals=total,
        pooled=cut_into_batches(periods, setup.context.memory, fewest=1),
        by_pair=machine.meter.by_pair * to_channels,
        by_bandwidth=machine.meter.by_bandwidth * to_channels,
        by_class=machine.meter.by_class * to_channels,
        class_edges=scale.to_bandwidth(setup.traffic.class_edges),
        areas=_channel_areas(machine, live, close, per_area),
        times=np.array([clock.time(tick) for tick in rows["start"].tolist()]),
        periods=periods,
        link_areas=link_areas * per_area,
        connections=_connections(shown, setup),
        moment=clock.time(moment),
    )


def _closed_rows(
    machine: Machine, end: int, close: int
) -> tuple[NDArray[Any], NDArray[np.int64], NDArray[np.float64]]:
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


def _channel_areas(
    machine: Machine, live: NDArray[Any], close: int, factor: float
) -> NDArray[np.float64]:
    areas = machine.meter.channel_area[: machine.counts["top"]].copy()
    stay = (close - np.maximum(live["tick"], machine.meter.marks[0]["start"])).astype(np.float64)
    stay *= live["need"]
    cell = live["channel"].astype(np.int64) * areas.shape[1]
    np.add.at(areas.reshape(-1), cell + np.minimum(live["source"], live["target"]), stay)
    np.subtract.at(areas.reshape(-1), cell + np.maximum(live["source"], live["target"]), stay)
    np.cumsum(areas, axis=1, out=areas)
    areas[areas < 1e-12 * areas.max(initial=0)] = 0  # what rounding leaves on unused links
    areas *= factor
    # Channels that only the warm-up used are left off the end.
    highest = max(
        np.flatnonzero(areas.any(axis=1)).max(initial=-1), live["channel"].max(initial=-1)
    )
    return areas[: highest + 1, :-1]


def _live_at(block: Block, outcome: NDArray[np.int32], tick: int) -> dict[str, NDArray[Any]]:
    live = (outcome > 0) & (block.tick <= tick) & (block.tick + block.hold > tick)
    columns = {name: getattr(block, name)[live] for name in ("source", "target", "need")}
    return columns | {"channel": outcome[live] - 1}


def _connections(live: Any, setup: Setup) -> NDArray[Any]:
    lowest = np.bincount(live["channel"]).cumsum().searchsorted(MOST_CONNECTIONS, side="right")
    rows = np.flatnonzero(live["channel"] <= max(lowest - 1, 0))
    source, target = live["source"][rows], live["target"][rows]
    columns = [("channel", "i8"), ("first", "i8"), ("last", "i8"), ("bandwidth", "f8")]
    table = np.zeros(len(rows), columns)
    table["channel"] = live["channel"][rows] + 1
    table["first"], table["last"] = np.minimum(source, target), np.maximum(source, target)
    table["bandwidth"] = setup.traffic.scale.to_bandwidth(live["need"][rows])
    return table[np.lexsort([table[name] for name, _ in reversed(columns)])][:MOST_CONNECTIONS]
