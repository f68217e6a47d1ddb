"""A line's own limits in simulations."""

import numpy as np
import pytest

from simulator import InputError, Scenario, compare, compiled_policy, plan, simulate, sweep
from simulator.rl import ChannelEnv
from tests.support.formulas import erlang_b
from tests.support.plant import first_fit, starts_of
from tests.support.traces import logged, random_trace, write, write_trace

exhaustive = pytest.mark.exhaustive

#: With 6 channels on 2 fibers: the channels of one fiber that each link has, and its fibers.
TABLE = "from,to,km,{},fibers,reserved\n0,1,9,,,2\n1,2,9,3-8,,5\n2,3,9,,1,\n3,4,9,4,3,"
LINKS = [({1, 3, 4, 5, 6}, 2), ({3, 4, 6, 7, 8}, 2), ({1, 2, 3, 4, 5, 6}, 1), ({1, 2, 3, 4}, 3)]
ROOM = [[int(n % 8 + 1 in own and n // 8 < fibers) for n in range(24)] for own, fibers in LINKS]
NARROW = "from,to,km,channels\nA,B,50,\nB,C,60,5\nC,D,70,"


def lowest(request, channels):
    fitting = channels.fitting(request)
    return fitting[0] if len(fitting) else None


def fixed(requests, **values):
    line = {"topology": write("l.csv", TABLE.format("channels")), "channels": 6, "fibers": 2}
    return Scenario(**line | {"policy": "first-fit", "trace": write_trace(requests)} | values)


def flexible(requests, **values):
    line = {"topology": write("l.csv", TABLE.format("slots")), "slots": 6, "fibers": 2}
    types = [{"rate": count, "slots": count} for count in (1, 2)]
    return Scenario(**line, transponders=types, trace=write_trace(requests), **values)


@pytest.mark.parametrize(
    ("values", "switches"),
    [
        ({}, ()),
        ({"policy": lowest}, ()),
        pytest.param({"switches": "2"}, (2,), marks=exhaustive),
        pytest.param({"policy": compiled_policy(lowest)}, (), marks=exhaustive),
    ],
)
def test_first_fit_keeps_to_what_each_link_has_on_both_grids(values, switches):
    requests = random_trace(1, 400, 5, 20)
    found = starts_of(logged(fixed(requests, **values))[1])
    assert found == first_fit(requests, ROOM, lambda *own: (1, own[2]), 8, switches)
    assert [] in found
    requests = random_trace(2, 400, 5, 10, [1, 2])
    found = starts_of(logged(flexible(requests, **values))[1])
    assert found == first_fit(requests, ROOM, lambda *own: (own[2], 1), 8, switches)


@pytest.mark.exhaustive
def test_agent_is_offered_only_what_the_route_has():
    env = ChannelEnv(fixed([(0, 0, 2, 1, 1)]))
    env.reset()
    assert (np.flatnonzero(env.action_masks()[:-1]) + 1).tolist() == [3, 4, 6, 11, 12, 14]


@pytest.mark.parametrize("policy", ["first-fit", lowest, "pooled"])
def test_unlimited_channels_grow_past_a_link_that_has_few(policy):
    table = write("l.csv", "from,to,channels,reserved\n0,1,,1-2\n1,2,5,")
    requests = [(0, 0, 1, 1, 1)] * 200 + [(0, 1, 2, 1, 1)] * 7
    run, rows = logged(Scenario(topology=table, trace=write_trace(requests), policy=policy))
    assert [bool(row["channel"]) for row in rows] == [True] * 205 + [False] * 2
    if policy != "pooled":
        assert starts_of(rows)[:205] == [[n] for n in [*range(3, 203), *range(1, 6)]]
    assert "has blocking 0.00966" in str(run)


@pytest.mark.parametrize(
    "values",
    [
        {"channels": 30, "bandwidth": "fixed:1", "policy": "first-fit"},
        {"bandwidth": "fixed:1", "policy": "pooled"},
        {"slots": 120, "transponders": [{"rate": 100, "width": 50}], "bandwidth": "100G"},
        {"grid": "flex", "guard_slots": 0, "bandwidth": "200G", "policy": "pooled"},
    ],
)
def test_limited_link_blocks_as_erlang_b_and_only_what_exists_is_capacity(values):
    matrix = [[0, 0, 0, 3], *[[0] * 4] * 3]
    scenario = Scenario(topology=write("l.csv", NARROW), matrix=matrix, load=3, **values)
    run = simulate(scenario.replace(requests=200_000))
    summary, carried = run.summary(), 3 * (1 - erlang_b(3, 5))
    assert summary["blocking"]["mean"] == pytest.approx(erlang_b(3, 5), rel=0.03)
    assert run.links["utilization"][1] == pytest.approx(carried / 5, rel=0.01)
    size = run.links["channels"][1] / 5
    assert summary["lower_bound"]["mean"] == pytest.approx(carried * size, rel=0.01)
    if summary["line"]["channels"]:
        capacity = 2 * summary["line"]["channels"] / size + 5
        assert summary["utilization"]["mean"] == pytest.approx(3 * carried / capacity, rel=0.01)
    assert run.warnings == []


def test_channel_is_measured_on_the_links_that_have_it():
    run = simulate(fixed([(0, 0, 2, 1, 4)]))
    assert run.summary()["utilization"]["mean"] == pytest.approx(2 / (10 + 10 + 6 + 12))
    assert run.channels["utilization"][2] == pytest.approx(2 / 4)
    absent = np.isnan(run.link_channels["utilization"]).reshape(24, 4).T
    assert (absent == (np.array(ROOM) == 0)).all()
    assert "3 fibers x 8" in str(run)
    assert simulate(Scenario.from_file(run.save("out"))).summary() == run.summary()


@exhaustive
@pytest.mark.parametrize(
    ("grid", "more", "policies"),
    [
        (fixed, {}, "all"),
        (fixed, {"switches": "2"}, "adamy-erlebach,random-fit"),
        (fixed, {"switches": "1,2,3", "switching": "fiber"}, "adamy-erlebach,least-used"),
        (fixed, {"moves": 3, "switches": "2"}, "first-fit,random-fit"),
        (flexible, {}, "all"),
        (flexible, {"switches": "1,2,3", "switching": "fiber"}, "first-fit,random-fit"),
    ],
)
def test_no_policy_takes_what_a_link_lacks_or_blocks_on_an_empty_line(grid, more, policies):
    alone = [(time, 0, 4, 1, 0.5) for time in range(-30, 0)]
    requests = alone + random_trace(3, 600, 5, 20, [0.5, 1] if grid is fixed else [1, 2])
    scenario = grid(requests, **more)
    for name in compare(scenario, policies).summary()["policies"].keys() - {"pooled"}:
        run, rows = logged(scenario.replace(policy=name))
        assert all(row["channel"] for row in rows[:30]), name
        cells = np.nan_to_num(run.link_channels["utilization"]).sum()
        assert cells == pytest.approx(run.links["mean_load"].sum()), name
        assert run.summary()["blocked"] > 0, name
        assert run.summary()["moves"] > 0 or "moves" not in more


def test_plan_grows_the_other_links_and_names_the_one_that_stops_it(no_yardsticks):
    matrix = [[0, 10, 0, 0], [0, 0, 1, 0], *[[0] * 4] * 2]
    line = {"topology": write("l.csv", NARROW), "bandwidth": "fixed:1", "policy": "first-fit"}
    scenario = Scenario(**line, matrix=matrix, load=11, jobs=1)
    blocking = [(10 * erlang_b(10, count) + erlang_b(1, 5)) / 11 for count in (15, 16)]
    assert blocking[0] > 0.027 > blocking[1]
    found = plan(scenario, 0.027, budget=1e6, growth=1, years=4)
    assert found.summary()["channels"] == 16
    assert "stay as they are: B to C has 5 channels" in " ".join(str(found).split())
    assert erlang_b(4, 5) / 11 < 0.027 < erlang_b(8, 5) / 11
    assert found.summary()["unreachable_in_year"] == found.summary()["runs_out_in_year"] == 3
    with pytest.raises(
        InputError, match=r"unreachable: the link from B to C \(60 km\) keeps its own 5"
    ):
        plan(scenario.replace(matrix=None, pairs="uniform", channels=40), budget=1e6)
    with pytest.raises(InputError, match="--wavelengths does not work with a line's own limits"):
        plan(scenario, wavelengths=40)


def test_line_whose_links_all_have_a_count_needs_no_channels():
    table = write("l.csv", "from,to,channels\nA,B,4\nB,C,9")
    scenario = Scenario(topology=table, load=0.2, policy="first-fit", requests=999, jobs=1)
    assert simulate(scenario.replace(fibers=2)).links["channels"].tolist() == [8, 18]
    with pytest.raises(InputError, match="--vary channels has no effect: every link has its own"):
        sweep(scenario, {"channels": [5, 6]})
    with pytest.raises(InputError, match=r"every link has its own count.*meets the target"):
        plan(scenario, budget=1e5)


def test_list_of_services_keeps_to_the_limits():
    line = {"topology": write("l.csv", TABLE.format("channels")), "channels": 6}
    placed = Scenario(**line, services=write("s.csv", "from,to,rate\n0,2,1\n0,2,1")).setup.standing
    assert sorted(placed.channel + 1) == [3, 4]
    with pytest.raises(InputError, match="lit on channel 2, which the link from 0 to 1"):
        Scenario(**line, services=write("s.csv", "from,to,rate,channel\n0,1,1,2"))


def test_filters_are_warned_of_and_own_fibers_refused_with_cores():
    nodes = write("n.csv", "node,position,filter\nA,0,\nB,50,1-4\nC,90,")
    assert "the filters at B ('filter')" in Scenario(topology=nodes).setup.context.warnings[0]
    with pytest.raises(InputError, match="own fibers do not work with --cores"):
        fixed([(0, 0, 1, 1, 1)], fibers=None, cores=7)


def test_reserved_slots_disturb_no_neighbor_and_are_no_part_of_a_core():
    table = write("l.csv", "from,to,km,slots,reserved\n0,1,100,4,1-2")
    types = [{"rate": 100, "slots": 2, "crosstalk": -25}]
    trace = write_trace([(0, 0, 1, 100, 1)] * 3)
    run, rows = logged(
        Scenario(topology=table, cores=4, crosstalk=-40, transponders=types, trace=trace)
    )
    assert starts_of(rows) == [[3], [11], []]
    assert run.tables["cores"]["utilization"].tolist() == [1, 0, 1, 0]
