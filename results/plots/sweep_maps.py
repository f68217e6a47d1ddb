"""A sweep as a heat map."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from results.plots import style
from results.plots.estimates import (
    KEY_LABELS,
    METRIC_LABELS,
    metric_label,
)
from results.plots.sweep_keys import column_of, free_keys, moving_with, value_name
from results.record import Record
from results.views.view import exact
from topologies.errors import InputError


def plot_sweep_map(
    sweep: Record, ax: Axes | None = None, *, metric: str | None = None, **look: Any
) -> Axes:
    """A metric over the first two numeric keys as a heat map, at the first value of any others."""
    table, numeric = sweep.tables["sweep"], free_keys(sweep)
    if len(numeric) < 2:
        raise InputError("a heat map needs two varied keys with numbers as their values")
    metric, level = column_of(sweep, metric)
    drawn = [key for own in numeric[:2] for key in moving_with(sweep, own)]
    fixed = {key: table[key][0] for key in sweep.facts["options"]["vary"] if key not in drawn}
    for key, value in fixed.items():
        table = table[[exact(cell) == exact(value) for cell in table[key]]]
    at = "".join(
        f", {style.plain(key)}={style.plain(value_name(key, value), 20)}"
        for key, value in fixed.items()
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
    label = metric_label(metric, sweep.facts["points"][0])
    label, look = style.shading(look, label, cmap=colors, norm="log" if on_log else None)
    ax.figure.colorbar(ax.pcolormesh(values, **look), ax=ax, label=label, pad=0.02)
    for axis, ticks, key in ((ax.xaxis, xs, numeric[0]), (ax.yaxis, ys, numeric[1])):
        step = -(-len(ticks) // 12)
        axis.set_ticks(np.arange(len(ticks))[::step] + 0.5, [f"{tick:g}" for tick in ticks[::step]])
        axis.set_label_text(KEY_LABELS.get(key, style.plain(key)))
    return ax
