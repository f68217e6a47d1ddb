"""A result in words and small tables, for the terminal, the notebook and the report alike.

- `view`: the shape of a view, and how numbers are written
- `blocking`, `notes`: tables that several kinds share
- `runs`, `comparisons`, `sweeps`, `plans`, `designs`, `colorings`: one builder for each kind
- `forecasts`, `forecast_listings`: the words and the tables of a forecast
- `transponders`, `transponder_listings`: the words and the tables of a design with a catalog
- `design_parts`: what it shares with a design on one line rate
- `margins`: what a view says of GNPy's figures
- `chart`: the wavelength chart of either, for the picture and the workbook
- `chains`: the circuits on each of its lightpaths
- `replays`: the words for each moment of a replay
"""

from results.record import Record
from results.views import (
    colorings,
    comparisons,
    designs,
    forecasts,
    plans,
    runs,
    sweeps,
    transponders,
)
from results.views.design_parts import has_transponders
from results.views.view import View

_BUILDERS = {
    "run": runs.run_view,
    "compare": comparisons.comparison_view,
    "sweep": sweeps.sweep_view,
    "color": colorings.coloring_view,
    "design": designs.design_view,
    "forecast": forecasts.forecast_view,
    "plan": plans.plan_view,
}


def view_of(result: Record) -> View:
    if has_transponders(result.facts):
        return transponders.transponder_view(result.facts, result.tables)
    return _BUILDERS[result.facts["kind"]](result.facts, result.tables)
