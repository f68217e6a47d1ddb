"""The live connections, and which of them departs next.

Each connection has a slot. A tournament tree over the slots keeps the earliest departure at its
root. Unlike a heap's, its updates take a fixed number of steps and no branch to mispredict.
"""

from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.compiled.intrinsics import either, natural
from simulator.compiled.kernels import inlined
from simulator.compiled.records import Int16, Int32, Records, new_records
from topologies import limits
from traffic_models.clock import FOREVER

NOW, BEFORE = range(2)


class Connection(TypedDict):
    serial: int  # the request's position among all that were offered
    tick: int  # when it arrived
    source: Int16
    target: Int16
    need: Int32  # 0 in a vacant slot
    channel: Int32  # in the first section of its route
    traffic_class: Int32


class Live(NamedTuple):
    """With n slots, node 1 is the root, node i has children 2i and 2i + 1, and n + s is slot s."""

    slots: Records[Connection]
    due: NDArray[np.int64]  # [node]: the earliest departure below it
    winner: NDArray[np.int32]  # [node]: the slot of that departure
    vacant: NDArray[np.int32]  # item 0 is the number of vacant slots, which follow it as a stack
    pieces: NDArray[np.int32]  # [slot, section]: the channel NOW, and BEFORE its last move or NONE


def new_live(sections: int, old: Live | None = None) -> Live:
    """Return empty slots, or those of `old` and as many again."""
    kept = len(old.slots) if old else 0
    fix = "Lower --load or --requests, or set --channels"
    limits.require_within(kept + 1, limits.LIVE_CONNECTIONS, "live connections", fix)
    size = max(2 * kept, 16)
    limits.require_within(8 * size * sections, limits.STATE_BYTES, "bytes for the sections", fix)
    slots, pieces = new_records(Connection, size), np.zeros((size, sections, 2), np.int32)
    due, winner = np.full(2 * size, FOREVER), np.arange(-size, size, dtype=np.int32)
    if old:
        slots[:kept], due[size : size + kept] = old.slots, old.due[kept:]
        pieces[:kept] = old.pieces
    nodes = size
    while nodes := nodes // 2:
        left, right = slice(2 * nodes, 4 * nodes, 2), slice(2 * nodes + 1, 4 * nodes, 2)
        winner[nodes : 2 * nodes] = np.where(due[right] < due[left], winner[right], winner[left])
        due[nodes : 2 * nodes] = np.minimum(due[left], due[right])
    vacant = np.arange(size, -1, -1, dtype=np.int32)
    vacant[0] = size - kept
    if old:
        vacant[size - kept + 1 :] = old.vacant[1:]
        vacant[0] += old.vacant[0]
    return Live(slots, due, winner, vacant, pieces)


@inlined
def next_slot(live: Live) -> int:
    return natural(live.vacant[natural(live.vacant[0])])


@inlined
def route_of(source: int, target: int) -> tuple[int, int]:
    return min(natural(source), natural(target)), max(natural(source), natural(target))


@inlined
def vacate(live: Live, slot: int) -> None:
    live.slots[slot]["need"] = 0
    live.vacant[0] += 1
    live.vacant[natural(live.vacant[0])] = slot
    schedule(live, slot, FOREVER)


@inlined
def schedule(live: Live, slot: int, due: int) -> None:
    """Set when a slot departs, and replay its matches up to the root."""
    node = natural(len(live.slots) + slot)
    live.due[node] = due
    while node > 1:
        rival_due, rival = live.due[node ^ 1], live.winner[node ^ 1]
        slot, due = either(rival_due < due, rival, slot), either(rival_due < due, rival_due, due)
        node >>= 1
        live.due[node], live.winner[node] = due, slot


@inlined
def replay_matches(live: Live) -> None:
    """Bring the whole tree in step with the departures of its slots."""
    for node in range(len(live.slots) - 1, 0, -1):
        child = natural(2 * node + (live.due[natural(2 * node + 1)] < live.due[natural(2 * node)]))
        live.due[natural(node)], live.winner[natural(node)] = live.due[child], live.winner[child]
