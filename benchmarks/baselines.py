"""What the speed targets are measured against. Each simulator returns its blocking."""

import contextlib
import csv
import io
import json
import math
import random
from collections.abc import Iterator
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any

import simpy

NODES, CHANNELS, LOAD = 20, 80, 120


def plain_simpy(requests: int) -> float:
    """W1 as one would write it in SimPy: a process a connection, and no statistics."""
    env, draw = simpy.Environment(), random.Random(1)
    room = [[1.0] * (NODES - 1) for _ in range(CHANNELS)]
    carried = 0

    def hold(links: list[float], route: range) -> Iterator[simpy.Event]:
        yield env.timeout(draw.expovariate(1))
        for link in route:
            links[link] += 1.0

    def source() -> Iterator[simpy.Event]:
        nonlocal carried
        for _ in range(requests):
            yield env.timeout(draw.expovariate(LOAD))
            first, last = sorted(draw.sample(range(NODES), 2))
            for links in room:
                if min(links[first:last]) >= 1.0:
                    route = range(first, last)
                    for link in route:
                        links[link] -= 1.0
                    env.process(hold(links, route))
                    carried += 1
                    break

    env.process(source())
    env.run()
    return 1 - carried / requests


def flexnetsim(workload: str, requests: int, folder: Path) -> float:
    """W1, with one slot for each channel, or W3, under first-fit in flexnetsim."""
    import flexnetsim as flex

    nodes, count, load = (NODES, CHANNELS, LOAD) if workload == "W1" else (12, 320, 55)
    draw = random.Random(1)

    # It reads one link for each node, and its links have a direction. Every route uses the
    # left-to-right ones, since a connection holds both directions.
    ends = [pair for a, b in pairwise(range(nodes)) for pair in ((a, b), (b, a))]
    links = [
        {"id": i, "src": a, "dst": b, "length": 1, "slots": count} for i, (a, b) in enumerate(ends)
    ]
    routes = [
        {"src": a, "dst": b, "paths": [list(range(min(a, b), max(a, b) + 1))]}
        for a, b in permutations(range(nodes), 2)
    ]
    (folder / "line.json").write_text(
        json.dumps({"nodes": [{"id": n} for n in range(nodes)], "links": links})
    )
    (folder / "routes.json").write_text(json.dumps({"routes": routes}))
    outcomes = []

    def first_fit(src: int, dst: int, _: Any, connection: Any, network: Any, paths: Any) -> Any:
        route = [network.get_link(link) for link in paths[src][dst][0]]
        slots = [link.slots for link in route]
        size, run = 1, 0
        if workload == "W3":  # spans are 100 km; 16QAM reaches 625, and 8QAM all the rest
            size += math.ceil(draw.choice([100, 200, 400]) / (50 if len(route) <= 6 else 37.5))
        for slot in range(count):
            run = 0 if any(used[slot] for used in slots) else run + 1
            if run == size:
                for link in route:
                    connection.add_link(link.id, from_slot=slot + 1 - size, to_slot=slot + 1)
                outcomes.append(False)
                return flex.Controller.status.ALLOCATED, connection
        outcomes.append(True)
        return flex.Controller.status.NOT_ALLOCATED, connection

    simulator = flex.Simulator(str(folder / "line.json"), str(folder / "routes.json"))
    simulator.lambdaS, simulator.mu, simulator.goalConnections = load, 1, requests
    simulator.seedDeparture = 2  # its streams all have one seed by default
    simulator._Simulator__seedSrc, simulator._Simulator__seedDst = 3, 4
    simulator.set_allocation_algorithm(first_fit)
    simulator.init()
    with contextlib.redirect_stdout(io.StringIO()):
        simulator.run()
    return sum(outcomes) / len(outcomes)


def csv_module(path: Path) -> int:
    """Read a trace with the standard library and convert its numbers, keeping nothing."""
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for time, source, target, bandwidth, holding in rows:
            float(time), int(source), int(target), float(bandwidth), float(holding)
        return rows.line_num - 1
