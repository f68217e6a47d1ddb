"""The figures that follow a slider."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from results.plots import style
from results.plots.runs import utilization_cells
from results.record import Record
from results.views.view import Summary, can_block, exact, noun_of, policy_of, with_span
from simulator.app.charts.parts import Figure, axis, count_axis, figure, node_axis, text

_MOST_CELLS = 20_000


def summaries_of(result: Record) -> dict[str, Summary]:
    """Return that of each policy."""
    facts = result.facts
    return dict(facts.get("policies") or {policy_of(facts["scenario"]): facts})


def metric_of(summary: Summary) -> str:
    return "blocking" if can_block(summary) else "channels_used"


def _estimates(name: str, found: Mapping[float, Summary], now: float, color: str) -> Iterator[Any]:
    """Where nothing was blocked, the upper limit stands apart from the line."""
    seen = {value: own for value, own in found.items() if own["mean"]}
    unseen = {value: own for value, own in found.items() if not own["mean"]}

    def points(part: Mapping[float, Summary], key: str, symbol: str) -> dict[str, Any]:
        sizes = [11 if value == now else 6 for value in part]
        return {
            "name": text(name),
            "x": list(part),
            "y": [own[key] for own in part.values()],
            "marker": {"size": sizes, "symbol": symbol, "opacity": 1, "color": color},
            "hovertext": [text(f"{name} at {exact(v)}", with_span(own)) for v, own in part.items()],
            "hoverinfo": "text",
        }

    bars = {
        key: [abs(own[end] - own["mean"]) if own["high"] else 0 for own in seen.values()]
        for key, end in (("array", "high"), ("arrayminus", "low"))
    }
    yield points(seen, "mean", "circle") | {
        "mode": "lines+markers",
        "line": {"color": color, "width": 1},
        "error_y": bars | {"color": color, "thickness": 1, "width": 2},
    }
    if unseen:
        limits = points(unseen, "high", "triangle-down-open")
        yield limits | {"mode": "markers", "showlegend": not seen}


def trail(points: Mapping[float, Mapping[str, Summary]], now: float, label: str) -> Figure:
    """Draw each policy's estimate at each value that a slider has had."""
    first, values = next(iter(points[now].values())), sorted(points)
    metric, traces = metric_of(first), list[Any]()
    for index, policy in enumerate(points[now]):
        found = {value: points[value][policy][metric] for value in values}
        traces += _estimates(policy, found, now, style.series(index)["color"])
    y = axis(f"{noun_of(first)}s used", rangemode="tozero")
    if metric == "blocking":
        seen = np.log10([mean for trace in traces for mean in trace["y"] if mean] or [1])
        decades = [float(np.floor(seen.min() - 0.2)), float(min(np.ceil(seen.max() + 0.2), 0.1))]
        y = axis("blocking", type="log", range=decades, dtick=1, tickformat=".0~e")
    x = axis(label, range=[min(values[0] * 0.97, now * 0.8), max(values[-1] * 1.03, now * 1.2)])
    return figure(traces, x, y, showlegend=True)


def _steps(timeline: Any, column: str, name: str, **line: Any) -> dict[str, Any]:
    time, mean, _ = style.thinned(timeline, column)
    return {
        "name": text(name),
        "mode": "lines" if len(time) > 1 else "markers",
        "x": time.tolist(),
        "y": mean.round(2).tolist(),
        "line": {"shape": "hv", "width": 1.5, **line},
    }


def channels(result: Record) -> Figure:
    summaries, timeline = summaries_of(result), result.timeline
    first, traces = next(iter(summaries.values())), []
    parts = [
        timeline[timeline["policy"] == policy] if "policies" in result.facts else timeline
        for policy in summaries
    ]
    for index, (policy, part) in enumerate(zip(summaries, parts, strict=True)):
        traces.append(_steps(part, "channels_used", policy, color=style.series(index)["color"]))
    traces.append(_steps(parts[0], "lower_bound", "lower bound", color=style.GREY, width=1))
    top, installed = int(timeline["channels_used"].max(initial=1)), first["line"]["channels"]
    if installed and installed <= 2 * top:
        ends, top = [float(timeline["time"].min()), float(timeline["time"].max())], installed
        line = {"color": style.RED, "dash": "dashdot", "width": 1}
        traces.append(
            {"name": "installed", "mode": "lines", "x": ends, "y": [top] * 2, "line": line}
        )
    y = count_axis(f"{noun_of(first)}s", 0, 1.05 * top)
    return figure(traces, axis(style.time_label(first)), y)


def utilization(run: Record) -> Figure | None:
    """A policy that assigns no channels has none."""
    if "link_channels" not in run.tables or not len(run.link_channels):
        return None
    names, noun = run.facts["line"]["nodes"], noun_of(run.facts)
    links, (edges, exact_shares) = len(names) - 1, utilization_cells(run)
    shares = exact_shares.round(1)
    trace = {
        "type": "heatmap",
        "x": list(range(links + 1)),
        "y": edges.tolist(),
        "z": [[None if math.isnan(own) else own for own in row] for row in shares.tolist()],
        "hoverongaps": False,
        "zmin": 0,
        "zmax": 100,
        "colorscale": "Viridis",
        "colorbar": {"ticksuffix": "%", "thickness": 10, "outlinewidth": 0, "xpad": 4},
        "hovertemplate": f"{noun} %{{y}}: %{{z}}%<extra></extra>",
    }
    if shares.size <= _MOST_CELLS:
        routes = [text(f"{names[link]} to {names[link + 1]}") for link in range(links)]
        trace["text"] = [routes] * len(shares)
        trace["hovertemplate"] = f"%{{text}}<br>{trace['hovertemplate']}"
    return figure(
        [trace],
        node_axis(names, 8) | {"showgrid": False},
        count_axis(noun, 0.5, float(edges[-1]), showgrid=False),
    )
