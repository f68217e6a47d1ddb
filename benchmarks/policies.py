"""The tables of docs/policies.md: channels, speed and blocking of every policy.

Usage: python benchmarks/policies.py
"""

import time

from simulator import Scenario, compare, plan, simulate
from simulator.policies.table import POLICIES

W2 = Scenario(nodes=20, load=200)
NAMES = [*POLICIES, "guarded"]
OTHER_LINES = {
    "W2, 83 channels": {"channels": 83, "requests": 3e7},
    "W2, 84 channels": {"channels": 84, "requests": 3e7},
    "6 nodes, 200 E, 88 channels": {"nodes": 6, "channels": 88},
    "50 nodes, 200 E, 78 channels": {"nodes": 50, "channels": 78, "requests": 2e6},
    "20 nodes, 120 E, `fixed:1`, 82 channels": {
        "load": 120,
        "bandwidth": "fixed:1",
        "channels": 82,
    },
    "20 nodes, 400 E, `uniform:0:0.5`, 68 channels": {
        "load": 400,
        "bandwidth": "uniform:0:0.5",
        "channels": 68,
    },
    "12 nodes, 200 E, `ethernet` of 100G, 42 channels": {
        "nodes": 12,
        "bandwidth": "ethernet",
        "capacity": 100,
        "channels": 42,
    },
    "20 nodes, 200 E, `decay`, 48 channels": {"pairs": "decay", "channels": 48},
}


def seconds(scenario: Scenario) -> float:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        simulate(scenario)
        times.append(time.perf_counter() - started)
    return min(times)


def main() -> None:
    steady = compare(W2.replace(requests=2e6), NAMES).compare
    permanent = compare(Scenario(holding="forever"), NAMES)
    print("optimum of the permanent traffic:", permanent.summary()["optimum"]["low"], end=" to ")
    print(permanent.summary()["optimum"]["high"])
    print("| policy | W2 mean channels | W2 channels for 0.001 | permanent channels | time |")
    short = W2.replace(requests=1e6)
    for name, row, last in zip(NAMES, steady, permanent.compare, strict=True):
        needed = plan(W2.replace(policy=name), 0.001).summary()
        time_ratio = seconds(short.replace(policy=name)) / seconds(
            short.replace(policy="first-fit")
        )
        print(
            f"| `{name}` | {row['channels_used_mean']:.1f} | {needed['channels']}"
            f"{'' if needed['separated'] else '*'} | "
            f"{last['channels_used_peak']} | {time_ratio:.1f} |",
            flush=True,
        )
    print("| line | first-fit | best-fit | least-loss | weighted-loss |")
    for label, values in OTHER_LINES.items():
        scenario = W2.replace(**{"requests": 5e6} | values)
        rows = compare(scenario, "first-fit,best-fit,least-loss,weighted-loss").compare
        cells = [
            f"{r['blocking_mean']:.5f} ± {r['blocking_high'] - r['blocking_mean']:.5f}"
            for r in rows
        ]
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
