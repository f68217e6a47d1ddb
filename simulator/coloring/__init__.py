"""Intervals with no clock: the paper's own setting.

- `intervals`: from end points of any ordered kind to a line of links
- `online`, `incremental`: a policy colors them, all at once or one at a time
- `window`: one route at a time, for lines too long to hold
- `offline`: the best coloring, from `local_search`, `bounds` and `exact`
- `measures`: the paper's density, height, depth and centrality
"""

from simulator.coloring.measures import centrality, density, density_at, depth, height, max_density

__all__ = ["centrality", "density", "density_at", "depth", "height", "max_density"]
