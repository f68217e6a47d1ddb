"""The pictures of comparisons, sweeps and plans."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from results.kinds import Result
from results.plots import style
from results.views.studies import sweep_metric
from results.views.view import exact, plural
from topologies.errors import InputError, quote, suggest

_METRICS = {
    "blocking": "blocking (share of requests)",
    "bandwidth_blocking": "blocking (share of bandwidth)",
    "utilization": "utilization (share of capacity)",
    "channels_used": "channels used",
    "lower_bound": "lower bound (channels)",
}
_KEYS = {"load": "load (Erlangs)", "rate": "rate (requests per time unit)"}
_MOST_LINES = 14


def plot_comparison(comparison: Result, ax: Axes | None = None) -> Axes:
    """Channels used over time by each policy, overlaid."""
    summary, timeline = comparison._summary, comparison.timeline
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


def plot_policies(comparison: Result, ax: Axes | None = None) -> Axes:
    """Each policy's blocking, or its channels when they are unlimited, with 95% intervals."""
    summary, table = comparison._summary, comparison.tables["compare"]
    limited, permanent = bool(summary["line"]["channels"]), summary["traffic"]["permanent"]
    metric, level = (
        "blocking" if limited else "channels_used",
        "final" if permanent and not limited else "mean",
    )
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
    if (optimum := summary["optimum"]) and optimum["replications"] == summary["scenario"][
        "replications"
    ]:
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
    ax.set_xlabel(_METRICS[metric] + ("" if limited else f", {level}"))
    if ax.get_legend_handles_labels()[0]:
        style.legend(ax)
    return ax


def _reach(table: Any, metric: str) -> Any:
    mean = table[f"{metric}_mean"]
    return np.nan_to_num([mean - table[f"{metric}_low"], table[f"{metric}_high"] - mean]).clip(0)


def numeric_keys(sweep: Result) -> list[str]:
    """Return the varied keys that have several values, all of them numbers."""
    table = sweep.tables["sweep"]
    keys = sweep._summary["options"]["vary"]
    return [
        k
        for k in keys
        if table[k].dtype != object and len(set(table[k])) > 1 and np.isfinite(table[k]).all()
    ]


def _column(sweep: Result, metric: str | None) -> tuple[str, str]:
    usual, _, _ = sweep_metric(sweep._summary)
    if metric and metric not in _METRICS:
        raise InputError(f"unknown metric {quote(metric)}. {suggest(metric, _METRICS)}")
    metric = metric or usual
    permanent = all(point["traffic"]["permanent"] for point in sweep._summary["points"])
    return metric, "final" if permanent and metric in ("channels_used", "lower_bound") else "mean"


def plot_sweep(
    sweep: Result, ax: Axes | None = None, *, metric: str | None = None, x: str | None = None
) -> Axes:
    """A metric against the varied key `x`, with 95% bands, and a line for each value of the rest."""
    table, keys = sweep.tables["sweep"], list(sweep._summary["options"]["vary"])
    metric, level = _column(sweep, metric)
    x = x or max(numeric_keys(sweep) or keys, key=lambda key: len(set(table[key])))
    if x not in keys:
        raise InputError(f"{quote(x)} was not varied. {suggest(x, keys)}")
    others = [key for key in keys if key != x]
    labels = np.array(
        [
            ", ".join(
                exact(row[key].item() if hasattr(row[key], "item") else row[key]) for key in others
            )
            for row in table
        ]
    )
    groups = list(dict.fromkeys(labels))
    shown = [
        groups[round(i)] for i in np.linspace(0, len(groups) - 1, min(len(groups), _MOST_LINES))
    ]
    title = f"{_METRICS[metric].partition(' (')[0].capitalize()} against {style.plain(x)}"
    ax = style.prepared(
        ax, title + f" ({len(shown)} of {len(groups)} lines)" * (len(shown) < len(groups))
    )
    places, worded = table[x], x not in numeric_keys(sweep)
    if worded:
        names = list(dict.fromkeys(map(exact, places.tolist())))
        places = np.array([names.index(exact(value)) for value in places.tolist()])
        ax.set_xticks(
            range(len(names)), [style.plain(name, 24) for name in names], rotation=25, ha="right"
        )
    on_log = "blocking" in metric and bool(
        np.nan_to_num(table[f"{metric}_high"]).any() or table[f"{metric}_mean"].any()
    )
    for index, group in enumerate(shown):
        rows = np.flatnonzero(labels == group)
        rows = rows[places[rows].argsort(kind="stable")]
        _line(
            ax,
            places[rows],
            table[rows],
            metric,
            level,
            index,
            f" {style.plain(group)}" * bool(others),
            worded,
            on_log,
        )
    if on_log:
        _log_axis(ax, table, metric)
    ax.set(xlabel=_KEYS.get(x, style.plain(x)), ylabel=_METRICS[metric])
    if table[x].dtype.kind == "i" and not worded:
        style.whole_numbers(ax.xaxis)
    if ax.get_legend_handles_labels()[0]:
        style.legend(ax, style.plain(", ".join(others)) or None)
    return ax


