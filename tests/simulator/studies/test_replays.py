"""A replay against the run's own log, and against a plain count of the room."""

import numpy as np
import pytest

from results.views.replays import Narrator
from simulator import InputError, Scenario, simulate
from simulator.studies.replays import record
from tests.support.marks import slow
from tests.support.traces import read_rows, write

SMALL = {"nodes": 6, "channels": 5, "load": 9, "requests": 150, "policy": "first-fit"}
FLEX = {"channels": None, "grid": "flex", "slots": 30, "spans": 300}


def told(**values):
    scenario = Scenario(**SMALL | values)
    summary = simulate(scenario, log_requests="log.csv").summary()
    return Narrator(record(scenario.setup), summary)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"policy": "adamy-erlebach", "warmup": 0},
        slow(FLEX),
        slow({"switches": "2"}),
        slow({"moves": 2}),
        slow({"topology": "line.csv", "nodes": None}),
        slow({"services": "list.csv", "capacity": "100G", "bandwidth": "choice:10=1:40=1:100=1"}),
    ],
    ids=str,
)
def test_replay_has_the_requests_of_the_log_and_true_reasons(values):
    write("line.csv", "from,to,channels\nA,B,5\nB,C,3\nC,D,5")
    write("list.csv", "source,target,rate,quantity\n0,3,40G,2\n2,5,100G,1")
    story = told(**values)
    replay, steps = story.replay, story.replay.steps
    logged = read_rows("log.csv")[-150:]
    assert steps["time"] == pytest.approx([float(row["time"]) for row in logged])
    assert (steps["channel"] < 0).tolist() == [not row["channel"] for row in logged]
    assert steps["request"][-1] == len(read_rows("log.csv"))
    assert len(replay.blocked) == story.summary["blocked"] > 0
    for step in range(len(steps)):
        assert replay.room(step).min() >= 0
        carried = steps[: step + 1][steps["channel"][: step + 1] >= 0]
        staying = carried["request"][carried["time"] + carried["holding"] > steps["time"][step]]
        assert {n for n in replay.live(step)["request"] if n >= steps["request"][0]} == set(staying)
    causes = set()
    for step in replay.blocked:
        assert "It is blocked" in story.arrival(step)
        for stop in replay.stops(step):
            causes.add(stop.cause)
            assert steps["first"][step] <= stop.first < stop.last <= steps["last"][step]
            assert story.stop(stop, int(steps["size"][step]))
    assert "full" in causes
    assert ("room" in causes) == (values.get("policy") == "adamy-erlebach")  # first-fit takes any
    assert ("absent" in causes) == ("topology" in values)


def test_classes_and_levels_are_those_of_the_paper():
    rows = [
        "0,0,2,0.6",
        "1,1,3,0.7",
        "2,0,3,0.5",
        "3,2,3,0.2",
        "4,3,4,0.9",
        "5,1,2,0.3",
        "6,1,2,0.3",
    ]
    write("t.csv", "time,source,target,bandwidth,holding\n" + ",99\n".join(rows) + ",99")
    story = told(trace="t.csv", load=None, requests=None, channels=3, policy="adamy-erlebach")
    assert [story.connection(own)[3:] for own in story.replay.live(4)] == [
        ["channel 1", "large class, level 1"],
        ["channel 2", "large class, level 2"],
        ["channel 3", "small class"],
        ["channel 3", "small class"],
        ["channel 1", "large class, level 1"],
    ]
    assert [stop.cause for stop in story.replay.stops(6)] == ["room", "room", "full"]
    assert story.stop(story.replay.stops(6)[2], 1) == [
        "The link from 1 to 2",
        "has only 0.2 of a channel free on channel 3",
    ]
    assert np.all(story.replay.steps["channel"] == [0, 1, 2, 2, 0, 2, -1])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"policy": "pooled"}, "assigns no channels"),
        ({"requests": 5001}, "limit of 5,000"),
        ({"channels": 30_000}, "limit of 100,000"),
    ],
)
def test_what_cannot_be_replayed_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        record(Scenario(**SMALL | values).setup)


def test_group_that_is_told_of_a_blocked_request_is_the_one_that_the_policy_gives():
    story = told(policy="adamy-erlebach", requests=600, channels=8)
    replay = story.replay
    for step, asked in enumerate(replay.steps):
        live, wanted = replay.live(step), story.group_for(step)
        if asked["channel"] >= 0:
            assert wanted == replay.groups[live["group"][live["request"] == asked["request"]][0]]
        else:
            roomy = [stop.channel for stop in replay.stops(step) if stop.cause == "room"]
            groups = live["group"][np.isin(live["channel"], roomy)]
            assert wanted not in [replay.groups[own] for own in groups]
            assert "No channel of its group" in story.arrival(step)
