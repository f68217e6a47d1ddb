import heapq
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from simulator import Scenario, Simulation, simulate
from tests.support.traces import W2, read_rows, write

POLICY = "first-fit"


def replay_logs(cuts, most):
    """Carry out every logged step, checking the room. Returns the area on each channel."""
    moves, load, area = defaultdict(list), Counter(), Counter()
    for move in read_rows("moves.csv"):
        moves[int(move["request"])].append(move)
    pieces, ends = {}, []

    def shift(links, bandwidth, channel, time):
        for link in links:
            load[link, channel] += bandwidth
            area[channel] -= bandwidth * time
            assert 0 <= load[link, channel] <= 1

    def depart(time):
        while ends and ends[0][0] <= time:
            end, number = heapq.heappop(ends)
            for links, bandwidth, channel in pieces.pop(number).values():
                shift(links, -bandwidth, channel, end)

    for number, row in enumerate(read_rows("requests.csv"), 1):
        time, bandwidth = Fraction(row["time"]), Fraction(row["bandwidth"])
        depart(time)
        assert len(moves[number]) <= most * bool(row["channel"])
        for move in moves[number]:
            own, section = pieces[int(move["moved"])], int(move.get("section", 1))
            links, held, old = own[section]
            assert int(move["channel"]) != old
            shift(links, held, int(move["channel"]), time)  # make, and only then break
            shift(links, -held, old, time)
            own[section] = links, held, int(move["channel"])
        if row["channel"]:
            first, last = sorted((int(row["source"]), int(row["target"])))
            routes = [range(max(a, first), min(b, last)) for a, b in pairwise(cuts)]
            crossed = [(section, links) for section, links in enumerate(routes, 1) if links]
            channels = map(int, row.get("channels", row["channel"]).split())
            pieces[number] = {
                s: (links, bandwidth, c) for (s, links), c in zip(crossed, channels, strict=True)
            }
            for piece in pieces[number].values():
                shift(*piece, time)
            heapq.heappush(ends, (time + Fraction(row["holding"]), number))
    depart(float("inf"))
    return area


@pytest.mark.parametrize(("most", "switches"), [(1, []), (4, []), (3, [3, 4])])
def test_every_logged_move_is_within_capacity(most, switches):
    line = {"nodes": 8, "channels": 14, "moves": most, "switches": switches, "policy": POLICY}
    simulate(Scenario(**line, load=35, requests=3000), log_requests="first.csv")
    run = simulate(Scenario(**line, trace="first.csv"), log_requests="requests.csv")
    area, summary = replay_logs([0, *switches, 7], most), run.summary()
    assert summary["moves"] == len(read_rows("moves.csv")) > 100
    assert summary["blocked"] > 0
    expected = [float(area[channel]) / 7 / summary["duration"] for channel in range(1, 15)]
    assert run.channels["utilization"] == pytest.approx(expected)


def test_blocked_request_leaves_no_trace():
    line = {"nodes": 8, "channels": 8, "moves": 3, "policy": POLICY, "switches": "4"}
    simulate(Scenario(**line, load=25, requests=2000), log_requests="requests.csv")
    carried = [row for row in read_rows("requests.csv") if row["channel"]]
    write(
        "t.csv",
        "\n".join(",".join(list(row)[:5]) for row in [carried[0], *map(dict.values, carried)]),
    )
    simulate(Scenario(**line, trace="t.csv"), log_requests="requests.csv")
    assert [row["channels"] for row in read_rows("requests.csv")] == [
        r["channels"] for r in carried
    ]


def test_hook_and_table_see_a_move():
    line = {"nodes": 3, "channels": 2, "policy": POLICY, "moves": 1}
    simulation, seen = Simulation(Scenario(**line, until=9), traffic=False), []
    simulation.on_move(lambda request, old, new: seen.append((request.id, old, new)))
    simulation.on_arrival(lambda request, channel: seen.append(channel))

    def offers():
        simulation.offer(0, 1, 0.7, 1), simulation.offer(0, 1, 0.6), simulation.offer(0, 1, 0.3)
        yield simulation.env.timeout(2)
        simulation.offer(0, 2, 1)

    simulation.env.process(offers())
    run = simulation.run()
    assert seen == [1, 2, 1, (2, 1, 2), 1]
    assert np.nan_to_num(run.connections["moved_from"]).tolist() == [0, 1, 0]


@pytest.mark.exhaustive
def test_four_moves_carry_on_77_channels_what_takes_91_without():
    summary = simulate(Scenario(**W2, policy=POLICY, channels=77, moves=4, requests=1e6)).summary()
    assert summary["blocking"]["mean"] <= 0.00105
    assert summary["moves"] <= 0.06 * summary["requests"]
