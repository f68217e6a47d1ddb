"""What a study found, and how it is stored and shown. Nothing here runs a simulation.

From the top down:

- `summarize`, `run_tables`: the summary and the tables of a run
- `estimation`: from counters to means with intervals
- `repeats`: what a repeat of a stored result says when it comes out differently
- `kinds`: the result types, and `load`
- `report`, `workbook`, `command`: the page, the spreadsheet, and the command that repeats a result
- `replay`: a run's first requests, one by one
- `stacking`: where to draw the connections that share a channel
- `traffic_file`: a forecast's traffic, as a scenario file
- `painter`: who draws the pictures
- `plots`: pictures, as functions that take and return matplotlib axes
- `views`: the answer in words and small tables
- `storage`, `folder`: writing a folder safely, and reading it back
- `record`, `csv_tables`, `places`: a result as plain data
- `context`, `version`: what a run says of its scenario, and what stamps it
- `grids`: what differs between the results of the fixed and the flexible grid
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from results.kinds import Coloring, Comparison, Design, Forecast, Plan, Result, Run, Sweep, load

__all__ = ["Coloring", "Comparison", "Design", "Forecast", "Plan", "Result", "Run", "Sweep", "load"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'results' has no attribute {name!r}")
    return getattr(importlib.import_module("results.kinds"), name)
