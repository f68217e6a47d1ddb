"""The pictures of a run: channels over time, utilization, and link load."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from results.grids import fibers_of
from results.plots import style
from results.plots.rectangles import require_assignment
from results.record import Record
from results.views.view import as_numbered, noun_of, policy_of


def plot_channels(run: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """Channels used over time against the lower bound, with the two classes of adamy-erlebach."""
    summary, timeline = run.facts, run.timeline
    noun, policy = noun_of(summary), style.plain(policy_of(summary["scenario"]))
    ax = style.prepared(ax, f"{noun.capitalize()}s in use: {policy}")
    look = {"color": style.BLUE, "linewidth": 2.2} | look
    style.steps(ax, timeline, "channels_used", f"{noun}s used", True, **look)
    style.steps(ax, timeline, "lower_bound", "lower bound", color=style.GREY)
    if "large_channels" in (timeline.dtype.names or ()):
        style.steps(
            ax, timeline, "large_channels", "large class (> ½)", color=style.ORANGE, ls="--"
        )
        style.steps(
            ax,
            timeline,
            "small_channels",
            "small class (≤ ½)",
            color=style.GREEN,
            ls=":",
            linewidth=1.6,
        )
    installed = summary["line"]["channels"]
    if installed and installed <= 2 * summary["channels_used"]["peak"]:
        ax.axhline(installed, color=style.RED, linestyle="-.", linewidth=1, label="installed")
    if busiest := summary["busiest_period"]:
        ax.axvspan(
            busiest["start"],
            busiest["end"],
            color=style.PURPLE,
            alpha=0.4,
            lw=0,
            label="busiest period",
        )
    ax.set(xlabel=style.time_label(summary), ylabel=f"{noun}s")
    ax.set_ylim(0, 1.05 * max(ax.get_ylim()[1], 1))
    ax.margins(x=0.01)
    style.whole_numbers(ax.yaxis)
    style.legend(ax)
    return ax


def utilization_cells(run: Record) -> tuple[Any, Any]:
    """Return the edges of the bands of channels, and [band, link]: the percent that is in use."""
    cells, links = run.link_channels, len(run.facts["line"]["nodes"]) - 1
    edges = np.append(0, cells["last_channel"][::links]) + 0.5
    return edges, 100 * cells["utilization"].reshape(-1, links)


def plot_utilization(run: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """Mean utilization of each channel on each link, as a heat map."""
    require_assignment(run)
    summary, noun = run.facts, noun_of(run.facts)
    ax = style.prepared(ax, f"Utilization by link and {noun}", grid=False)
    links = len(summary["line"]["nodes"]) - 1
    edges, shares = utilization_cells(run)
    _heat_map(ax, np.arange(links + 1), edges, shares, "utilization (%)", 100, look)
    style.node_ticks(ax, summary)
    style.whole_numbers(ax.yaxis)
    fibers, word = fibers_of(as_numbered(summary))
    wavelengths = (summary["line"]["channels"] or 0) // fibers
    ax.set_ylabel(f"{noun} ({fibers} {word}s x {wavelengths})" if fibers > 1 else noun)
    if 1 < fibers <= 24:
        ax.hlines(np.arange(1, fibers) * wavelengths + 0.5, 0, links, color="white", linewidth=0.8)
    return ax


def plot_link_load(run: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """The bandwidth that each link carries over time: lines for a few links, else a heat map."""
    summary, table = run.facts, run.link_load
    names, spans = summary["line"]["nodes"], summary["line"]["spans_km"]
    links = len(names) - 1
    ax = style.prepared(ax, "Link load over time", grid=links <= 7)
    edges = np.append(table["time"][::links], table["time"][-1] + table["duration"][-1])
    load = table["load"].reshape(-1, links)
    if links <= 7:
        if len(load) > 100:  # lines that cross need fewer steps than a heat map, to be told apart
            starts, lengths = np.arange(40) * len(load) // 40, table["duration"][::links]
            load = (
                np.add.reduceat(load * lengths[:, None], starts)
                / np.add.reduceat(lengths, starts)[:, None]
            )
            edges = np.append(edges[starts], edges[-1])
        for link in range(links):
            name = f" {style.plain(names[link], 16)} \u2013 {style.plain(names[link + 1], 16)}"
            label = name + (f" ({spans[link]:,.0f} km)" if spans else "")
            stairs = ax.stairs(
                load[:, link],
                edges,
                baseline=None,
                label=label,
                linewidth=2.2 - 0.2 * link,
                **style.series(link),
            )
            style.restyled(look | {"label": f"{look.get('label', '')}{label}"}, stairs)
        ax.set_ylabel(style.load_label(summary))
        ax.set_ylim(0, 1.05 * load.max() or 1)
        style.legend(ax, "link")
    else:
        label = style.load_label(summary)
        _heat_map(ax, edges, np.arange(links + 1), load.T, label, load.max() or 1, look)
        style.node_ticks(ax, summary, vertical=True)
    ax.set_xlabel(style.time_label(summary))
    return ax


def _heat_map(ax: Axes, x: Any, y: Any, values: Any, label: str, top: float, look: Any) -> None:
    label, look = style.shading(look, label, cmap="viridis", vmin=0, vmax=top, rasterized=True)
    mesh = ax.pcolormesh(x, y, values, **look)
    ax.figure.colorbar(mesh, ax=ax, label=label, pad=0.02).ax.tick_params(labelsize=9)
