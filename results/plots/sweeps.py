"""The pictures of a sweep."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from results.plots import style
from results.plots.estimates import KEY_LABELS, METRIC_LABELS, draw_estimates, use_log_axis
from results.record import Record
from results.views.sweeps import sweep_metric
from results.views.view import exact
from topologies.errors import InputError, quote, suggest

_MOST_LINES = 14


def numeric_keys(sweep: Record) -> list[str]:
    """Return the varied keys that have several values, all of them numbers."""
    table = sweep.tables["sweep"]
    keys = sweep.facts["options"]["vary"]
    return [
        k
        for k in keys
        if table[k].dtype != object and len(set(table[k])) > 1 and np.isfinite(table[k]).all()
    ]


def _column(sweep: Record, metric: str | None) -> tuple[str, str]:
    usual, _, _ = sweep_metric(sweep.facts)
    if metric and metric not in METRIC_LABELS:
        raise InputError(f"unknown metric {quote(metric)}. {suggest(metric, METRIC_LABELS)}")
    metric = metric or usual
    permanent = all(point["traffic"]["permanent"] for point in sweep.facts["points"])
    return metric, "final" if permanent and metric in ("channels_used", "lower_bound") else "mean"


def plot_sweep(
    sweep: Record, ax: Axes | None = None, *, metric: str | None = None, x: str | None = None
) -> Axes:
    """A metric against the varied key `x`, with 95% bands: a line for each value of the rest."""
    table, keys = sweep.tables["sweep"], list(sweep.facts["options"]["vary"])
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
    title = f"{METRIC_LABELS[metric].partition(' (')[0].capitalize()} against {style.plain(x)}"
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
        draw_estimates(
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
        use_log_axis(ax, table, metric)
    ax.set(xlabel=KEY_LABELS.get(x, style.plain(x)), ylabel=METRIC_LABELS[metric])
    if table[x].dtype.kind == "i" and not worded:
        style.whole_numbers(ax.xaxis)
    if ax.get_legend_handles_labels()[0]:
        style.legend(ax, style.plain(", ".join(others)) or None)
    return ax


def plot_sweep_map(sweep: Record, ax: Axes | None = None, *, metric: str | None = None) -> Axes:
    """A metric over the first two numeric keys as a heat map, at the first value of any others."""
    table, numeric = sweep.tables["sweep"], numeric_keys(sweep)
    if len(numeric) < 2:
        raise InputError("a heat map needs two varied keys with numbers as their values")
    metric, level = _column(sweep, metric)
    fixed = {key: table[key][0] for key in sweep.facts["options"]["vary"] if key not in numeric[:2]}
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
        ax, METRIC_LABELS[metric].partition(" (")[0].capitalize() + at + blank, grid=False
    )
    colors = colormaps["viridis"].with_extremes(bad="#dddddd")
    mesh = ax.pcolormesh(values, cmap=colors, norm=LogNorm() if on_log else None)
    ax.figure.colorbar(mesh, ax=ax, label=METRIC_LABELS[metric], pad=0.02)
    for axis, ticks, key in ((ax.xaxis, xs, numeric[0]), (ax.yaxis, ys, numeric[1])):
        step = -(-len(ticks) // 12)
        axis.set_ticks(np.arange(len(ticks))[::step] + 0.5, [f"{tick:g}" for tick in ticks[::step]])
        axis.set_label_text(KEY_LABELS.get(key, style.plain(key)))
    return ax
