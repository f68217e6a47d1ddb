"""The counters: exact integrals over time, in a bounded number of rows.

A row covers a period. At first each change of state starts a new row. When the rows run out,
neighbors are merged into longer periods: sums are added and peaks are kept. Only events
move the meter, so no result depends on how often the loop is interrupted.
"""

from typing import NamedTuple, Protocol, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import LineState
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import built_once, hole, inlined, inlined_with
from simulator.compiled.lanes import LANES
from simulator.compiled.records import Records, new_records

ROWS = 2048

PEAKS = ("used", "bound", "small", "large")
TALLIES = ("requests", "blocked", "asked", "refused")  # the last two are bandwidths
AREAS = ("used_area", "bound_area", "large_area", "carried_area")
ROW = np.dtype(
    [(name, np.int64) for name in ("start", *PEAKS)]
    + [(name, np.float64) for name in TALLIES + AREAS]
)
#: A connection takes a channel in a section: on its arrival, or when `request` has it `moved`.
ENTRY = np.dtype(
    [(name, np.int64) for name in ("request", "moved", "slot", "section", "before", "channel")]
)
JOURNAL = 8192  # entries; one arrival makes at most a quarter of that


class Marks(TypedDict):
    start: int  # when measuring began
    last: int  # the integrals run up to here
    row: int  # the open row
    row_end: int
    width: int  # of a period, in ticks
    peak: int
    peak_tick: int
    moves: int
    fragmented: int  # blocks at which every link had enough free slots
    had_room: int  # of those, where a place had room; counted only where that may not suffice
    entries: int  # of the journal
    serial: int  # requests so far, warm-up included; `Machine.serial` expects it last


class Meter(NamedTuple):
    """Arrays over nodes hold differences: a route adds at one end and subtracts at the other."""

    marks: Records[Marks]  # one record
    rows: NDArray[np.void]  # of ROW
    link_area: NDArray[np.float64]  # [row, link]: load x ticks
    lateness: NDArray[np.float64]  # [node]: change in load x ticks since the open row began
    channel_area: NDArray[np.float64]  # [channel, node]: need x ticks, of departed connections
    by_pair: NDArray[np.float64]  # [first x nodes + last, TALLIES]
    by_bandwidth: NDArray[np.float64]  # [class, TALLIES]
    by_class: NDArray[np.float64]  # [service class, TALLIES]
    edges: NDArray[np.int32]  # the highest need of each bandwidth class, padded to a vector
    journal: NDArray[np.void]  # of ENTRY: what the outcomes of the latest arrivals do not tell


class Elapse(Protocol):
    """Account for the time up to `tick`, through which the state has not changed.

    The loop calls it before each event. It changes only the meter, where it may open two rows.
    `elapse_with` makes it.
    """

    def __call__(self, meter: Meter, state: LineState, tick: int, /) -> None: ...


class Account(Protocol):
    """Extend the open row up to `tick`, and set the mark `last` to it. Nothing else changes.

    It is `integrate`; `integrate_by_class` for a policy with levels; or `keep_time` when only the
    blocking is wanted.
    """

    __name__: str

    def __call__(self, meter: Meter, state: LineState, tick: int, /) -> None: ...


account: Account = hole()


def new_meter(nodes: int, classes: int, edges: NDArray[np.int32], start: int = 0) -> Meter:
    marks, rows = new_records(Marks, 1), np.zeros(ROWS + 2, ROW)
    marks["start"] = marks["last"] = marks["peak_tick"] = rows["start"][0] = start
    marks["width"], marks["row_end"] = 1, start + 1
    return Meter(
        marks=marks,
        rows=rows,
        link_area=np.zeros((len(rows), nodes - 1)),
        lateness=np.zeros(nodes),
        channel_area=np.zeros((0, nodes)),
        by_pair=np.zeros((nodes * nodes, len(TALLIES))),
        by_bandwidth=np.zeros((len(edges), len(TALLIES))),
        by_class=np.zeros((max(classes, 1), len(TALLIES))),
        edges=np.pad(edges, (0, max(LANES - len(edges), 0)), "edge"),
        journal=np.zeros(JOURNAL, ENTRY),
    )


def tables_of(meter: Meter) -> dict[str, NDArray[np.float64]]:
    """Return the tallies by name. A table of one row would be the total, so the loop skips it."""
    total = meter.by_pair.sum(0, keepdims=True)
    own = {"by_bandwidth": meter.by_bandwidth, "by_class": meter.by_class}
    return {"by_pair": meter.by_pair} | {n: t if len(t) > 1 else total for n, t in own.items()}


