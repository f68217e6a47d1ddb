"""A design's wavelength chart, the circuits on each lightpath, and the search for a circuit."""

from collections.abc import Collection

from nicegui import run, ui

from results.record import Record
from results.views.chains import Chains
from results.views.view import plural
from simulator.app.charts.designs import Wavelengths
from simulator.app.page.view import Plot

_MOST_FOUND, _MOST_RIDERS = 12, 500


class Lightpaths:
    def __init__(self) -> None:
        self._design: tuple[Chains, Wavelengths] | None = None
        with ui.element().classes("abreast"):
            self._search = ui.input("Find a circuit", on_change=self._find)
            self._search.props("dense outlined clearable debounce=300 stack-label")
            self._search.props["placeholder"] = "Its id, or words from its row"
            self._choice = ui.select({}, label="Lightpath", with_input=True, clearable=True)
            self._choice.props("dense outlined options-dense stack-label behavior=menu")
            self._choice.on_value_change(self._list)
        self._found = ui.label().classes("lines found").props("aria-live=polite")
        self._plot = Plot("The lightpaths")
        self._plot.title.set_visibility(False)
        self._plot.chart.on(
            "plotly_click",
            lambda event: self._choice.set_value(event.args if event.args >= 0 else None),
            js_handler="(event) => emit(event.points[0].customdata)",
        )

    async def show(self, design: Record) -> None:
        chains = Chains(design)
        if chart := await run.io_bound(Wavelengths, chains):
            self._design = chains, chart
            names = dict(enumerate(map(chains.lightpath_name, chains.lightpaths)))
            self._choice.set_options(names, value=None)
            self._plot.chart.style(f"height: {min(max(110 + 14 * chart.rows, 320), 800)}px")
            self._find()

    def _mark(self, lines: list[str], lightpaths: Collection[int]) -> None:
        assert self._design
        self._found.set_text("\n".join(lines))
        self._plot.show(self._design[1].figure(lightpaths))

    def _list(self) -> None:
        if self._design and (number := self._choice.value) is not None:
            self._mark(self._design[0].about(number, _MOST_RIDERS), {number})
        else:
            self._find()

    def _find(self) -> None:
        if not self._design:
            return
        if self._choice.value is not None:
            self._choice.set_value(None)  # which leads back here
            return
        chains, text = self._design[0], (self._search.value or "").strip()
        found = chains.search(text) if text else {}
        lines = ["No circuit has those words."] * bool(text and not found)
        for (name, chain), count in list(found.items())[:_MOST_FOUND]:
            steps = [chains.lightpath_name(chains.lightpaths[at]) for at in chain]
            lines.append(f"{count} x " * (count > 1) + name)
            lines += [f"    on {step}" for step in steps] or ["    has no lightpath"]
        if rest := sum(list(found.values())[_MOST_FOUND:]):
            lines.append(f"and {plural(rest, 'more circuit')}")
        self._mark(lines, {at for _, chain in found for at in chain})
