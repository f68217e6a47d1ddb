"""What a program written against a release can see: its surface, and some of its results.

`tests/fixtures/released-*.json` is the output of this file at each release. Never regenerate one.
To pin a later release beside them: python -m tests.support.released
"""

import hashlib
import importlib
import inspect
import json
import tempfile
from pathlib import Path

import typer

from simulator import Scenario, color, plan, simulate
from simulator.cli.entry import main

PACKAGES = [
    "simulator",
    "simulator.coloring",
    "simulator.rl",
    "simulator.theory",
    "results",
    "results.plots",
    "traffic_models",
    "topologies",
]
POLICIES = [
    "adamy-erlebach",
    "first-fit",
    "kierstead-trotter",
    "narayanaswamy",
    "best-fit",
    "most-used",
    "least-used",
    "random-fit",
    "least-loss",
    "weighted-loss",
    "guarded",
    "packing-loss",
    "bisection",
]
CLASSES = {"a": {"load": 9, "bandwidth": "fixed:1"}, "b": {"load": 20, "pairs": "hub:2"}}
TRAFFIC = {
    "uniform": {},
    "full": {"bandwidth": "fixed:1"},
    "rates": {"capacity": 100, "bandwidth": "ethernet", "pairs": "decay", "load": 70},
    "bursty": {"arrivals": "bursty", "holding": "lognormal"},
    "pareto": {"arrivals": "batches", "holding": "pareto:1:1.8", "bandwidth": "beta"},
    "daily": {"arrivals": "daily", "holding": "weibull:1:2"},
    "classes": {"classes": CLASSES},
    "permanent": {"holding": "forever", "load": None, "channels": None},
    "switches": {"switches": "3,5"},
    "lanes": {"switches": "all", "switching": "fiber", "channels": 7, "fibers": 2},
    "moves": {"moves": 3},
    "slots": {"grid": "flex", "channels": None, "spans": 200, "slots": 150},
}


def _parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [str(p.replace(annotation=p.empty)) + f" {p.kind.name}" for p in found]


def surface():
    """Return the parameters of each public name and method, and the flags of each command."""
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            made_by_users = name not in ("Scenario", "Channels")
            found[f"{package}.{name}"] = _parameters(thing) if made_by_users else []
            ours = [c for c in getattr(thing, "__mro__", ()) if c.__module__.startswith(package)]
            for member in {m for c in ours for m in vars(c) if not m.startswith(("_", "model_"))}:
                value = getattr(thing, member)
                found[f"{package}.{name}.{member}"] = (
                    _parameters(value) if inspect.isroutine(value) else []
                )
    found["fields"] = sorted(Scenario.model_fields)
    return dict(sorted(found.items()))


def flags():
    seen = []
    call, typer.Typer.__call__ = typer.Typer.__call__, lambda app, *_, **__: seen.append(app)
    try:
        main([])
    finally:
        typer.Typer.__call__ = call
    commands = typer.main.get_command(seen[0]).commands
    return {name: sorted(o for p in c.params for o in p.opts) for name, c in commands.items()}


def outcome(policy, traffic):
    """Return a digest of every request with its channel, and the figures that follow from them."""
    values = {"nodes": 9, "channels": 14, "load": 30, "requests": 1500, "seed": 7}
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        scenario = Scenario(**values | TRAFFIC[traffic], policy=policy)
        summary = simulate(scenario, log_requests=log).summary()
        digest = hashlib.sha256(log.read_bytes()).hexdigest()[:16]
    means = [f"{summary[key]['mean']:.9g}" for key in ("channels_used", "utilization")]
    return [digest, summary["blocked"], *means]


def cases():
    return (
        [(p, t) for p in POLICIES for t in TRAFFIC if p == "first-fit" or t in ("uniform",)]
        + [(p, t) for p in POLICIES if p != "first-fit" for t in ("rates", "permanent")]
        + [(p, "slots") for p in ("best-fit", "exact-fit", "random-fit", "least-loss")]
    )


def answers():
    intervals = [(i * 7 % 23, i * 7 % 23 + 1 + i % 5, (1 + i * 3 % 10) / 10) for i in range(60)]
    line = Scenario(nodes=6, load=20, policy="first-fit")
    return {
        "color": color(intervals).assignment.tolist(),
        "plan": [plan(line, target).channels for target in (0.05, 0.01, 0.001)],
    }


if __name__ == "__main__":
    results = {" ".join(case): outcome(*case) for case in cases()}
    pinned = {"surface": surface(), "flags": flags(), "results": results, "answers": answers()}
    rows = ",\n".join(
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in values.items())
        + "\n}"
        for part, values in pinned.items()
    )
    print("{\n" + rows + "\n}")