def _line(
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
    look = style.series(index) | ({"linestyle": "none"} if worded else {})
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


def _log_axis(ax: Axes, table: Any, metric: str) -> None:
    """Zero has no place on a log axis, so a point with no blocking shows its upper bound."""
    mean, high = table[f"{metric}_mean"], table[f"{metric}_high"]
    drawn = np.where(mean > 0, mean, high)
    ax.set_yscale("log")
    ax.set_ylim(np.nanmin(drawn) / 2, min(np.nanmax(np.fmax(mean, high)) * 2, 1.2))
    if ((mean == 0) & (high > 0)).any():
        ax.plot(
            [], [], "v", color=style.GREY, markerfacecolor="none", label="none seen:\nupper bound"
        )


def plot_sweep_map(sweep: Result, ax: Axes | None = None, *, metric: str | None = None) -> Axes:
    """A metric over the first two numeric keys as a heat map, at the first value of any others."""
    table, numeric = sweep.tables["sweep"], numeric_keys(sweep)
    if len(numeric) < 2:
        raise InputError("a heat map needs two varied keys with numbers as their values")
    metric, level = _column(sweep, metric)
    fixed = {
        key: table[key][0] for key in sweep._summary["options"]["vary"] if key not in numeric[:2]
    }
    for key, value in fixed.items():
        table = table[[exact(cell) == exact(value) for cell in table[key]]]
    at = "".join(
        f", {style.plain(key)}={style.plain(exact(value), 20)}" for key, value in fixed.items()
    )
    (xs, across), (ys, up) = (np.unique(table[key], return_inverse=True) for key in numeric[:2])
    values = np.full((len(ys), len(xs)), np.nan)
    values[up, across] = table[f"{metric}_{level}"]
    on_log = "blocking" in metric and bool((values > 0).any())
    blank = " (grey: none seen)" * bool(on_log and (values == 0).any())
    ax = style.prepared(
        ax, _METRICS[metric].partition(" (")[0].capitalize() + at + blank, grid=False
    )
    colors = colormaps["viridis"].with_extremes(bad="#dddddd")
    mesh = ax.pcolormesh(values, cmap=colors, norm=LogNorm() if on_log else None)
    ax.figure.colorbar(mesh, ax=ax, label=_METRICS[metric], pad=0.02)
    for axis, ticks, key in ((ax.xaxis, xs, numeric[0]), (ax.yaxis, ys, numeric[1])):
        step = -(-len(ticks) // 12)
        axis.set_ticks(np.arange(len(ticks))[::step] + 0.5, [f"{tick:g}" for tick in ticks[::step]])
        axis.set_label_text(_KEYS.get(key, style.plain(key)))
    return ax


def plot_search(plan: Result, ax: Axes | None = None) -> Axes:
    """The blocking of each candidate that was tried for year 0, against the target."""
    summary, table = plan._summary, plan.candidates
    table, key = table[table["year"] == 0], summary["options"]["find"]
    table, target = table[table[key].argsort()], summary["options"]["target_blocking"]
    ax = style.prepared(
        ax, f"Blocking against {key}" + " (worst pair)" * summary["options"]["worst_pair"]
    )
    on_log = bool(target) and bool(table["blocking_mean"].any())
    _line(
        ax, table[key], table, "blocking", "mean", 0, "simulated, with\n95% interval", True, on_log
    )
    if target is not None:
        ax.axhline(
            target, color=style.RED, linestyle="--", linewidth=1, label=f"target {exact(target)}"
        )
    ax.axvline(
        summary[key],
        color=style.GREEN,
        linewidth=1,
        label=f"answer {exact(summary[key])}",
        zorder=1,
    )
    if on_log:
        _log_axis(ax, table, "blocking")
        ax.set_ylim(bottom=min(ax.get_ylim()[0], target / 2))
    ax.set(xlabel=_KEYS.get(key, key), ylabel=_METRICS["blocking"])
    if key == "channels":
        style.whole_numbers(ax.xaxis)
    style.legend(ax)
    return ax


def plot_growth(plan: Result, ax: Axes | None = None) -> Axes:
    """The channels needed in each year, against those installed."""
    summary, years = plan._summary, plan.years
    ax = style.prepared(
        ax, f"Channels needed at {100 * summary['options']['growth']:g}% growth a year"
    )
    bars = ax.bar(years["year"], years["channels"], 0.6, color=style.SKY, label="needed")
    if len(years) <= 12:
        labels = [
            f"{year['channels']:,}"
            + (f"\n{plural(year['fibers'], 'fiber')}" if year["fibers"] else "")
            for year in summary["years"]
        ]
        ax.bar_label(bars, labels, fontsize=8.5, padding=2, bbox={"color": "white", "pad": 0.5})
    if summary["installed"]:
        ax.axhline(
            summary["installed"], color=style.RED, linestyle="--", linewidth=1, label="installed"
        )
    ax.set(xlabel="year", ylabel="channels")
    ax.margins(y=0.15)
    ax.grid(axis="x", visible=False)
    style.whole_numbers(ax.xaxis)
    style.whole_numbers(ax.yaxis)
    style.legend(ax)
    return ax


def plot_needed(plan: Result, ax: Axes | None = None) -> Axes:
    """For permanent connections: the share of replications that a number of channels carries."""
    table, spread = plan.needed[plan.needed["year"] == 0], plan._summary["distribution"]
    ax = style.prepared(ax, f"Channels needed in {plural(spread['replications'], 'replication')}")
    shares = 100 * np.append(0, table["replications"].cumsum()) / spread["replications"]
    ax.step(
        np.append(table["channels"][0] - 1, table["channels"]),
        shares,
        where="post",
        color=style.BLUE,
    )
    names = {"median": "median", "p95": "95th percentile", "p99": "99th percentile"}
    for index, (key, name) in enumerate(names.items(), 1):
        color = style.series(index)["color"]
        ax.axvline(
            spread[key], color=color, linestyle="--", linewidth=1, label=f"{name}: {spread[key]:,}"
        )
    ax.set(xlabel="channels", ylabel="replications fully carried (%)")
    style.whole_numbers(ax.xaxis)
    style.legend(ax)
    return ax
