"""A result in words and small tables, for the terminal, the notebook and the report alike.

- `view`: the shape of a view, and how numbers are written
- `runs`, `studies`, `plans`: one builder for each kind of result
"""

from results.kinds import Result
from results.views import plans, runs, studies
from results.views.view import View

_BUILDERS = {
    "run": runs.run_view,
    "compare": studies.comparison_view,
    "sweep": studies.sweep_view,
    "color": studies.coloring_view,
    "plan": plans.plan_view,
}


def view_of(result: Result) -> View:
    return _BUILDERS[result.kind](result._summary, result.tables)
