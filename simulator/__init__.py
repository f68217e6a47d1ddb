"""A discrete-event simulator for WDM and SDM line networks.

- `cli`: flags in, tables out
- `app`: the page in a browser
- `rl`: the Gymnasium environment
- `studies`: replications, comparisons, sweeps, capacity planning and designs
- `scenario`: the scenario, its file, and the setup that it resolves to
- `physics`: each route's GSNR, from GNPy
- `formats`: one reader for each thing that users bring
- `tables`: the tolerant table reader
- `splitting`: rare blocking, from copies of a run
- `engine`: the SimPy process, the compiled event loop and the counters
- `forecasting`: orders and ceases over the years, on a line that has a design
- `equipment`: the search for a design with transponders
- `grooming`: the search for a design with few channels and ports
- `coloring`: intervals with no clock, online and offline
- `policies`: the algorithms that choose a channel
- `channels`: what is free where
- `theory`: Erlang's formula and its kin
- `compiled`: Numba's cache and the LLVM intrinsics

Each imports only from those below it. Names load on first use, so that `--help` is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from results.version import VERSION

if TYPE_CHECKING:
    from simulator.coloring.incremental import OnlineColoring
    from simulator.engine.custom import Channels
    from simulator.engine.requests import Request
    from simulator.policies.marking import compiled_policy
    from simulator.scenario.scenario import Scenario
    from simulator.studies.colorings import color
    from simulator.studies.comparison import compare
    from simulator.studies.designs.study import design
    from simulator.studies.forecasts.future import Future, Order
    from simulator.studies.forecasts.study import Futures, forecast
    from simulator.studies.planning.answer import plan
    from simulator.studies.runs import simulate
    from simulator.studies.simulation import Simulation
    from simulator.studies.sweeps.running import sweep
    from topologies.errors import InputError, OutputError, PolicyError, WdmlineError

__version__ = VERSION
__all__ = [
    "Channels",
    "Future",
    "Futures",
    "InputError",
    "OnlineColoring",
    "Order",
    "OutputError",
    "PolicyError",
    "Request",
    "Scenario",
    "Simulation",
    "WdmlineError",
    "color",
    "compare",
    "compiled_policy",
    "design",
    "forecast",
    "plan",
    "simulate",
    "sweep",
]

_HOMES = {
    "Channels": "simulator.engine.custom",
    "Future": "simulator.studies.forecasts.future",
    "Futures": "simulator.studies.forecasts.study",
    "Order": "simulator.studies.forecasts.future",
    "OnlineColoring": "simulator.coloring.incremental",
    "Request": "simulator.engine.requests",
    "Scenario": "simulator.scenario.scenario",
    "Simulation": "simulator.studies.simulation",
    "color": "simulator.studies.colorings",
    "compare": "simulator.studies.comparison",
    "compiled_policy": "simulator.policies.marking",
    "design": "simulator.studies.designs.study",
    "forecast": "simulator.studies.forecasts.study",
    "plan": "simulator.studies.planning.answer",
    "simulate": "simulator.studies.runs",
    "sweep": "simulator.studies.sweeps.running",
}


def __getattr__(name: str) -> Any:
    if name in ("rl", "theory"):
        return importlib.import_module(f"simulator.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'simulator' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES.get(name, "topologies.errors")), name)


def __dir__() -> list[str]:
    return __all__