def coarsen(meter: Meter) -> None:
    """Merge the closed rows into at most half as many periods of equal width."""
    marks = meter.marks[0]
    count = int(marks["row"])
    closed = meter.rows[:count]
    span = int(marks["last"] - marks["start"])
    marks["width"] = max(2 * marks["width"], span // (ROWS // 2) + 1)
    firsts = np.flatnonzero(
        np.diff((closed["start"] - marks["start"]) // marks["width"], prepend=-1)
    )
    merged = closed[firsts]
    for name in PEAKS:
        merged[name] = np.maximum.reduceat(closed[name], firsts)
    for name in TALLIES + AREAS:
        merged[name] = np.add.reduceat(closed[name], firsts)
    kept = len(merged)
    meter.link_area[:kept] = np.add.reduceat(meter.link_area[:count], firsts)
    meter.rows[:kept], meter.rows[kept] = merged, meter.rows[count]
    meter.rows[kept + 1 :] = 0
    marks["row"] = kept


@inlined
def _open_row(meter: Meter) -> np.void:
    row: np.void = meter.rows[natural(meter.marks[0]["row"])]
    return row


@built_once
def elapse_with(account: Account) -> Elapse:
    return inlined_with(elapse, account.__name__, account=account)


def elapse(meter: Meter, state: LineState, tick: int) -> None:
    marks = meter.marks[0]
    while tick >= marks["row_end"]:
        # A long calm gets a row of its own, or the peak before it would seem to last.
        calm = marks["width"] > 1 and tick - marks["row_end"] >= marks["width"]
        end = marks["row_end"] if calm else tick
        account(meter, state, end)
        _next_row(meter, state, end)
        if calm:
            marks["row_end"] = tick
    account(meter, state, tick)


@inlined
def keep_time(meter: Meter, state: LineState, tick: int) -> None:
    meter.marks[0]["last"] = tick


@inlined
def integrate(meter: Meter, state: LineState, tick: int) -> None:
    marks, counts = meter.marks[0], state.counts[0]
    if tick == marks["last"]:
        return  # a state between simultaneous events never existed
    row, ticks = _open_row(meter), float(tick - marks["last"])
    used, bound, carried = counts["used"], counts["lower_bound"], counts["carried"]
    marks["last"] = tick
    row["used"], row["bound"] = max(row["used"], used), max(row["bound"], bound)
    row["used_area"] += used * ticks
    row["bound_area"] += bound * ticks
    row["carried_area"] += carried * ticks


@inlined
def integrate_by_class(meter: Meter, state: LineState, tick: int) -> None:
    """Also keep the channels of the levels apart from the others."""
    marks, counts = meter.marks[0], state.counts[0]
    if tick != marks["last"]:
        row, used, large = _open_row(meter), counts["used"], counts["used_by_levels"]
        row["small"], row["large"] = max(row["small"], used - large), max(row["large"], large)
        row["large_area"] += large * float(tick - marks["last"])
    integrate(meter, state, tick)


@inlined
def _next_row(meter: Meter, state: LineState, tick: int) -> None:
    marks = meter.marks[0]
    ticks = float(tick - _open_row(meter)["start"])
    late = 0.0
    for link in range(len(meter.lateness) - 1):
        late += meter.lateness[link]
        meter.lateness[link] = 0.0
        meter.link_area[marks["row"], link] = state.load[link] * ticks - late
    meter.lateness[len(meter.lateness) - 1] = 0.0
    marks["row"] += 1
    _open_row(meter)["start"] = tick
    marks["row_end"] = tick + marks["width"] - (tick - marks["start"]) % marks["width"]


@inlined
def note_change(meter: Meter, first: int, last: int, change: int) -> None:
    """Note that the load on a route changes now."""
    marks = meter.marks[0]
    late = change * float(marks["last"] - _open_row(meter)["start"])
    meter.lateness[first] += late
    meter.lateness[last] -= late


@inlined
def note_stay(meter: Meter, channel: int, first: int, last: int, need: int, since: int) -> None:
    """Credit a channel with a connection that departs now."""
    marks = meter.marks[0]
    area = need * float(marks["last"] - max(since, marks["start"]))
    meter.channel_area[channel, first] += area
    meter.channel_area[channel, last] -= area


@inlined
def note_slots(meter: Meter, slot: int, first: int, last: int, size: int, since: int) -> None:
    """On the flexible grid, the areas are differences along the slots too."""
    note_stay(meter, slot, first, last, 1, since)
    note_stay(meter, natural(slot + size), first, last, -1, since)


@inlined
def note_entry(meter: Meter, moved: int, slot: int, section: int, before: int, now: int) -> None:
    marks = meter.marks[0]
    entry = meter.journal[natural(marks["entries"])]
    entry["request"], entry["moved"], entry["slot"] = marks["serial"], moved, slot
    entry["section"], entry["before"], entry["channel"] = section, before, now
    marks["entries"] += 1


@inlined
def tally(
    meter: Meter, first: int, last: int, need: int, traffic_class: int, blocked: bool
) -> None:
    """Count a request in the open row, and by pair, bandwidth class and service class."""
    row = _open_row(meter)
    row["requests"] += 1
    row["asked"] += need
    if blocked:
        row["blocked"] += 1
        row["refused"] += need
    _count(meter.by_pair, natural(first * len(meter.lateness) + last), need, blocked)
    if len(meter.by_bandwidth) > 1:
        size = LANES - lanes.count_bits(lanes.at_least(lanes.load(meter.edges, 0), need))
        _count(meter.by_bandwidth, natural(size), need, blocked)
    if len(meter.by_class) > 1:
        _count(meter.by_class, traffic_class, need, blocked)


@inlined
def _count(table: NDArray[np.float64], key: int, need: int, blocked: bool) -> None:
    table[key, 0] += 1
    table[key, 2] += need
    if blocked:
        table[key, 1] += 1
        table[key, 3] += need
