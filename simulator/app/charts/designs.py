"""The wavelength chart of a design."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from matplotlib.colors import to_rgb

from results.plots import style
from results.views.chains import Chains
from results.views.chart import Chart, Stripe
from results.views.view import noun_of
from simulator.app.charts.parts import Box, Figure, axis, bars, figure, hatched, node_axis

_GAP = 0.04  # of a link, at each port
_MOST_TICKS = 40  # on the tallest chart
_OPACITY = {"new": 1, "installed": 0.4, "spare": 0.12, "released": 0}


class Wavelengths:
    """Fibers stand above each other, each up to its last lightpath."""

    def __init__(self, chains: Chains) -> None:
        self._chart = chart = Chart(chains.design)
        self._top = min(chart.top, max((bar.stop for bar in chart.bars), default=0) + 1)
        self._narrowest = min((bar.stop - bar.start for bar in chart.bars), default=1)
        self._kinds: dict[tuple[str, str], list[Box]] = defaultdict(list)
        number, inset = -1, 0.08 * self._narrowest
        for bar in chart.bars:
            number += bar.ports[0]  # those that are released come last, and carry nothing
            is_lit, ends = bar.status != "released", [_GAP * has for has in bar.ports]
            lines = chains.about(number) if is_lit else [chains.lightpath_name(bar.row), "released"]
            rows = self._row(bar.fiber, bar.start) + inset, bar.stop - bar.start - 2 * inset
            box = Box(
                bar.first + ends[0], bar.last - ends[1], *rows, lines, number if is_lit else -1
            )
            self._kinds[bar.row.get("transponder") or "lightpath", bar.status].append(box)

    def _row(self, fiber: int, slot: float) -> float:
        return fiber * (self._top + 1) + slot

    @property
    def _height(self) -> float:
        return self._row(self._chart.fibers - 1, self._top)

    @property
    def rows(self) -> int:
        """Those that the eye must tell apart."""
        return int(self._height // self._narrowest)

    def _closed(self) -> Iterator[Box]:
        for link in range(len(self._chart.line["nodes"]) - 1):
            for fiber in range(self._chart.fibers):
                for start, stop in self._chart.closed(link, fiber):
                    if start < self._top:
                        yield Box(
                            link, link + 1, self._row(fiber, start), min(stop, self._top) - start
                        )

    def _name(self, stripe: Stripe) -> str:
        label = "" if self._chart.line["slot_width"] else self._chart.frequencies(stripe)
        return label.partition("  ")[0] or self._chart.numbers(stripe)

    def _ticks(self) -> dict[float, Stripe]:
        """Return the places of lightpaths by their middles, as many as can be read."""
        places = {Stripe(bar.fiber, bar.start, bar.stop, False) for bar in self._chart.bars}
        ticks, free, gap = {}, 0.0, max(self._narrowest, self._height / _MOST_TICKS)
        for own in sorted(places, key=lambda own: (own.fiber, own.start + own.stop, own.stop)):
            if (middle := self._row(own.fiber, (own.start + own.stop) / 2)) >= free:
                ticks[middle], free = own, middle + gap
        return ticks

    def _spectrum_axis(self) -> dict[str, Any]:
        chart, ticks = self._chart, self._ticks()
        return axis(
            noun_of({"scenario": chart.design.facts["options"]}),
            range=[0, self._height],
            tickvals=list(ticks),
            ticktext=[
                f"fiber {own.fiber + 1}: " * (chart.fibers > 1) + self._name(own)
                for own in ticks.values()
            ],
            showgrid=False,
        )

    def figure(self, marked: Collection[int] = ()) -> Figure:
        """The lightpaths with these numbers stand out."""
        closed = list(self._closed())
        traces = [hatched("reserved, or not there", closed)] if closed else []
        types = list(dict.fromkeys(name for name, _ in sorted(self._kinds)))
        for (name, status), boxes in sorted(self._kinds.items()):
            color = style.series(types.index(name))["color"]
            red, green, blue = (round(255 * part) for part in to_rgb(color))
            fill = f"rgba({red},{green},{blue},{_OPACITY[status]})"
            opacity = [0.25 if marked and box.key not in marked else 1 for box in boxes]
            label = name if status == "new" else f"{name}, {status}"
            traces.append(bars(label, boxes, fill, color, opacity=opacity))
        chosen = [
            b._replace(lines=()) for own in self._kinds.values() for b in own if b.key in marked
        ]
        traces.append(bars("", chosen, "rgba(0,0,0,0)", line={"color": "#111", "width": 2}))
        x = node_axis(self._chart.line["nodes"])
        return figure(traces, x, self._spectrum_axis(), showlegend=True, uirevision=id(self))
