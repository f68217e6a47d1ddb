"""What a study found, and how it is stored and shown. Nothing here runs a simulation.

- `kinds`: the result types
- `context`, `measurement`, `summarize`, `statistics`: from counters to means with intervals
- `storage`, `folder`, `csv_tables`: writing a folder safely, and reading it back
- `views`, `command`, `report`: the answer in words and tables, and the HTML page
- `plots`: pictures, as functions that take and return matplotlib axes
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from results.kinds import Coloring, Comparison, Plan, Result, Run, Sweep
    from results.storage import load

__all__ = ["Coloring", "Comparison", "Plan", "Result", "Run", "Sweep", "load"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'results' has no attribute {name!r}")
    return getattr(
        importlib.import_module(f"results.{'storage' if name == 'load' else 'kinds'}"), name
    )
