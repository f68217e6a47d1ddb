"""The pictures of a comparison."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from results.plots import style
from results.plots.estimates import METRIC_LABELS
from results.record import Record


def plot_comparison(comparison: Record, ax: Axes | None = None) -> Axes:
    """Channels used over time by each policy, overlaid."""
    summary, timeline = comparison.facts, comparison.timeline
    ax = style.prepared(ax, "Channels in use on identical traffic")
    for index, name in enumerate(summary["policies"]):
        own = timeline[timeline["policy"] == name]
        style.steps(ax, own, "channels_used", f" {style.plain(name)}", **style.series(index))
    if not summary["line"]["channels"]:  # with blocking, each policy has a bound of its own
        style.steps(ax, own, "lower_bound", " lower bound", color="#888888", linewidth=1.5)
    ax.set(xlabel=style.time_label(summary), ylabel="channels")
    style.whole_numbers(ax.yaxis)
    style.legend(ax)
    return ax


def plot_policies(comparison: Record, ax: Axes | None = None) -> Axes:
    """Each policy's blocking, or its channels when they are unlimited, with 95% intervals."""
    summary, table = comparison.facts, comparison.tables["compare"]
    limited, permanent = bool(summary["line"]["channels"]), summary["traffic"]["permanent"]
    metric = "blocking" if limited else "channels_used"
    level = "final" if permanent and not limited else "mean"
    ax = style.prepared(ax, "Blocking by policy" if limited else "Channels by policy")
    values, rows = table[f"{metric}_{level}"], np.arange(len(table))
    ax.barh(rows, values, 0.6, color=style.SKY)
    if level == "mean" and np.isfinite(table[f"{metric}_low"]).all():
        ax.errorbar(
            values,
            rows,
            xerr=_reach(table, metric),
            fmt="none",
            color="black",
            capsize=3,
            label="95% interval",
        )
    if not limited:
        ax.axvline(
            table[f"lower_bound_{level}"][0], color=style.GREY, linestyle="--", label="lower bound"
        )
    optimum = summary["optimum"]
    if optimum and optimum["replications"] == summary["scenario"]["replications"]:
        ax.axvspan(
            optimum["low"],
            optimum["high"],
            color=style.RED,
            alpha=0.7,
            lw=1.5,
            label="offline optimum",
        )
    ax.set_yticks(rows, [style.plain(name) for name in table["policy"]])
    ax.invert_yaxis()
    ax.grid(axis="y", visible=False)
    ax.set_xlabel(METRIC_LABELS[metric] + ("" if limited else f", {level}"))
    if ax.get_legend_handles_labels()[0]:
        style.legend(ax)
    return ax


def _reach(table: Any, metric: str) -> Any:
    mean = table[f"{metric}_mean"]
    return np.nan_to_num([mean - table[f"{metric}_low"], table[f"{metric}_high"] - mean]).clip(0)
