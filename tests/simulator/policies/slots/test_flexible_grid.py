import itertools

import numpy as np
import pytest

from simulator import InputError, Scenario, compare, design, plan, simulate, sweep
from tests.support.formulas import erlang_b, kaufman_roberts
from tests.support.sections import on_slots
from tests.support.traces import logged, random_trace, write, write_trace

W3 = {"nodes": 12, "spans": 100, "grid": "flex", "load": 55}
SPANS = [300, 325, 700, 1300]  # two links are at the very reach of 16QAM
ONE_LINK = {"nodes": 2, "grid": "flex", "modulations": "QPSK:2", "guard_slots": 0}


def replayed(requests, policy, slots, **more):
    line = {"nodes": 5, "spans": SPANS, "grid": "flex", "slots": slots}
    rows = logged(Scenario(**line, trace=write_trace(requests), policy=policy, **more))[1]
    starts = [row.get("channels", row["channel"]).split() for row in rows]
    return [(list(map(int, s)), int(row["slots"])) for s, row in zip(starts, rows, strict=True)]


@pytest.mark.parametrize("policy", ["first-fit", "best-fit", "exact-fit"])
@pytest.mark.parametrize(("slots", "fibers"), [(128, 1), (100, 3), (1100, 1)])
def test_policy_follows_its_definition_slot_for_slot(policy, slots, fibers):
    requests = random_trace(slots, 200, 5, slots * fibers // 8, [10, 100, 150, 400, 1000])
    found = replayed(requests, policy, slots, fibers=fibers)
    assert found == on_slots(requests, policy, SPANS, slots, fibers)
    assert max(max(starts, default=0) for starts, _ in found) > 0.9 * slots * fibers


def test_least_loss_follows_its_definition():
    requests = random_trace(1, 60, 5, 10, [40, 100, 150])
    found = replayed(requests, "least-loss", 15, fibers=2)
    assert found == on_slots(requests, "least-loss", SPANS, 15, 2)


def test_sections_choose_their_slots_by_themselves():
    requests = random_trace(2, 200, 5, 20, [10, 100, 400])
    found = replayed(requests, "first-fit", 70, switches="1,3")
    assert found == on_slots(requests, "first-fit", SPANS, 70, switches=[1, 3])


def test_random_fit_takes_every_place_equally():
    trace = write_trace([(time, 0, 1, 50, 0.5) for time in range(3000)])
    rows = logged(Scenario(**ONE_LINK, slots=3, fibers=2, trace=trace, policy="random-fit"))[1]
    counts = np.bincount([int(row["channel"]) for row in rows], minlength=7)
    assert counts == pytest.approx([0, 750, 750, 0, 750, 750, 0], rel=0.1)


def test_first_fit_matches_its_markov_chain():
    """Five slots, and requests of one and of two. A state is a set of (first slot, size)."""

    def place(state, size):
        taken = {start + offset for start, own in state for offset in range(own)}
        return next((s for s in range(6 - size) if not taken & {s, s + size - 1}), None)

    states, flows = [frozenset()], []
    for state in states:
        steps = [state - {held} for held in state]
        steps += [state | {(place(state, n), n)} for n in (1, 2) if place(state, n) is not None]
        states += [step for step in steps if step not in states]
        flows += [(states.index(state), states.index(step)) for step in steps]
    rates = np.zeros((len(states), len(states)))
    rates[tuple(zip(*flows, strict=True))] = 1
    balance = np.vstack([(rates - np.diag(rates.sum(1))).T, np.ones(len(states))])
    shares = np.linalg.lstsq(balance, np.eye(len(balance))[-1])[0]
    cases = itertools.product(zip(states, shares, strict=True), (1, 2))
    blocks = [(p / 2, sum(o for _, o in s) + n <= 5) for (s, p), n in cases if place(s, n) is None]
    blocking = sum(share for share, _ in blocks)

    scenario = Scenario(**ONE_LINK, slots=5, bandwidth="choice:25:50", load=2, requests=1e6)
    summary = simulate(scenario).summary()
    assert summary["blocking"]["mean"] == pytest.approx(blocking, rel=0.01)
    fragmented = sum(share for share, enough in blocks if enough) / blocking
    assert summary["fragmentation"] == pytest.approx(fragmented, rel=0.03)
    pooled = simulate(scenario.replace(policy="pooled")).bandwidths["blocking"]
    assert pooled == pytest.approx(list(kaufman_roberts(5, {1: 1, 2: 1}).values()), rel=0.02)


@pytest.mark.exhaustive
def test_w3_blocks_as_published_and_least_loss_less():
    run = simulate(Scenario(**W3, requests=2e6)).summary()
    assert run["blocking"]["mean"] == pytest.approx(0.0107, rel=0.03)
    assert run["bandwidth_blocking"]["mean"] == pytest.approx(0.0172, rel=0.03)
    assert run["formats"]["16QAM"]["requests"] / 2e6 == pytest.approx(51 / 66, rel=0.01)
    better = simulate(Scenario(**W3, policy="least-loss", requests=2e5)).summary()
    assert better["blocking"]["mean"] < 0.0072


def test_spectrum_use_counts_slots_over_time():
    trace = write_trace([(0, 0, 2, 50, 4), (2, 1, 2, 75, 8)])
    run = simulate(Scenario(**ONE_LINK | {"nodes": 3}, slots=10, trace=trace))
    summary = run.summary()
    assert summary["utilization"]["mean"] == pytest.approx((2 * 2 * 4 + 3 * 8) / 200)
    assert summary["channels_used"]["peak"] == summary["lower_bound"]["peak"] == 5
    assert run.channels["utilization"] == pytest.approx([0.4] * 5 + [0] * 5)
    assert run.links["mean_load"] == pytest.approx([0.8, 3.2])
    assert run.connections[["channel", "slots", "thz"]].tolist() == [(1, 2, 192.1), (3, 3, 192.125)]


def test_studies_work_in_slots():
    scenario = Scenario(**ONE_LINK, bandwidth="100G", load=3, fibers=2, requests=5000, jobs=1)
    assert erlang_b(3, 8) < 0.02 < erlang_b(3, 6)
    found = plan(scenario, 0.02, budget=1e6).summary()
    assert (found["channels"], found["slots"]) == (32, 16)
    assert list(compare(scenario).summary()["policies"]) == ["first-fit", "best-fit", "least-loss"]
    blocking = sweep(scenario, {"slots": [4, 8]}).tables["sweep"]["blocking_mean"]
    assert blocking == pytest.approx([erlang_b(3, 2), erlang_b(3, 4)], rel=0.1)


@pytest.mark.parametrize(
    "table",
    [
        "format,bits,reach\nslow,1,any\nfast,4,150",
        'Modulation;Spectral efficiency;"Reach (m)"\nfast;4,0;150000\nslow;1;unlimited',
        "fast:4:150,slow:1",
        [("fast", 4, 150), {"format": "slow", "bits": 1}],
    ],
)
def test_table_of_formats_is_read_from_a_file_or_in_place(table):
    table = write("m.csv", table) if "\n" in table else table
    trace = write_trace([(0, 0, 1, 100, 1), (0, 0, 2, 100, 1)])
    scenario = Scenario(nodes=3, spans=100, grid="flex", modulations=table, trace=trace)
    run, rows = logged(scenario)
    assert [row["slots"] for row in rows] == ["3", "9"]
    assert Scenario.from_file(run.save("out", plots=False)) == scenario


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"slots": 8}, "can never fit.*400 Gb/s takes 9 slots"),
        ({"bandwidth": "20T"}, "can never fit"),
        ({"modulations": "a:4:600,b:2:1000"}, r"from 0 to 11 \(1,100 km\) is beyond"),
        ({"modulations": "a:0:600"}, "bits"),
        ({"modulations": "a:1:-5"}, "reach"),
        ({"modulations": "a:1,A:2"}, "name of its own"),
        ({"spans": None}, "no lengths"),
        ({"bandwidth": "uniform"}, "give the rates"),
        ({"bandwidth": "fixed:40%"}, "percentage"),
        ({"policy": "adamy-erlebach"}, "adamy-erlebach does not work with --grid flex"),
        ({"channels": 80}, "--channels does not work"),
        ({"capacity": 100}, "--capacity does not work"),
        ({"moves": 1}, "--moves does not work"),
        ({"services": "s.csv"}, "--services does not work"),
        ({"grid": None, "slots": 9}, "--slots needs --grid flex"),
        ({"grid": None, "policy": "exact-fit"}, "needs --grid flex"),
    ],
)
def test_what_cannot_work_is_refused_before_the_run(values, message):
    with pytest.raises(InputError, match=message):
        Scenario(**W3 | values)


def test_rate_that_fits_only_on_short_routes_is_warned_of_and_design_is_refused():
    assert "can never fit" in simulate(Scenario(**W3, slots=10, requests=10)).warnings[0]
    with pytest.raises(InputError, match="--grid flex"):
        design([(0, 1, 1)], grid="flex")


def test_one_span_stands_for_all_on_a_line_of_any_length():
    assert Scenario(**W3).replace(nodes=3).line.km == (100, 100)
