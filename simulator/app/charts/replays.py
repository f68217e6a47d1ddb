"""The map of links and channels, just after one request."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from results.plots import style
from results.stacking import FILL, stacked
from results.views.replays import Narrator, group_name
from results.views.view import noun_of
from simulator.app.charts.parts import (
    Box,
    Figure,
    bars,
    count_axis,
    figure,
    hatched,
    node_axis,
    text,
)

_GAP = 0.02  # of a link, between two connections that meet
_CALM, _NEW, _STOP = "#7fb2d6", "#111111", "#c1121f"
_CLASSES = {"small": style.GREEN, "shared": style.GREEN, "medium": style.PURPLE}
_LEVELS = (style.ORANGE, style.BLUE, "#8c6d4f", style.SKY, "#e3d534", "#5b4b9a")
_MOST_NAMED = 40  # channels, whose group stands beside them


def _boxes(story: Narrator, live: Any) -> Iterator[tuple[np.void, Box]]:
    replay = story.replay
    if replay.in_slots:
        for own in live:
            low, lines = own["channel"] + 0.5, story.connection(own)
            yield own, Box(own["first"] + _GAP, own["last"] - _GAP, low, own["size"], lines)
        return
    shares = live["size"] / replay.units
    for at, pieces in stacked(live["first"], live["last"], shares, live["channel"] + 1):
        own, lines = live[at], story.connection(live[at])
        for left, right, low in pieces:
            ends = max(left, own["first"] + _GAP), min(right, own["last"] - _GAP)
            yield own, Box(*ends, low, FILL * shares[at], lines)


def _absent(present: Any) -> Iterator[Box]:
    for link in np.flatnonzero(~present.all(axis=1)).tolist():
        low = 0.5
        for is_there, run in groupby(present[link]):
            count = len(list(run))
            if not is_there:
                yield Box(link, link + 1, low, count)
            low += count


def _connections(story: Narrator, step: int) -> Iterator[Any]:
    replay, live = story.replay, story.replay.live(step)
    kinds: dict[tuple[int, str, str], list[Box]] = defaultdict(list)
    newest = []
    for own, box in _boxes(story, live):
        kind = (0, "connection", _CALM) if own["request"] else (-1, "service", "#9a9a9a")
        if own["group"] >= 0 and own["request"]:
            group = replay.groups[own["group"]]
            color = _CLASSES.get(group.name, _LEVELS[((group.level or 1) - 1) % len(_LEVELS)])
            kind = (group.level or 0, group_name(group), color)
        kinds[kind].append(box)
        if own["request"] == replay.steps[step]["request"]:
            newest.append(box._replace(lines=()))
    for (_, name, color), boxes in sorted(kinds.items()):
        yield bars(name * (len(kinds) <= 10), boxes, color)
    if newest:
        yield bars("this request", newest, "rgba(0,0,0,0)", line={"color": _NEW, "width": 2})


def _stops(story: Narrator, step: int) -> Iterator[Any]:
    stops, size = story.replay.stops(step), int(story.replay.steps[step]["size"])
    for name, symbol, color, causes in (
        ("the link that stops it", "x", _STOP, ("full", "absent")),
        ("room that it may not use", "circle-open", _NEW, ("room",)),
        ("past the band's edge", "line-ew-open", style.GREY, ("edge",)),
    ):
        if own := [stop for stop in stops if stop.cause in causes]:
            yield {
                "name": name,
                "mode": "markers",
                "x": [(stop.first + stop.last) / 2 for stop in own],
                "y": [stop.channel + 1 for stop in own],
                "marker": {"symbol": symbol, "color": color, "size": 12 if len(stops) < 40 else 7},
                "hovertext": [text(*story.stop(stop, size)) for stop in own],
                "hoverinfo": "text",
            }


def _group_labels(story: Narrator, step: int) -> list[dict[str, Any]]:
    replay, live = story.replay, story.replay.live(step)
    groups = {int(own["channel"]): replay.groups[own["group"]] for own in live[live["group"] >= 0]}
    place = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False}
    return [
        {"y": channel + 1, "text": f"level {own.level}" if own.level else own.name, **place}
        for channel, own in groups.items()
    ]


def line_at(story: Narrator, step: int) -> Figure:
    replay, asked = story.replay, story.replay.steps[step]
    count, is_blocked = replay.present.shape[1], asked["channel"] < 0
    traces = list(_connections(story, step))
    if absent := list(_absent(replay.present)):
        traces.insert(0, hatched("not on this link", absent))
    if not replay.in_slots and count <= _MOST_NAMED:
        rows = [Box(0, len(replay.present), own + 1 - FILL / 2, FILL) for own in range(count)]
        traces.insert(0, bars("", rows, "rgba(0,0,0,0.045)"))
    traces += _stops(story, step) if is_blocked else []
    whole = {"yref": "paper", "y0": 0, "y1": 1}
    route = {"type": "rect", "x0": int(asked["first"]), "x1": int(asked["last"]), "layer": "below"}
    color = "rgba(193,18,31,0.14)" if is_blocked else "rgba(0,0,0,0.05)"
    shapes = [whole | route | {"fillcolor": color, "line": {"width": 0}}]
    dotted = {"type": "line", "line": {"dash": "dot", "width": 1, "color": style.GREY}}
    shapes += [whole | dotted | {"x0": cut, "x1": cut} for cut in replay.cuts]
    # With switches a channel has a group in each section, and only the colors can show that.
    has_labels = replay.groups and count <= _MOST_NAMED and not replay.cuts
    return figure(
        traces,
        node_axis(story.names) | {"showgrid": True},
        count_axis(noun_of(story.summary), 0.5, count + 0.5, showgrid=False),
        shapes=shapes,
        annotations=_group_labels(story, step) if has_labels else [],
        showlegend=True,
        margin={"l": 10, "r": 56 if has_labels else 10, "t": 56, "b": 10},
        uirevision=id(replay),  # a zoom lasts through the steps
    )
