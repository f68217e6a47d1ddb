"""The pictures of a comparison."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from results.plots import style
from results.plots.estimates import METRIC_LABELS
from results.record import Record
from results.views.view import can_block, figure, noun_of


def plot_comparison(comparison: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """Channels used over time by each policy, overlaid."""
    summary, timeline = comparison.facts, comparison.timeline
    ax = style.prepared(ax, f"{noun_of(summary).capitalize()}s in use on identical traffic")
    for index, name in enumerate(summary["policies"]):
        own = timeline[timeline["policy"] == name]
        usual = style.series(index) | {"linestyle": style.dashes(index)}
        label = f"{look.get('label', '')} {style.plain(name)}"
        style.steps(ax, own, "channels_used", label, **usual | look | {"label": label})
    if not can_block(summary):  # with blocking, each policy has a bound of its own
        style.steps(ax, own, "lower_bound", " lower bound", color="#888888", linewidth=1.5)
    ax.set(xlabel=style.time_label(summary), ylabel=f"{noun_of(summary)}s")
    style.whole_numbers(ax.yaxis)
    style.legend(ax)
    return ax


def plot_policies(comparison: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """Each policy's blocking, or its channels when they are unlimited, with 95% intervals."""
    summary, table = comparison.facts, comparison.tables["compare"]
    limited, permanent = can_block(summary), summary["traffic"]["permanent"]
    metric = "blocking" if limited else "channels_used"
    level = "final" if permanent and not limited else "mean"
    ax = style.prepared(ax, "Blocking by policy" if limited else "Channels by policy")
    values, rows = table[f"{metric}_{level}"], np.arange(len(table))
    style.restyled(look, *ax.barh(rows, values, 0.6, color=style.SKY))
    if limited and (yardstick := summary.get("yardstick")):
        ax.axvline(yardstick["pooled"]["mean"], color=style.GREY, linestyle="--", label="pooled")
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
    style.legend(ax)
    return ax


def plot_differences(comparison: Record, ax: Axes | None = None, **look: Any) -> Axes:
    """Each policy less the first, paired on the same requests, with 95% intervals."""
    summary, baseline = comparison.facts, style.plain(comparison.facts["baseline"])
    metric, what = "channels_used", "mean channels"
    if can_block(summary):
        metric, what = "blocking", "blocking"
    elif summary["traffic"]["permanent"]:
        metric, what = "final_channels", "channels"
    table = comparison.tables["compare"][1:]
    kind = "Differences" if summary["scenario"].get("splitting") else "Paired differences"
    ax = style.prepared(ax, f"{kind} from {baseline}")
    rows, name = np.arange(len(table)), f"{metric}_difference"
    means = table[f"{name}_mean"]
    (line,) = ax.plot(means, rows, "o", color=style.BLUE, markersize=4)
    style.restyled(look, line)
    if np.isfinite(table[f"{name}_low"]).any():
        reach = _reach(table, name)
        ax.errorbar(means, rows, xerr=reach, fmt="none", color=line.get_color(), capsize=4)
    clear = {"color": "white", "pad": 0.5}
    for row, mean in enumerate(means.tolist()):
        text = f"{'+' * (mean > 0)}{figure(mean)}"
        ax.annotate(
            text, (mean, row), (0, 7), textcoords="offset points", ha="center", size=8, bbox=clear
        )
    ax.axvline(0, color="black", linewidth=1, label=f" {baseline}")
    if yardstick := summary.get("yardstick"):
        level = "final" if metric == "final_channels" else "mean"
        first = summary["policies"][summary["baseline"]][yardstick["metric"]][level]
        ax.axvline(yardstick["pooled"][level] - first, color=style.GREY, ls="--", label=" pooled")
    ax.set_yticks(rows, [style.plain(policy) for policy in table["policy"]])
    ax.set(ylim=(max(len(table), 1) - 0.4, -0.7), xlabel=f"difference in {what}; lower is better")
    ax.margins(x=0.1)
    ax.xaxis.set_major_locator(MaxNLocator(6))
    ax.grid(axis="y", visible=False)
    style.legend(ax)
    return ax


def _reach(table: Any, metric: str) -> Any:
    mean = table[f"{metric}_mean"]
    return np.nan_to_num([mean - table[f"{metric}_low"], table[f"{metric}_high"] - mean]).clip(0)
