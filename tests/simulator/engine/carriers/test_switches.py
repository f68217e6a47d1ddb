import itertools
import math
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import InputError, Scenario, Simulation, simulate
from tests.support.sections import through_switches
from tests.support.traces import logged, random_trace, traces, write, write_trace
from traffic_models.traffic import Stream

# Each policy here is a kernel to compile. Others can be named in the environment.
POLICIES = os.environ.get("WDMLINE_POLICIES", "first-fit adamy-erlebach").split()
KEY = Stream.policy_key(1, 0)


def replayed(requests, **values):
    run, rows = logged(Scenario(trace=write_trace(requests), **values))
    channels = [[int(channel) for channel in row["channels"].split()] for row in rows]
    assert [row["channel"] for row in rows] == [row["channels"].partition(" ")[0] for row in rows]
    return channels, run.summary()["channels_used"]["peak"]


@pytest.mark.parametrize("policy", POLICIES)
@settings(max_examples=40)
@given(traces(), st.sets(st.integers(1, 4), min_size=1), st.none() | st.integers(1, 4))
def test_each_section_follows_the_policy_by_itself(policy, requests, switches, limit):
    found = replayed(requests, nodes=6, switches=switches, channels=limit, policy=policy)
    assert found == through_switches(requests, policy, [0, *sorted(switches), 5], limit, KEY)


@pytest.mark.parametrize("policy", POLICIES)
def test_sections_grow_past_one_vector_of_channels(policy):
    requests = random_trace(1, 260, nodes=5, longest=600)
    found = replayed(requests, nodes=5, switches="1", policy=policy)
    assert found == through_switches(requests, policy, [0, 1, 4], None, KEY)
    assert found[1] > 64


@pytest.mark.parametrize("policy", POLICIES if "WDMLINE_POLICIES" in os.environ else POLICIES[:1])
@pytest.mark.parametrize(("wavelengths", "fibers"), [(3, 2), (1, 4), (4, 1), (2, 3)])
def test_fiber_switching_keeps_the_wavelength(policy, wavelengths, fibers):
    requests = random_trace(wavelengths, 300, nodes=6, longest=12)
    line = {"nodes": 6, "channels": wavelengths, "fibers": fibers, "policy": policy}
    found = replayed(requests, **line, switches="2,3", switching="fiber")
    limit = wavelengths * fibers
    assert found == through_switches(requests, policy, [0, 2, 3, 5], limit, KEY, wavelengths)
    assert all(len({channel % wavelengths for channel in own}) <= 1 for own in found[0])
    assert [] in found[0]


def test_switches_everywhere_give_the_product_form():
    routes, channels, load = list(itertools.combinations(range(4), 2)), 3, 4

    def fits(counts):
        on = list(zip(routes, counts, strict=True))
        return all(sum(n for (a, b), n in on if a <= link < b) <= channels for link in range(3))

    states = [s for s in itertools.product(range(channels + 1), repeat=6) if fits(s)]
    weight = {s: math.prod((load / 6) ** n / math.factorial(n) for n in s) for s in states}
    full = [
        weight[s] for s in states for r in range(6) if not fits((*s[:r], s[r] + 1, *s[r + 1 :]))
    ]
    line = {"nodes": 4, "channels": channels, "load": load, "bandwidth": "fixed:1"}
    run = simulate(Scenario(**line, switches="all", policy="first-fit", requests=1e6))
    exact = sum(full) / 6 / sum(weight.values())
    assert run.summary()["blocking"]["mean"] == pytest.approx(exact, rel=0.01)


CHANGING = [(0, 0, 1, 1, 9), (1, 0, 2, 1, 4)]  # the second finds channel 1 busy only up to node 1


def test_connection_that_changes_channel_is_shown_and_counted_in_pieces():
    scenario = Scenario(trace=write_trace(CHANGING), nodes=3, switches=[1], policy="first-fit")
    run = simulate(scenario)
    assert run.connections[["channel", "source", "target", "request"]].tolist() == [
        (1, "0", "1", 1),
        (1, "1", "2", 2),
        (2, "0", "1", 2),
    ]
    assert run.link_channels["utilization"] == pytest.approx([1, 4 / 9, 4 / 9, 0])
    simulation, seen = Simulation(scenario), []
    simulation.on_arrival(lambda request, _: seen.append(simulation.channels_of(request)))
    simulation.run()
    assert seen == [[1], [2, 1]]


def test_services_stand_in_every_section_that_they_cross():
    line = {"nodes": 3, "switches": "1", "policy": "first-fit", "channels": 2}
    services = write("s.csv", "from,to,rate,channel\n1,2,1,1")
    assert replayed([(0, 0, 2, 1, 1)], **line, services=services)[0] == [[1, 2]]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"switches": "Aachen"}, "Aachen is an end"),
        ({"switches": "Bon"}, "Did you mean 'Bonn'"),
        ({"switches": "all", "policy": lambda *_: 1}, "--switches does not work with a policy in"),
        ({"switches": "all", "switching": "fiber"}, "needs --channels"),
        ({"moves": 1, "policy": lambda *_: 1}, "--moves does not work with a policy in"),
        ({"moves": 1, "policy": "adamy-erlebach"}, "--moves does not work with adamy-erlebach"),
        ({"moves": 1, "channels": 2, "switching": "fiber"}, "--moves does not work with --switch"),
        ({"moves": 33}, "limit"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(values, message):
    with pytest.raises(InputError, match=message):
        Scenario(nodes="Aachen,Bonn,Celle", **values)
