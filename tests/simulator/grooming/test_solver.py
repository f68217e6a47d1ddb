import itertools
import random

import numpy as np
import pytest

from simulator import design
from simulator.grooming.bounds import Bounds
from simulator.grooming.problem import Counts, Problem, faults_of


def counted(circuits, channels, capacity=10):
    """Return the channels and ports by the definitions, or None if a channel is overfull."""
    ports = 0
    for channel in set(channels):
        own = [c for c, on in zip(circuits, channels, strict=True) if on == channel]
        cuts = sorted({end for circuit in own for end in circuit[:2]})
        loads = [sum(rate for a, z, rate in own if a <= cut < z) for cut in cuts]
        if max(loads) > capacity:
            return None
        ports += 2 * sum(load > 0 for load in loads)
    return len(set(channels)), ports


def every_design(circuits):
    partitions = [[]]
    for _ in circuits:
        partitions = [[*p, c] for p in partitions for c in range(max(p, default=-1) + 2)]
    return {counted(circuits, channels) for channels in partitions} - {None}


def tiny(seed, count=7, nodes=5):
    rng = random.Random(seed)
    rates = [1, 3, 4, 6, 10]
    return [(*sorted(rng.sample(range(nodes), 2)), rng.choice(rates)) for _ in range(count)]


def problem_of(circuits, lit=None, installed=None):
    first, last, need = np.array(circuits).T
    return Problem(first, last, need, np.array(lit or [-1] * len(need)), 10, installed)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_list_gets_the_design_that_brute_force_finds(seed):
    circuits = tiny(seed)
    designs = every_design(circuits)
    ranks = {
        "channels": lambda d: d,
        "ports": lambda d: d[::-1],
        "cost": lambda d: (3 * d[0] + d[1], *d),
    }
    for goal, rank in ranks.items():
        found = design(circuits, nodes=5, capacity=10, minimize=goal, port_cost=1, channel_cost=3)
        assert (found.channels, found.ports) == min(designs, key=rank)
        assert counted(circuits, found.circuits["channel"].tolist()) == min(designs, key=rank)
        summary = found.summary()
        for position, count in enumerate(("channels", "ports")):
            best = min(d[position] for d in designs)
            assert summary["lower_bound"][count] <= best
            assert summary[count] == best or not summary["optimal"][count]


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(100, 125))
def test_no_design_beats_the_bounds(seed):
    circuits = tiny(seed)
    bounds, designs = Bounds(problem_of(circuits)), every_design(circuits)
    assert 0 < bounds.channels <= min(designs)[0]
    for channels, ports in designs:
        assert 0 < bounds.ports(None) <= bounds.ports(channels) <= ports


def test_nested_circuits_trade_a_channel_for_two_ports():
    circuits = [(0, 3, 4), (1, 2, 4)]
    found = [design(circuits, capacity=10, minimize=goal) for goal in ("channels", "ports")]
    assert [(d.channels, d.ports) for d in found] == [(1, 6), (2, 4)]
    assert design(circuits, capacity=10, minimize="ports", channels=1).ports == 6


def test_effort_repeats_a_design_on_any_number_of_cores():
    circuits = tiny(1, 150, 9)
    timed = design(circuits, capacity=10, time_limit=0.3).summary()["search"]["effort"] or 9000
    one, two = (design(circuits, capacity=10, effort=timed, jobs=jobs) for jobs in (1, 2))
    assert one.circuits["channel"].tolist() == two.circuits["channel"].tolist()
    assert one.ports < design(circuits, capacity=10, effort=0).ports


@pytest.mark.parametrize(
    ("channels", "claimed", "fault"),
    [
        ([0, 0], (0, 1, 6), "overfull"),
        ([1, 0], (0, 2, 4), "lit circuit has left"),
        ([0, 2], (0, 2, 4), "not installed"),
        ([0, 1], (0, 2, 2), "counts are wrong"),
        ([0], (0, 1, 2), "each circuit once"),
    ],
)
def test_check_finds_each_kind_of_fault(channels, claimed, fault):
    problem = problem_of([(0, 3, 6), (1, 2, 6)], lit=[0, -1], installed=2)
    assert faults_of(problem, np.array([0, 1]), Counts(0, 2, 4)) == []
    assert fault in faults_of(problem, np.array(channels), Counts(*claimed))[0]


def test_headroom_is_what_can_be_added_one_circuit_at_a_time():
    circuits = tiny(3, 12)
    found = design(circuits, nodes=5, capacity=10, channels=7, effort=2000)
    for row in found.headroom:
        more = (int(row["source"]), int(row["target"]), row["bandwidth"])
        listed, channels = list(circuits), found.circuits["channel"].tolist()
        for channel in itertools.chain(*[range(1, 8)] * 10):
            if counted([*listed, more], [*channels, channel]):
                listed, channels = [*listed, more], [*channels, channel]
        assert row["circuits"] == len(listed) - len(circuits)
