"""Connections, or intervals, as rectangles: as long as the route, as high as the bandwidth."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from results.plots import style
from results.record import Record

MOST_CHANNELS = 120
_MOST_RECTANGLES = 3000
_FILL = 0.86  # of a channel's row; the rest sets it off from the next


def plot_connections(run: Record, ax: Axes | None = None) -> Axes:
    """The connections on each channel: at the end of a generated run, or at a trace's peak."""
    summary, table = run.facts, run.connections
    position = {name: node for node, name in enumerate(summary["line"]["nodes"])}
    first, last = (
        np.array([position[name] for name in table[end]]) for end in ("source", "target")
    )
    shares = table["bandwidth"] / float(str(summary["scenario"]["capacity"]).split()[0])
    shown = np.flatnonzero(table["channel"] <= MOST_CHANNELS)[:_MOST_RECTANGLES]
    title = f"Connections at time {round(summary['connections_at'], 3):.15g}"
    if len(shown) < len(table):
        title += f", on channels 1 to {table['channel'][shown].max(initial=1)}"
    ax = style.prepared(ax, title, grid=False)
    _draw(ax, first[shown], last[shown], shares[shown], table["channel"][shown], "channel")
    ax.set_xlim(0, len(position) - 1)
    style.node_ticks(ax, summary)
    return ax


def plot_coloring(coloring: Record, ax: Axes | None = None) -> Axes:
    """The intervals of each color. Of very many, the leftmost are drawn."""
    summary, table = coloring.facts, coloring.tables["assignment"]
    shown = np.flatnonzero(table["color"] <= MOST_CHANNELS)
    shown = shown[np.argsort(table["start"][shown], kind="stable")[:_MOST_RECTANGLES]]
    title = f"{summary['options']['policy']}: {summary['colors']:,} colors"
    if len(shown) < len(table):
        title += f" ({len(shown):,} of {len(table):,} intervals shown)"
    ax = style.prepared(ax, title, grid=False)
    first, last = table["start"][shown], table["end"][shown]
    dated = first.dtype == object
    if dated:
        first, last = dates.datestr2num(list(first)), dates.datestr2num(list(last))  # type: ignore[no-untyped-call]
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(ax.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
    points = np.concatenate([first, last]).astype(np.float64)
    finite = points[np.isfinite(points)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    margin = (high - low) / 100 or 0.5
    first, last = points.clip(low - margin, high + margin).reshape(2, -1)
    last = np.where(last > first, last, last + margin / 4)  # a closed interval may be one point
    _draw(
        ax,
        first,
        last,
        table["bandwidth"][shown] / summary["capacity"],
        table["color"][shown],
        "color",
    )
    ax.set(xlim=(low - margin, high + margin), xlabel="time" if dated else "position")
    return ax


def _draw(ax: Axes, first: Any, last: Any, shares: Any, channels: Any, noun: str) -> None:
    top = int(channels.max(initial=1))
    ax.barh(
        np.arange(1, top + 1),
        1,
        _FILL,
        color="#eeeeee",
        transform=ax.get_yaxis_transform(),
        zorder=0,
    )
    pieces: dict[bool, list[Any]] = {False: [], True: []}
    for channel in np.unique(channels):
        rows = np.flatnonzero(channels == channel)
        rows = rows[np.lexsort((first[rows], first[rows] - last[rows], shares[rows] <= 0.5))]
        points = np.unique(np.concatenate([first[rows], last[rows]]))
        floor = np.full(len(points) - 1, channel - _FILL / 2)
        for row in rows:
            # Each rests on those below it, so it is cut where their height changes. Whole
            # rectangles would not always fit, even though the bandwidths do.
            left, right = points.searchsorted([first[row], last[row]])
            cuts = [
                left,
                *(left + 1 + np.flatnonzero(np.abs(np.diff(floor[left:right])) > 1e-9)),
                right,
            ]
            base = [(points[at], floor[a]) for a, b in pairwise(cuts) for at in (a, b)]
            shape = base + [(x, y + _FILL * shares[row]) for x, y in reversed(base)]
            pieces[bool(shares[row] > 0.5)].append(shape)
            floor[left:right] += _FILL * shares[row]
    for large, label, color in ((True, "above ½", style.ORANGE), (False, "up to ½", style.SKY)):
        if pieces[large]:
            width = 0.5 if top <= 40 else 0.25
            look: dict[str, Any] = {
                "facecolors": color,
                "edgecolors": "#222222",
                "linewidths": width,
            }
            ax.add_collection(PolyCollection(pieces[large], label=label, **look))
    ax.set(ylim=(0.5, top + 0.5), ylabel=noun)
    style.whole_numbers(ax.yaxis)
    if len(channels):
        style.legend(ax, "bandwidth")
