"""Questions that take one run or many.

- `runs`: one scenario, with its replications, to a set length or precision
- `splitting`: blocking that is too rare for a plain run
- `simulation`: one run that shares its SimPy environment with the user's processes
- `replays`: the first requests of a run, recorded one by one
- `comparison`, `policy_lists`: several policies on identical traffic
- `designs`: from a list of services to channels and ports
- `sweeps`: many scenarios, run and stored point by point
- `planning`: the channels for a load, or the reverse
- `forecasts`: when a line with a design runs out, and what it will cost
- `colorings`: intervals in, a result out
- `workers`: where the work runs
"""
