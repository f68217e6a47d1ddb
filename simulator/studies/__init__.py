"""Questions that take one run or many.

- `runs`: one scenario, with its replications, to a set length or precision
- `comparison`: several policies on identical traffic
- `vary`, `grid`, `sweeps`, `points`: a grid of scenarios, run and stored point by point
- `planning`, `plan_options`, `search`: the channels for a load, or the load for some channels
- `colorings`: intervals in, a result out
- `parallel`, `forks`, `cluster`: where the work runs
"""
