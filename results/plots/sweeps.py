"""A sweep as lines."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from results.csv_tables import records
from results.plots import style
from results.plots.estimates import (
    KEY_LABELS,
    draw_estimates,
    metric_label,
    use_log_axis,
)
from results.plots.sweep_keys import column_of, free_keys, moving_with, numeric_keys, value_name
from results.record import Record
from topologies.errors import InputError, quote, suggest

_MOST_LINES = 14


def plot_sweep(
    sweep: Record,
    ax: Axes | None = None,
    *,
    metric: str | None = None,
    x: str | None = None,
    theory: bool = False,
    **look: Any,
) -> Axes:
    """A metric against the varied key `x`, with 95% error bars: a line for each value of the rest.

    With `theory`, the formula's blocking is drawn too, where one applies.
    """
    table, keys = sweep.tables["sweep"], list(sweep.facts["options"]["vary"])
    metric, level = column_of(sweep, metric)
    by_size = {key: (key in ("load", "rate"), len(set(table[key]))) for key in keys}
    x = x or max(free_keys(sweep) or keys, key=lambda key: by_size[key][::-1])
    if x not in keys:
        raise InputError(f"{quote(x)} was not varied. {suggest(x, keys)}")
    along = [key for key in moving_with(sweep, x) if key != x]
    others = [key for key in keys if key != x and key not in along]
    labels = np.array(
        [", ".join(value_name(key, row[key]) for key in others) for row in records(table)]
    )
    groups = list(dict.fromkeys(labels))
    shown = [
        groups[round(i)] for i in np.linspace(0, len(groups) - 1, min(len(groups), _MOST_LINES))
    ]
    ylabel = metric_label(metric, sweep.facts["points"][0])
    title = f"{ylabel.partition(' (')[0].capitalize()} against {style.plain(x)}"
    title += f", with {style.plain(' and '.join(along))} in step" * bool(along)
    ax = style.prepared(
        ax, title + f" ({len(shown)} of {len(groups)} lines)" * (len(shown) < len(groups))
    )
    places, worded = table[x], x not in numeric_keys(sweep)
    if worded:
        names = [value_name(x, value) for value in places.tolist()]
        ticks = list(dict.fromkeys(names))
        places = np.array(list(map(ticks.index, names)))
        ax.set_xticks(
            range(len(ticks)), [style.plain(t, 24) for t in ticks], rotation=25, ha="right"
        )
    on_log = "blocking" in metric and bool(
        np.nan_to_num(table[f"{metric}_high"]).any() or table[f"{metric}_mean"].any()
    )
    earlier, lines = sum(line.get_gid() == "sweep" for line in ax.lines), []
    for index, group in enumerate(shown, earlier):
        rows = np.flatnonzero(labels == group)
        lines.append(rows := rows[places[rows].argsort(kind="stable")])
        name = f" {style.plain(group)}" * bool(others)
        own = style.series(index) | {"marker": style.marker(index), "gid": "sweep"}
        own["linestyle"] = "none" if worded else style.dashes(index)
        own |= look
        own["label"] = look.get("label", "") + name * (len(shown) > 1 or "label" not in look)
        draw_estimates(ax, places[rows], table[rows], metric, level, on_log, own)
    if on_log:
        use_log_axis(ax, table, metric)
    if theory and metric == "blocking":
        _draw_theory(ax, sweep, places, lines, worded)
    ax.set(xlabel=KEY_LABELS.get(x, style.plain(x)), ylabel=ylabel)
    if table[x].dtype.kind == "i" and not worded:
        style.whole_numbers(ax.xaxis)
    style.legend(ax, None if "label" in look else style.plain(", ".join(others)) or None)
    return ax


def _draw_theory(ax: Axes, sweep: Record, places: Any, lines: list[Any], worded: bool) -> None:
    """Policies share a formula, so equal lines are drawn once."""
    found = sweep.facts.get("theory") or [None] * len(places)
    curves: dict[tuple[str, bool, tuple[tuple[float, float], ...]], None] = {}
    for rows in lines:
        kinds = {row: (found[row]["formula"], found[row]["exact"]) for row in rows if found[row]}
        for kind in dict.fromkeys(kinds.values()):
            own = [row for row in kinds if kinds[row] == kind]
            curves[*kind, tuple((places[row], found[row]["blocking"]) for row in own)] = None
    for name, is_exact, points in curves:
        label = f"{name} ({'exact' if is_exact else 'estimate'})"
        label += ",\nfor switches at all nodes" * (name == "reduced load")
        dotted = worded or len(points) == 1
        ax.plot(
            *np.transpose(points),
            "_" if dotted else "-" if is_exact else "--",
            color="#bbbbbb",
            linewidth=3,
            markersize=14,
            alpha=0.7,
            zorder=1,
            label=label * (label not in ax.get_legend_handles_labels()[1]),
        )
