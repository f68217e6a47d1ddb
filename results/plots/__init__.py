"""Pictures. Each function takes a result and matplotlib axes (or makes some), and returns them.

- `runs`, `rectangles`: the pictures of a run, and of a coloring
- `studies`: those of comparisons, sweeps and plans
- `style`: what all share
- `gallery`: which pictures a stored result gets
"""

from results.plots.rectangles import plot_coloring, plot_connections
from results.plots.runs import plot_channels, plot_link_load, plot_utilization
from results.plots.studies import (
    plot_comparison,
    plot_growth,
    plot_needed,
    plot_policies,
    plot_search,
    plot_sweep,
    plot_sweep_map,
)

__all__ = [
    "plot_channels",
    "plot_coloring",
    "plot_comparison",
    "plot_connections",
    "plot_growth",
    "plot_link_load",
    "plot_needed",
    "plot_policies",
    "plot_search",
    "plot_sweep",
    "plot_sweep_map",
    "plot_utilization",
]
