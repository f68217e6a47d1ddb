"""A path is the trunk, or a copy. Each draws its own future: arrivals, and perhaps ends."""

import math
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import inlined
from simulator.compiled.splitmix import scramble
from simulator.engine.live import Live, replay_matches
from traffic_models.arrivals import Batches, Bursty, Even, even_gap, phases_of
from traffic_models.generated import GeneratedTraffic


class Path(TypedDict):
    tick: int  # of its last arrival
    position: int  # its arrivals so far, those of its ancestors included
    bursting: int
    level: int  # its blocks weigh 2^-level
    born: int  # the level below which it ends; 0 for the trunk


class Future(NamedTuple):
    """Times are in ticks. The arrays over phases have the quiet one first."""

    dice: NDArray[np.int64]  # the key of the random numbers, and how many have been drawn
    gaps: NDArray[np.float64]  # [phase]: the mean time to its next batch, or to its end
    ends: NDArray[np.float64]  # [phase]: the chance that this is its end
    together: float  # the chance that a request comes with the one before it
    even: tuple[int, int, int]  # the whole ticks of an even gap and a fraction; or zeros
    holds: NDArray[np.float64]  # [class]: the mean, if all are exponential; else empty


def new_future(traffic: GeneratedTraffic, key: int) -> Future:
    arrivals, resolution = traffic.arrivals, traffic.clock.resolution
    size = arrivals.size if isinstance(arrivals, Batches) else 1.0
    rates, changes = np.full(2, traffic.rate / size), np.zeros(2)
    if isinstance(arrivals, Bursty):
        rates, stays = phases_of(arrivals, traffic.rate)
        changes = 1 / stays
    means = [kind.holding.expected() for kind in traffic.mix] * traffic.is_memoryless
    return Future(
        dice=np.array([key, 0], np.int64),
        gaps=resolution / (rates + changes),
        ends=changes / (rates + changes),
        together=1 - 1 / size,
        even=even_gap(traffic.rate, resolution) if isinstance(arrivals, Even) else (0, 0, 0),
        holds=np.array(means) * resolution,
    )


@inlined
def _uniform(future: Future) -> float:
    future.dice[1] += 1
    return (scramble(future.dice[0], future.dice[1]) + 0.5) * 2.0**-63


@inlined
def next_arrival(path: Path, future: Future) -> int:
    """Move the path on to its next arrival, and return the tick."""
    path["position"] += 1
    whole, part, parts = future.even
    if parts:
        path["tick"] = path["position"] * whole + path["position"] * part // parts
    elif not future.together or _uniform(future) >= future.together:
        gap = 0.5
        while True:
            phase = natural(path["bursting"])
            gap -= future.gaps[phase] * math.log(_uniform(future))
            if not future.ends[phase] or _uniform(future) >= future.ends[phase]:
                break
            path["bursting"] = 1 - phase
        path["tick"] += int(gap)
    return path["tick"]


@inlined
def draw_ends(live: Live, future: Future, now: int) -> None:
    """Exponential holding times have no memory, so what is left of them can be drawn anew."""
    if not len(future.holds):
        return
    slots, count = len(live.slots), 0
    for slot in range(slots):  # the winners are found anew below, so they can list the live slots
        live.winner[natural(count)] = slot
        count += live.slots[slot]["need"] > 0
    for number in range(count):
        slot = natural(live.winner[number])
        mean = future.holds[natural(live.slots[slot]["traffic_class"])]
        live.due[slots + slot] = now + 1 + int(-mean * math.log(_uniform(future)))
    replay_matches(live)
