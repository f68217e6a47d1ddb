"""Connections, or intervals, as rectangles: as long as the route, as high as the bandwidth."""

from typing import Any

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from results.grids import grid_of
from results.plots import style
from results.record import Record
from results.stacking import FILL, stacked
from results.views.view import capacity_of
from topologies.errors import InputError

MOST_CHANNELS = 120
MOST_RECTANGLES = 3000
_MOST_RATES = 8  # in a legend; more get a color bar


def require_assignment(run: Record) -> None:
    if "connections" not in run.tables:
        raise InputError("pooled assigns no channels, so there is no picture of them")


def ends_of(run: Record) -> tuple[Any, Any]:
    position = {name: node for node, name in enumerate(run.facts["line"]["nodes"])}
    first, last = (
        [position[name] for name in run.connections[end]] for end in ("source", "target")
    )
    return np.array(first, int), np.array(last, int)


def moment_of(run: Record) -> str:
    return f"at time {round(run.facts['connections_at'], 3):.15g}"


def plot_connections(run: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """The connections on each channel: at the end of a generated run, or at a trace's peak."""
    require_assignment(run)
    summary, table, (first, last) = run.facts, run.connections, ends_of(run)
    grid = grid_of(summary["scenario"])
    # Connections with a height of their own are boxes. Others are stacked within their channel.
    shown = np.flatnonzero(table["channel"] <= (np.inf if grid.load_unit else MOST_CHANNELS))
    shown = shown[:MOST_RECTANGLES]
    title = f"Connections {moment_of(run)}"
    if len(shown) < len(table):
        title += f", on {grid.noun}s 1 to {table['channel'][shown].max(initial=1)}"
    ax = style.prepared(ax, title, grid=False)
    table, first, last = table[shown], first[shown], last[shown]
    if grid.load_unit:
        shapes = boxes(first, last, table["channel"] - 0.5, table[grid.load_unit])
        middles = table["channel"] + (table[grid.load_unit] - 1) / 2
        ax.set_ylim(0.5, summary["line"]["channels"] + 0.5)
    else:
        capacity = capacity_of(summary)
        shapes = _stacked(ax, first, last, table["bandwidth"] / capacity, table["channel"])
        # An outline runs along its base from left to right, and back along its top.
        ends = [[s[0][1] + s[-1][1], s[len(s) // 2 - 1][1] + s[len(s) // 2][1]] for s in shapes]
        middles = np.reshape(ends, (-1, 2)).T / 2
    ax.set_ylabel(grid.noun)
    key = fill_by_rate(ax, shapes, table["bandwidth"], summary["units"]["bandwidth"], look)
    draw_changes(ax, run, table, first, last, middles)
    ax.set_xlim(0, len(summary["line"]["nodes"]) - 1)
    style.node_ticks(ax, summary)
    style.legend(ax, key)
    return ax


def boxes(first: Any, last: Any, low: Any, height: Any) -> list[Any]:
    corners = [(first, low), (last, low), (last, low + height), (first, low + height)]
    return list(np.transpose(corners, (2, 0, 1)))


def draw_changes(ax: Axes, run: Record, table: Any, first: Any, last: Any, middles: Any) -> None:
    """Join the pieces of a connection at each switch, and show where one was moved from.

    `middles` are the pieces' heights in the plot: one row, or one for each of their two ends.
    """
    middles, at_right = np.broadcast_to(middles, (2, len(table)))
    names, nodes = table.dtype.names, run.facts["line"]["nodes"]
    for switch in run.facts["line"].get("switches", []):
        ax.axvline(nodes.index(switch), color=style.GREY, linestyle=":", linewidth=0.8)
    if "request" in names:
        order = np.lexsort((first, table["request"]))
        left, right = order[:-1], order[1:]
        joined = (table["request"][left] == table["request"][right]) & (last[left] == first[right])
        joined &= table["channel"][left] != table["channel"][right]
        left, right = left[joined], right[joined]
        # Each slants across its node, so that it can be told from the others there.
        x = last[left][:, None] + np.array([-0.3, 0.3, np.nan])
        y = np.stack([at_right[left], middles[right], middles[right]], axis=1)
        look: dict[str, Any] = {"color": style.ORANGE, "linewidth": 0.7, "mec": "black", "mew": 0.4}
        if len(left):
            ax.plot(x.ravel(), y.ravel(), ".-", label="changes at\na switch", **look)
    if "moved_from" in names and (moved := ~np.isnan(table["moved_from"])).any():
        x, old = (first + last)[moved] / 2, table["moved_from"][moved]
        ax.plot(x, old, "x", color=style.RED, markersize=4, label="was moved\nfrom here")
        arrow = {"arrowstyle": "->", "color": style.RED, "linewidth": 0.9, "shrinkB": 0}
        for at, start, end in zip(x[:200], old, middles[moved], strict=False):
            ax.annotate("", (at, end), (at, start), arrowprops=arrow)


def plot_coloring(coloring: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """The intervals of each color. Of very many, the leftmost are drawn."""
    summary, table = coloring.facts, coloring.tables["assignment"]
    shown = np.flatnonzero(table["color"] <= MOST_CHANNELS)
    shown = shown[np.argsort(table["start"][shown], kind="stable")[:MOST_RECTANGLES]]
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
    bandwidths = table["bandwidth"][shown]
    shapes = _stacked(ax, first, last, bandwidths / summary["capacity"], table["color"][shown])
    style.legend(ax, fill_by_rate(ax, shapes, bandwidths, "", look))
    ax.set_ylabel("color")
    ax.set(xlim=(low - margin, high + margin), xlabel="time" if dated else "position")
    return ax


def _stacked(ax: Axes, first: Any, last: Any, shares: Any, channels: Any) -> list[Any]:
    """Draw a row for each channel, and return the outline of each connection in its row."""
    top = int(channels.max(initial=1))
    bands = boxes(np.zeros(top), np.ones(top), np.arange(1, top + 1) - FILL / 2, FILL)
    outline = Path.make_compound_path_from_polys(np.array(bands))
    across = ax.get_yaxis_transform()
    ax.add_artist(PathPatch(outline, color="#eeeeee", lw=0, zorder=0, transform=across))
    shapes: list[Any] = [None] * len(channels)
    order = np.lexsort((first, first - last, shares <= 0.5))
    for at, pieces in stacked(*(own[order] for own in (first, last, shares, channels))):
        base = [(x, y) for left, right, y in pieces for x in (left, right)]
        shapes[order[at]] = base + [(x, y + FILL * shares[order[at]]) for x, y in reversed(base)]
    ax.set_ylim(0.5, top + 0.5)
    style.whole_numbers(ax.yaxis)
    return shapes


def fill_by_rate(ax: Axes, shapes: list[Any], rates: Any, unit: str, look: Any) -> str | None:
    """Draw the shapes, darker for a higher rate. Returns the title that the legend needs."""
    title = "bandwidth" + f" ({unit})" * bool(unit)
    distinct, shades = np.unique(rates), ListedColormap(colormaps["YlGnBu"](np.linspace(0.32, 0.9)))
    # An outline would hide a thin shape, so only the high ones have it.
    heights = np.array([abs(shape[-1][1] - shape[0][1]) for shape in shapes])
    points = heights * ax.bbox.height * 72 / ax.figure.dpi / abs(np.diff(ax.get_ylim())[0])
    drawn = PolyCollection(shapes, edgecolors="white", linewidths=np.minimum(points / 8, 0.5))
    ax.add_collection(drawn)
    if "color" in look or not shapes:
        title = ""
    elif len(distinct) > _MOST_RATES:
        drawn.set(array=rates, cmap=look.get("cmap", shades), clim=(0, rates.max()))
        bar = ax.figure.colorbar(drawn, ax=ax, label=title, location="bottom", aspect=50, pad=0.02)
        bar.ax.tick_params(labelsize=9)
        title = ""
    else:
        steps = np.linspace(0, 1, len(distinct)) if len(distinct) > 1 else [0.5]
        colors = colormaps.get_cmap(look.get("cmap", shades))(steps)
        drawn.set_facecolor(colors[distinct.searchsorted(rates)])
        for rate, color in zip(distinct, colors, strict=True):
            ax.fill([], [], color=color, label=f"{rate:.4g}")
    style.restyled(look, drawn)
    return title or None
