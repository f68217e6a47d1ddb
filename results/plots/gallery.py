"""Which pictures a stored result gets, with their file names and captions."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from results import plots
from results.grids import grid_of
from results.plots import style
from results.plots.cores import spectra_size
from results.plots.designs import chart_size
from results.plots.forecasts import HALF, LOW, WIDE
from results.plots.purchases import alternatives_size
from results.plots.reach import reach_size
from results.plots.rectangles import MOST_CHANNELS
from results.plots.sweep_keys import free_keys
from results.record import Record
from results.views.design_parts import has_transponders
from results.views.sweeps import sweep_metric
from results.views.view import noun_of

Entry = tuple[str, str, Callable[..., Any]]

_STACKED = "as high as its bandwidth, and steps where it rests on others."
_OF_CONNECTIONS: dict[str, tuple[str, Callable[..., Any]]] = {
    "connections": (f"Each connection spans its route, is {_STACKED}", plots.plot_connections),
    "spectrum": (
        "Each connection spans its route and its slots, guard included.",
        plots.plot_spectrum,
    ),
}


def entries_of(result: Record) -> list[Entry]:
    """Return each picture's name and caption, and the function that draws it."""
    return [*_ENTRIES[result.facts["kind"]](result), *_reach(result)]


def figure_of(result: Record, name: str, plot: Callable[..., Any]) -> Figure:
    """No window system is involved."""
    width, height = style.SIZE
    if name in ("connections", "assignment"):
        rows = result.tables[name]["channel" if name == "connections" else "color"].max(initial=0)
        height = max(height, 1.2 + 0.075 * min(rows, MOST_CHANNELS))
    if name == "spectrum":
        height = 6.5
    if name == "cross_section":
        height = 5.2
    if name == "core_spectra":
        width, height = spectra_size(result)
    if name == "differences":
        height = 1.6 + 0.42 * len(result.facts["policies"])
    if name == "design":
        width, height = chart_size(result)
    if name == "alternatives":
        width, height = alternatives_size(result)
    if result.facts["kind"] == "forecast":
        width, height = {"first_link": LOW, "spend": HALF, "transponders": HALF}.get(name, WIDE)
    if name == "reach":
        width, height = reach_size(result)
    figure = Figure(figsize=(width, height), layout="constrained")
    plot(result, figure.add_subplot())
    return figure


def _run(result: Record) -> Iterator[Entry]:
    first = " Of the first replication." * ("replications" in result.tables)
    noun, assigns = noun_of(result.facts), "connections" in result.tables
    caption = f"{noun.capitalize()}s in use, against the fewest that any assignment needs.{first}"
    yield "channels", caption, plots.plot_channels
    if assigns:
        caption = f"The share of each {noun}'s capacity that is in use, over the whole run."
        yield "utilization", caption, plots.plot_utilization
    yield "link_load", f"The load that each link carries.{first}", plots.plot_link_load
    if assigns:
        name = grid_of(result.facts["scenario"]).picture
        caption, plot = _OF_CONNECTIONS[name]
        yield name, caption + first, plot
    if "cores" in result.tables:
        caption = (
            "The fiber's cross-section, not to scale. Lines join the cores that are neighbors."
        )
        yield "cross_section", caption, plots.plot_cross_section
        if name == "spectrum":
            caption = f"Connections at one height in neighboring cores disturb each other.{first}"
            yield "core_spectra", caption, plots.plot_core_spectra


def _comparison(result: Record) -> Iterator[Entry]:
    if len(result.facts["policies"]) > 1:
        caption = "An interval that is clear of zero is a real difference."
        yield "differences", caption, plots.plot_differences
    yield "policies", "Every policy was offered the same requests.", plots.plot_policies
    yield "channels", "Channels in use over time.", plots.plot_comparison


def _sweep(result: Record) -> Iterator[Entry]:
    main = sweep_metric(result.facts)[0]
    for metric in dict.fromkeys([main, "channels_used", "utilization"]):
        caption = (
            f"{metric.replace('_', ' ').capitalize()}, with 95% intervals where the runs have them."
        )
        yield metric, caption, partial(plots.plot_sweep, metric=metric, theory=True)
    if len(free_keys(result)) >= 2:
        yield (
            "heat_map",
            f"{main.replace('_', ' ').capitalize()} over two keys.",
            plots.plot_sweep_map,
        )


def _plan(result: Record) -> Iterator[Entry]:
    if "years" in result.tables:
        caption = f"The {noun_of(result.facts)}s needed in each year. Year 0 is today."
        yield "growth", caption, plots.plot_growth
    if result.facts["options"]["target_blocking"] is not None:
        yield (
            "search",
            "The candidates tried for today's traffic, all on one seed.",
            plots.plot_search,
        )
    if "needed" in result.tables:
        yield (
            "needed",
            "How the channels needed today vary between replications.",
            plots.plot_needed,
        )


def _design(result: Record) -> Iterator[Entry]:
    if has_transponders(result.facts):
        yield from _design_with_transponders(result)
        return
    yield "design", "Each bar is a lightpath, with a port at each end.", plots.plot_design
    yield "ports", "A port is one transponder.", plots.plot_ports
    yield "headroom", "Each rate is counted by itself, with nothing moved.", plots.plot_headroom


def _design_with_transponders(result: Record) -> Iterator[Entry]:
    caption = "Each bar is a lightpath, as high as its spectrum, with a transponder at each end."
    yield "design", caption, plots.plot_design
    caption = (
        "Free is what neither a lightpath nor a reservation takes, over all of a link's fibers."
    )
    yield "headroom", caption, plots.plot_headroom
    if result.facts["added"]:
        caption = "Each alternative carries the same list beside what is installed."
        yield "alternatives", caption, plots.plot_alternatives
    if result.facts["years"]:
        yield "spend", "Each year builds on the last, with nothing moved.", plots.plot_spend
    yield "ports", "A port is one transponder.", plots.plot_ports


def _forecast(result: Record) -> Iterator[Entry]:
    caption = "8 in 10 futures lie within the band."
    if "history" in result.tables:
        caption += " The history is today's use, scaled by that link's past traffic."
    yield "fan", caption, plots.plot_fan
    caption = "The share of all futures that run out there."
    yield "first_link", caption, plots.plot_first_link
    yield "spend", "The median, and p10 to p90.", plots.plot_spend
    fills = result.facts["years"][-1]["chance_run_out"]
    caption = "Nothing is bought for orders that do not fit." if fills else "Of all types."
    yield "transponders", caption, plots.plot_transponders
    if "backtest" in result.tables:
        caption = "The last third of the history, against what its first two thirds foretold."
        yield "backtest", caption, plots.plot_backtest


def _reach(result: Record) -> Iterator[Entry]:
    """Left out where nothing limits any type."""
    if "reach" in result.tables and (
        "gsnr" in result.tables or not result.tables["reach"]["reaches"].all()
    ):
        yield "reach", "Each cell is a node pair, with no regenerator between.", plots.plot_reach


def _coloring(_: Record) -> Iterator[Entry]:
    yield "assignment", f"Each interval is {_STACKED}", plots.plot_coloring


_ENTRIES = {
    "run": _run,
    "compare": _comparison,
    "sweep": _sweep,
    "plan": _plan,
    "design": _design,
    "forecast": _forecast,
    "color": _coloring,
}
