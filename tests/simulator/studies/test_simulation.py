import math
from fractions import Fraction

import pytest
import simpy
from hypothesis import given, settings

from simulator import InputError, PolicyError, Scenario, Simulation, WdmlineError, simulate
from tests.support.oracles import Oracle
from tests.support.traces import channels_of, logged, traces, write, write_trace

BUSY = {"nodes": 8, "load": 30, "channels": 12, "requests": 3000, "warmup": 2}


def lowest_with_room(request, channels):
    return next(iter(channels.fitting(request)), None)


def sample(sim, step, seen):
    while True:
        seen.append((sim.env.now, sim.channels_used, sim.connections, sim.link_load.sum()))
        yield sim.env.timeout(step)


@pytest.mark.parametrize("hooked", [False, True])
def test_monitor_sees_the_exact_state_and_changes_nothing(hooked):
    scenario = Scenario(**BUSY)
    alone, rows = logged(scenario)
    env, seen = simpy.Environment(), []
    sim = Simulation(scenario, env=env)
    env.process(sample(sim, 0.73, seen))
    if hooked:
        sim.on_arrival(lambda *_: None)
    assert sim.run().summary() == alone.summary()
    assert env.now == pytest.approx(float(rows[-1]["time"]))
    assert len(seen) == math.floor(env.now / 0.73) + 1
    for now, used, connections, load in seen:
        live = [
            r for r in rows if r["channel"] and 0 <= now - float(r["time"]) < float(r["holding"])
        ]
        assert (used, connections) == (len({r["channel"] for r in live}), len(live))
        assert load == pytest.approx(
            sum(float(r["bandwidth"]) * (int(r["target"]) - int(r["source"])) for r in live)
        )


@pytest.mark.parametrize("hooked", [False, True])
def test_monitor_that_wakes_at_an_event_sees_it(hooked):
    sim = Simulation(
        Scenario(nodes=2, trace=write_trace([(0, 0, 1, 1, 2), (1, 0, 1, 1, 2), (2, 0, 1, 1, 3)]))
    )
    seen = []
    sim.env.process(sample(sim, 1, seen))
    if hooked:
        sim.on_departure(lambda *_: None)
    sim.run()
    assert [row[:2] for row in seen] == [(0, 1), (1, 2), (2, 2), (3, 1), (4, 1), (5, 0)]


def test_running_the_environment_in_stages_shows_each_moment():
    sim = Simulation(Scenario(nodes=2, trace=write_trace([(0, 0, 1, 1, 4), (3, 0, 1, 1, 4)])))
    seen = []
    for time in (1, 3.5, 5):
        sim.env.run(until=time)
        seen.append(sim.channels_used)
    assert seen == [1, 2, 1]
    assert sim.run().summary()["channels_used"]["mean"] == pytest.approx(8 / 7)


@pytest.mark.parametrize("policy", ["adamy-erlebach", "first-fit", "kierstead-trotter"])
def test_stepping_gives_the_compiled_loops_assignments(policy):
    scenario = Scenario(**BUSY, policy=policy)
    sim = Simulation(scenario)
    arrivals, blocks, departures = [], [], []
    sim.on_arrival(lambda request, channel: arrivals.append((request, channel, sim.env.now)))
    sim.on_block(blocks.append)
    sim.on_departure(lambda request, channel: departures.append((request, channel, sim.env.now)))
    assert sim.run().summary() == simulate(scenario).summary()
    assert [channel for _, channel, _ in arrivals] == channels_of(scenario)
    assert blocks == [request for request, channel, _ in arrivals if channel is None]
    assert len(departures) == len(arrivals) - len(blocks) - sim.connections
    for request, channel, now in departures:
        assert arrivals[request.id] == (request, channel, pytest.approx(request.time))
        assert now == pytest.approx(request.time + request.holding)


def test_hook_added_midway_sees_only_later_events():
    sim = Simulation(Scenario(nodes=2, trace=write_trace([(t, 0, 1, 1, 1.5) for t in range(5)])))
    times = []
    sim.env.run(until=2.7)
    sim.on_departure(lambda *_: times.append(sim.env.now))
    sim.run()
    assert times == [3.5, 4.5, 5.5]


