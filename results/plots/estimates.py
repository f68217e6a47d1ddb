"""Drawing metrics with their intervals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from results.plots import style
from results.views.view import noun_of

METRIC_LABELS = {
    "blocking": "blocking (share of requests)",
    "bandwidth_blocking": "blocking (share of bandwidth)",
    "utilization": "utilization (share of capacity)",
    "channels_used": "channels used",
    "lower_bound": "lower bound (channels)",
}
_LIMIT = "none blocked:\nupper limit"
KEY_LABELS = {"load": "load (Erlangs)", "rate": "rate (requests per time unit)"}


def metric_label(metric: str, summary: Any) -> str:
    return METRIC_LABELS[metric].replace("channel", noun_of(summary))


def draw_estimates(
    ax: Axes, x: Any, rows: Any, metric: str, level: str, on_log: bool, look: Mapping[str, Any]
) -> None:
    """A line with markers and error bars. On a log axis, a point at zero is an upper limit."""
    mean, low, high = (rows[f"{metric}_{end}"] for end in (level, "low", "high"))
    seen = (mean > 0) | (not on_log)
    (line,) = ax.plot(x, np.where(seen, mean, np.nan), markersize=4.5, linewidth=1.2)
    style.restyled(look, line)
    shared: dict[str, Any] = {"color": line.get_color(), "alpha": line.get_alpha()}
    if level == "mean" and np.isfinite(low[seen]).any():
        reach = np.nan_to_num([mean - low, high - mean]).clip(0)[:, seen]
        ax.errorbar(x[seen], mean[seen], reach, fmt="none", elinewidth=0.8, capsize=2, **shared)
    if (limited := ~seen & (high > 0)).any():
        x, high = x[limited], high[limited]
        ax.errorbar(x, high, 0.35 * high, uplims=True, fmt="none", capsize=2.5, **shared)
        ax.plot(x, high, marker=line.get_marker(), ls="none", ms=4.5, mfc="white", **shared)


def use_log_axis(ax: Axes, table: Any, metric: str) -> None:
    """Keep in view what earlier calls drew on the same axes."""
    mean, high = table[f"{metric}_mean"], table[f"{metric}_high"]
    bottom = np.nanmin(np.where(mean > 0, mean / 2, high / 3))
    top = min(np.nanmax(np.fmax(mean, high)) * 2, 1.2)
    if ax.get_yscale() == "log" and not ax.get_autoscaley_on():
        bottom, top = min(bottom, ax.get_ylim()[0]), max(top, ax.get_ylim()[1])
    ax.set(yscale="log", ylim=(bottom, top))
    if ((mean == 0) & (high > 0)).any() and _LIMIT not in ax.get_legend_handles_labels()[1]:
        ax.plot([], [], marker=r"$\downarrow$", ls="none", color=style.GREY, label=_LIMIT)
