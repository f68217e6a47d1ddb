"""What all figures share: their frame, an axis of nodes, bars, and users' text."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

Figure = dict[str, Any]

_LINES = "#e5e5e5"
_CONFIG = {
    "displaylogo": False,
    "typesetMath": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "showTips": False,
}


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    height: float
    lines: Sequence[str] = ()  # its tooltip
    key: int = -1  # what a click on it reports


def text(*lines: object, longest: int = 120) -> str:
    """Plotly reads tags and links in any text, so users' text must pass through here."""
    whole = map(str, lines)
    cut = (line if len(line) <= longest else f"{line[: longest - 1]}…" for line in whole)
    return "<br>".join(html.escape(line, quote=False) for line in cut)


def axis(title: str, **more: Any) -> dict[str, Any]:
    usual = {"gridcolor": _LINES, "zeroline": False, "automargin": True, "ticklabelstandoff": 3}
    return {"title": {"text": text(title), "standoff": 6}, **usual, **more}


def node_axis(names: Sequence[str], most: int = 20) -> dict[str, Any]:
    """Node i is at i."""
    shown = range(0, len(names), -(-len(names) // most))
    labels = [text(names[node], longest=18) for node in shown]
    ticks = {"tickvals": list(shown), "ticktext": labels, "ticklabeloverflow": "allow"}
    return axis("node", range=[0, len(names) - 1], **ticks)


def count_axis(title: str, low: float, high: float, **more: Any) -> dict[str, Any]:
    steps = {"dtick": 1} if high - low <= 12 else {}
    return axis(title, range=[low, high], **steps, **more)


def figure(traces: Sequence[Any], x: Any, y: Any, **layout: Any) -> Figure:
    usual = {
        "margin": {"l": 10, "r": 10, "t": 28, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#333"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "bgcolor": "white", "font": {"color": "#111"}},
        "barmode": "overlay",
        "dragmode": False,  # a finger must be able to scroll past
    }
    layout = {**usual, "xaxis": x, "yaxis": y, **layout}
    return {"data": list(traces), "layout": layout, "config": _CONFIG}


def bars(name: str, boxes: Sequence[Box], color: str, edge: str = "white", **marker: Any) -> Any:
    """Return a trace of rectangles."""
    return {
        "type": "bar",
        "orientation": "h",
        "name": text(name),
        "showlegend": bool(name),
        "base": [float(box.left) for box in boxes],
        "x": [float(box.right - box.left) for box in boxes],
        "y": [float(box.bottom + box.height / 2) for box in boxes],
        "width": [float(box.height) for box in boxes],
        "customdata": [box.key for box in boxes],
        "hovertext": [text(*box.lines) for box in boxes],
        "hoverinfo": "text" if any(box.lines for box in boxes) else "skip",
        "marker": {"color": color, "line": {"color": edge, "width": 0.5}, **marker},
    }


def hatched(name: str, boxes: Sequence[Box]) -> Any:
    """Return the trace of what a link does not have, or keeps in reserve."""
    pattern = {"shape": "x", "fgcolor": "#b5b5b5", "bgcolor": "#efefef", "size": 6}
    return bars(name, boxes, "#efefef", pattern=pattern)
