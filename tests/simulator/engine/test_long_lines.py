"""On long lines the engine takes short cuts. Its assignments are still those of release 0.2.0."""

import hashlib
import random
from pathlib import Path

import pytest

from simulator import Scenario, simulate

LINE = {"nodes": 45, "policy": "first-fit", "requests": 1500, "warmup": 0}


def listed():
    draw = random.Random(1)
    ends = (draw.sample(range(45), 2) for _ in range(400))
    rows = [f"{a},{b},{draw.choice([10, 10, 25, 100])}" for a, b in ends]
    Path("list.csv").write_text("\n".join(["source,target,rate", *rows]))
    return {"services": "list.csv", "capacity": 400}


CASES = {
    "moves": lambda: {"channels": 70, "load": 260, "moves": 5},
    "moves of few rates": lambda: {
        "channels": 9,
        "load": 80,
        "moves": 4,
        "switches": "7",
        "bandwidth": "choice:0.1=4:0.4=2:1=1",
    },
    "services": listed,
    "least-loss": lambda: {
        "nodes": 25,
        "policy": "least-loss",
        "load": 900,
        "capacity": 400,
        "bandwidth": "choice:0.002=1:10=4:100=2:400=1",
    },
}


RELEASED = {
    "moves": "0ba15594cc356d83",
    "moves of few rates": "3e3ce447cd48db44",
    "services": "3f9ea2b86dbe753e",
    "least-loss": "060e9dca17849600",
}


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", CASES)
def test_assignments_are_the_released_ones(name):
    simulate(Scenario(**LINE | CASES[name]()), log_requests="log.csv")
    logs = b"".join(path.read_bytes() for path in sorted(Path().glob("log*.csv")))
    assert hashlib.sha256(logs).hexdigest()[:16] == RELEASED[name]