@settings(max_examples=40)
@given(requests=traces())
def test_offered_requests_get_the_channels_of_the_definition(requests):
    sim = Simulation(Scenario(nodes=6, until=10, channels=4), traffic=False)
    channels, left = [], []

    def user():
        for time, source, target, bandwidth, holding in requests:
            yield sim.env.timeout(max(float(time) - sim.env.now, 0))
            channels.append(sim.offer(source, target, float(bandwidth), float(holding or math.inf)))

    sim.env.process(user())
    sim.on_departure(lambda request, _: left.append(sim.env.now - request.time - request.holding))
    summary = sim.run().summary()
    assert channels == Oracle("adamy-erlebach", 5, 4).replay(requests)
    assert (summary["requests"], summary["duration"]) == (len(requests), pytest.approx(10))
    assert left == pytest.approx(
        [0] * sum(bool(c and r[4]) for c, r in zip(channels, requests, strict=True))
    )


def test_offer_competes_with_the_traffic():
    trace = write("named.csv", "time,source,target,bandwidth,holding\n0,A,B,1,1\n2,A,B,1,1\n")
    sim = Simulation(Scenario(nodes="A,B", channels=1, trace=trace))
    got = []

    def user():
        yield sim.env.timeout(1)
        got.append(sim.offer("a", "B", 0.5, holding=5))

    sim.env.process(user())
    summary = sim.run().summary()
    assert (got, summary["requests"], summary["blocked"], sim.env.now) == ([1], 3, 1, 6)


def test_block_hook_can_retry_with_less_bandwidth():
    sim = Simulation(
        Scenario(
            nodes=2,
            channels=1,
            policy="first-fit",
            trace=write_trace([(0, 0, 1, 0.6, 9), (1, 0, 1, 0.8, 1)]),
        )
    )
    retries = []
    sim.on_block(
        lambda r: retries.append(sim.offer(r.source, r.target, r.bandwidth / 2, r.holding))
    )
    assert sim.run().summary()["requests"] == 3
    assert retries == [1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0, 0, 1), "same node"),
        ((0, 9, 1), "unknown node"),
        ((0, 1, 2), "above the capacity"),
        ((0, 1, math.nan), "above zero"),
        ((0, 1, 1, 0), "holding"),
    ],
)
def test_bad_offer_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Simulation(Scenario(nodes=3)).offer(*arguments)


@pytest.mark.parametrize("channels", [None, 12])
def test_python_policy_matches_the_compiled_one(channels):
    scenario = Scenario(**BUSY | {"channels": channels}, policy="first-fit")
    assert channels_of(scenario.replace(policy=lowest_with_room)) == channels_of(scenario)


def test_python_policy_sees_room_and_may_pick_a_far_channel():
    seen = []

    def policy(request, channels):
        seen.append((channels.in_use().tolist(), channels.room(request)[499:].tolist()))
        return 500

    requests = [(0, 0, 1, Fraction(1, 4), None)] * 2
    assert channels_of(Scenario(nodes=2, trace=write_trace(requests), policy=policy)) == [500, 500]
    assert seen == [([], []), ([500], [0.75, 1.0])]


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        (1, "free between nodes"),
        (0, "numbered 1 to 12"),
        (13, "numbered 1 to 12"),
        ("1", "channel number"),
        (1.0, "channel number"),
        (True, "channel number"),
    ],
)
def test_invalid_choice_of_a_python_policy_is_an_error(choice, cause):
    with pytest.raises(PolicyError, match=cause):
        simulate(Scenario(**BUSY, policy=lambda *_: choice))


def test_run_that_a_hook_cut_short_gives_no_result():
    simulation = Simulation(Scenario(requests=100))
    simulation.on_arrival(lambda request, channel: 1 / (request.id - 50))
    with pytest.raises(ZeroDivisionError):
        simulation.run()
    with pytest.raises(WdmlineError, match="cut short by ZeroDivisionError"):
        simulation.run()
