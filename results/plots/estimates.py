"""Drawing metrics with their intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from results.plots import style

METRIC_LABELS = {
    "blocking": "blocking (share of requests)",
    "bandwidth_blocking": "blocking (share of bandwidth)",
    "utilization": "utilization (share of capacity)",
    "channels_used": "channels used",
    "lower_bound": "lower bound (channels)",
}
KEY_LABELS = {"load": "load (Erlangs)", "rate": "rate (requests per time unit)"}


def draw_estimates(
    ax: Axes,
    x: Any,
    rows: Any,
    metric: str,
    level: str,
    index: int,
    label: str,
    worded: bool,
    on_log: bool,
) -> None:
    look: dict[str, Any] = style.series(index) | ({"linestyle": "none"} if worded else {})
    mean, low, high = (rows[f"{metric}_{end}"] for end in (level, "low", "high"))
    seen = (mean > 0) | (not on_log)
    ax.plot(
        x,
        np.where(seen, mean, np.nan),
        marker=style.marker(index),
        markersize=4,
        label=label,
        **look,
    )
    if level == "mean" and worded:
        ax.vlines(x[seen], low[seen], high[seen], color=look["color"])
    elif level == "mean":
        ax.fill_between(x, low, high, where=seen, color=look["color"], alpha=0.2, linewidth=0)
    ax.plot(x[~seen], high[~seen], "v", color=look["color"], markerfacecolor="none")


def use_log_axis(ax: Axes, table: Any, metric: str) -> None:
    """Zero has no place on a log axis, so a point with no blocking shows its upper bound."""
    mean, high = table[f"{metric}_mean"], table[f"{metric}_high"]
    drawn = np.where(mean > 0, mean, high)
    ax.set_yscale("log")
    ax.set_ylim(np.nanmin(drawn) / 2, min(np.nanmax(np.fmax(mean, high)) * 2, 1.2))
    if ((mean == 0) & (high > 0)).any():
        ax.plot(
            [], [], "v", color=style.GREY, markerfacecolor="none", label="none seen:\nupper bound"
        )
