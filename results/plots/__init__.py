"""Pictures. Each function takes a result and matplotlib axes (or makes some), and returns them.

Further keywords, such as `label` and `color`, go to matplotlib's artists for the main data.

- `runs`, `rectangles`, `spectrum`: the pictures of a run, and of a coloring
- `cores`: those of a multi-core fiber
- `comparisons`, `sweeps`, `sweep_maps`, `plans`, `designs`: those of the studies
- `lightpaths`, `purchases`: those of a design with transponders
- `forecasts`: those of a forecast
- `reach`: which types reach between which nodes
- `style`, `estimates`, `sweep_keys`: what they share
- `gallery`, `files`: which pictures a stored result gets, and their bytes
"""

from results.plots.comparisons import plot_comparison, plot_differences, plot_policies
from results.plots.cores import plot_core_spectra, plot_cross_section
from results.plots.designs import plot_design, plot_headroom, plot_ports
from results.plots.forecasts import plot_backtest, plot_fan, plot_first_link, plot_transponders
from results.plots.plans import plot_growth, plot_needed, plot_search
from results.plots.purchases import plot_alternatives, plot_spend
from results.plots.reach import plot_reach
from results.plots.rectangles import plot_coloring, plot_connections
from results.plots.runs import plot_channels, plot_link_load, plot_utilization
from results.plots.spectrum import plot_spectrum
from results.plots.sweep_maps import plot_sweep_map
from results.plots.sweeps import plot_sweep

__all__ = [
    "plot_alternatives",
    "plot_backtest",
    "plot_channels",
    "plot_coloring",
    "plot_comparison",
    "plot_connections",
    "plot_core_spectra",
    "plot_cross_section",
    "plot_design",
    "plot_differences",
    "plot_fan",
    "plot_first_link",
    "plot_growth",
    "plot_headroom",
    "plot_link_load",
    "plot_needed",
    "plot_policies",
    "plot_ports",
    "plot_reach",
    "plot_search",
    "plot_spectrum",
    "plot_spend",
    "plot_sweep",
    "plot_sweep_map",
    "plot_transponders",
    "plot_utilization",
]
