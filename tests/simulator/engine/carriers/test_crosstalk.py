"""Cores with crosstalk, and changes of core, against a plain transcription."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import PolicyError, Scenario, compiled_policy, simulate
from simulator.policies.table import FLEX_POLICIES
from simulator.rl import ChannelEnv
from tests.support.cores import TOUCHING, Fiber, first_fit, recount
from tests.support.traces import W4, logged, random_trace, traces, write_trace

SPANS = [300, 325.5, 80.25, 700, 1300]
RATES = [10, 100, 150, 400]
slow = pytest.mark.exhaustive


def scenario_of(requests, cores, crosstalk, spans, slots, switches=(), **more):
    line = {"nodes": len(spans) + 1, "spans": spans, "grid": "flex", "slots": slots}
    changes = {"switches": switches, "switching": "fiber"} if switches else {}
    trace = write_trace(requests)
    return Scenario(**line, **changes, cores=cores, crosstalk=crosstalk, trace=trace, **more)


def replayed(requests, *fiber, **more):
    run, rows = logged(scenario_of(requests, *fiber, **more))
    return [list(map(int, row.get("channels", row["channel"]).split())) for row in rows], run


@pytest.mark.parametrize(
    "fiber",
    [
        *((cores, -52, SPANS, 21) for cores in TOUCHING),
        (4, -51, SPANS, 70),
        (7, -53, [301.123457, 325.5, 0, 700.000001, 1300], 18),  # too fine for 32 bits
        pytest.param((7, -53, SPANS, 18, [2]), marks=slow),
        pytest.param((4, -52, SPANS, 35, [1, 3]), marks=slow),
        pytest.param((4, -53, SPANS, 18, [1, 2, 3, 4]), marks=slow),
        pytest.param((4, None, SPANS, 70, [1, 3]), marks=slow),
    ],
)
def test_first_fit_follows_its_definition_slot_for_slot(fiber):
    cores, crosstalk, _, slots, *_ = fiber
    requests = random_trace(cores, 160, 6, cores * slots // 5, RATES)
    outcomes, run = replayed(requests, *fiber)
    expected, had_room = first_fit(requests, Fiber(*fiber))
    assert outcomes == expected
    summary = run.summary()
    assert summary["blocked"] > 0
    if crosstalk is None:
        assert summary["crosstalk_blocks"] is None
    else:
        assert summary["crosstalk_blocks"] * summary["blocked"] == pytest.approx(had_room)
        assert had_room > 0
        assert 0 <= summary["fragmentation"] <= 1 - summary["crosstalk_blocks"] + 1e-12


@slow
@pytest.mark.parametrize("fiber", [(4, -55, SPANS, 10, [1, 3]), (4, None, SPANS, 10, [2, 3])])
def test_same_fiber_changes_only_when_it_must(fiber):
    requests = random_trace(4, 400, 6, 20, [10, 100])
    outcomes = replayed(requests, *fiber, policy="same-fiber")[0]
    assert outcomes == first_fit(requests, Fiber(*fiber), keeps_core=True)[0]
    assert any(len(set(channels)) > 1 for channels in outcomes)


@pytest.mark.parametrize("switches", [(), pytest.param([1, 3], marks=slow)], ids=["one", "changes"])
@pytest.mark.parametrize(
    "policy",
    [
        pytest.param(name, marks=[slow] * (name != "first-fit"))
        for name in FLEX_POLICIES
        if name != "pooled"
    ],
)
@settings(max_examples=25)
@given(
    requests=traces(nodes=5, sizes=[10, 50, 100]),
    crosstalk=st.integers(-54, -42),
    spans=st.lists(st.integers(1, 9000).map(lambda n: n / 10), min_size=4, max_size=4),
    cores=st.sampled_from(list(TOUCHING)),
)
def test_every_connection_stays_within_its_limit(
    policy, switches, requests, crosstalk, spans, cores
):
    fiber = min(cores, 7) if switches else cores, crosstalk, spans, 10, switches
    recount(requests, replayed(requests, *fiber, policy=policy)[0], Fiber(*fiber))


@slow
@pytest.mark.parametrize("switches", [(), [2]])
@pytest.mark.parametrize("policy", [name for name in FLEX_POLICIES if name != "pooled"])
def test_crowded_fiber_stays_within_its_limits(policy, switches):
    requests, fiber = random_trace(5, 250, 6, 30, RATES), (7, -53, SPANS, 20, switches)
    outcomes = replayed(requests, *fiber, policy=policy)[0]
    recount(requests, outcomes, Fiber(*fiber))
    assert 10 < outcomes.count([]) < 200


@slow
@pytest.mark.parametrize("policy", ["best-fit", "exact-fit", "random-fit", "least-loss"])
def test_crosstalk_that_forbids_nothing_changes_no_choice(policy):
    requests = random_trace(3, 300, 6, 50, RATES)
    weak, none = (replayed(requests, 4, db, SPANS, 70, policy=policy)[0] for db in (-150, None))
    assert weak == none


@slow
def test_neighbor_loss_without_crosstalk_is_least_loss():
    requests, names = random_trace(3, 300, 6, 50, RATES), ("neighbor-loss", "least-loss")
    ours, plain = (replayed(requests, 4, None, SPANS, 70, policy=name)[0] for name in names)
    assert ours == plain


@pytest.mark.parametrize(("km", "second"), [(1000, 3), (1000.001, 5)])
def test_crosstalk_that_equals_the_limit_is_within_it(km, second):
    """-50 dB over 1,000 km is -20 dB, the limit of 8QAM. Core 3 does not touch core 1."""
    assert replayed([(0, 0, 1, 10, None)] * 2, 4, -50, [km], 2)[0] == [[1], [second]]


def test_limit_is_that_of_the_format():
    requests = [(0, 0, 1, 10, None)] * 2
    for limit, second in [(-29, 3), (-31, 5)]:
        own = f"near:4:50:-60,far:2:any:{limit}"
        assert replayed(requests, 4, -50, [100], 2, modulations=own)[0] == [[1], [second]]


def test_w4_blocks_as_published():
    summary = simulate(Scenario(**W4, requests=2e6)).summary()
    assert summary["blocking"]["mean"] == pytest.approx(0.0102, rel=0.05)


def lowest(request, channels):
    fitting = channels.fitting(request)
    return fitting[0] if len(fitting) else None


def heedless(request, channels):
    return 1 + 2 * request.id


@pytest.mark.exhaustive
@pytest.mark.parametrize("wrap", [lambda f: f, pytest.param(compiled_policy, marks=slow)])
def test_users_policy_is_offered_the_allowed_places_and_held_to_them(wrap):
    requests, fiber = random_trace(7, 200, 6, 30, RATES), (7, -52, SPANS, 21)
    assert replayed(requests, *fiber, policy=wrap(lowest))[0] == replayed(requests, *fiber)[0]
    with pytest.raises(PolicyError, match=r"channel '3' for request 1.*crosstalk"):
        replayed([(0, 0, 1, 10, None)] * 2, 4, -40, [100], 2, policy=wrap(heedless))


@pytest.mark.exhaustive
def test_actions_of_an_agent_are_the_allowed_places():
    requests, values = random_trace(8, 60, 6, 30, RATES), (4, -52, SPANS, 21)
    env, fiber = ChannelEnv(scenario_of(requests, *values)), Fiber(*values)
    env.reset()
    for time, source, target, rate, holding in requests:
        fiber.reach(time)
        places = fiber.with_room(source, target, rate)
        allowed = {channel - 1: held for held, (channel,) in places if fiber.allows(held)}
        assert env.action_masks().nonzero()[0].tolist() == [*allowed, 84]
        action = max(allowed, default=21)
        assert env.step(action)[4]["blocked"] == (not allowed)
        if allowed:
            fiber.carry(allowed[action], time, holding)
    assert env.result().summary()["crosstalk_blocks"] > 0
