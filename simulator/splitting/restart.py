"""RESTART, the multilevel splitting of M. and J. Villén-Altamirano, around the engine's own loop.

A path takes a few arrivals, and then looks how near it is to a block. Each threshold that it has
risen through doubles it. A copy ends when it falls back below its threshold, while the path that
it was made from goes on. So 2^level paths stand for one, and that many of their blocks for one.
This holds for any thresholds on any measure; those decide only how soon the estimate is precise.

A level is left one threshold lower than it is entered, which spares many copies that would end at
once. The copies run first, and the path that they were made from waits as a snapshot.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import LineState
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import Kernel, built_once, hole, inlined, inlined_with
from simulator.compiled.records import Int32, Records
from simulator.engine import loop
from simulator.engine.carriers.operations import Grid
from simulator.engine.carriers.table import carrier_for, label_of
from simulator.engine.live import Live
from simulator.engine.meter import Meter
from simulator.policies.table import Policy
from simulator.splitting.outlook import Look, Outlook, look_with, nearness
from simulator.splitting.paths import Future, Path, draw_ends, next_arrival
from simulator.splitting.places import counter_for
from simulator.splitting.snapshots import Snapshots, restore, save
from traffic_models.clock import FOREVER
from traffic_models.traffic import Block

MORE_REQUESTS = loop.MORE_LIVE + 1  # beside the loop's own reasons for returning
_STEEPEST = 12  # levels in one step


class Marks(TypedDict):
    step: int  # the arrivals between two looks
    end: int  # the position at which every path ends
    index: int  # of the next request in the block
    stop: int  # the end of this step there
    bin: int  # where this step began
    waiting: int  # paths in snapshots
    sightings: int
    logged: int
    copies: int


class Waiting(TypedDict):
    """A path that has risen from the level `base`."""

    base: int
    copies: int  # that are still to run
    bin: int


class Blocked(TypedDict):
    position: int
    source: Int32
    target: Int32
    need: Int32
    traffic_class: Int32
    level: Int32
    bin: Int32


class Tree(NamedTuple):
    marks: Records[Marks]  # one record
    path: Records[Path]  # one record: that which is running
    waiting: Records[Waiting]
    snapshots: Snapshots
    levels: NDArray[np.int64]  # [bin]
    visits: NDArray[np.float64]  # [bin]: the looks that found it, by weight and by number
    log: Records[Blocked]  # has room for a block's requests
    causes: NDArray[np.float64]  # the meter's `fragmented` and `had_room`, by weight
    # A survey keeps a row for each look. Otherwise there is one, which is written again and again.
    seen: NDArray[np.float64]  # [row, gauge, column]
    when: NDArray[np.int64]  # [row]: the tick, and whether a burst was on


#: The signature of `explore`.
Explore = Callable[
    [LineState, object, Live, Meter, Block, NDArray[np.int32], Tree, Future, Outlook, int], int
]

advance: loop.Advance = hole()
look: Look = hole()


@built_once
def kernel_for(policy: Policy, grid: Grid[Any], way: str) -> Kernel[Explore]:
    label = label_of(policy, grid, way)
    parts = carrier_for(policy, grid, way)._asdict() | {"observe": policy.algorithm().observe}
    return Kernel(
        explore,
        f"{label} splitting",
        advance=inlined_with(loop.advance, label, elapse=_measure_nothing, **parts),
        look=look_with(*counter_for(policy, grid, way, label), label),
    )


@inlined
def _measure_nothing(meter: Meter, state: LineState, tick: int) -> None:
    """Time jumps back for each copy, so the meter only counts requests."""


def explore(
    state: LineState,
    memory: object,
    live: Live,
    meter: Meter,
    block: Block,
    outcome: NDArray[np.int32],
    tree: Tree,
    future: Future,
    outlook: Outlook,
    steps: int,
) -> int:
    """Take at most so many steps, and return why it stopped: DONE when the trunk is at the end.

    All paths take their requests from `block`, whose ticks are written here.
    """
    marks, path = tree.marks[0], tree.path[0]
    for _ in range(steps):
        if marks["index"] == marks["stop"]:
            if marks["stop"] + marks["step"] > len(outcome):
                return MORE_REQUESTS
            marks["stop"] += marks["step"]
            for index in range(marks["index"], marks["stop"]):
                block.tick[natural(index)] = next_arrival(path, future)
        status, marks["index"], _ = advance(
            state,
            memory,
            live,
            meter,
            block,
            outcome,
            marks["index"],
            marks["stop"],
            FOREVER,
            2**62,
        )
        if status != loop.DONE:
            return status
        weight = 1.0 / (1 << path["level"])
        _log_blocks(tree, meter, block, outcome, weight)

        row = natural(min(marks["sightings"], len(tree.when) - 1))
        look(state, memory, live, outlook, path["tick"], tree.seen[row])
        tree.when[row, 0], tree.when[row, 1] = path["tick"], path["bursting"]
        marks["sightings"] += 1
        marks["bin"] = at = nearness(outlook, tree.seen[row], path["bursting"])
        tree.visits[at, 0] += weight
        tree.visits[at, 1] += 1

        level = min(max(path["level"], tree.levels[at]), tree.levels[at] + 1)
        if path["position"] >= marks["end"] and not path["born"]:
            return loop.DONE
        if path["position"] >= marks["end"] or level < path["born"]:
            _next_path(tree)
            draw_ends(live, future, path["tick"])
        elif level > path["level"]:
            _split(tree, min(level, path["level"] + _STEEPEST))
        else:
            path["level"] = level
    return loop.SPENT


@inlined
def _log_blocks(
    tree: Tree, meter: Meter, block: Block, outcome: NDArray[np.int32], weight: float
) -> None:
    marks, path, counted = tree.marks[0], tree.path[0], meter.marks[0]
    for index in range(marks["stop"] - marks["step"], marks["stop"]):
        if not outcome[natural(index)]:
            entry = tree.log[natural(marks["logged"])]
            entry["source"], entry["target"] = block.source[index], block.target[index]
            entry["need"], entry["traffic_class"] = block.need[index], block.traffic_class[index]
            entry["position"], entry["level"] = path["position"] - 1, path["level"]
            entry["bin"] = marks["bin"]
            marks["logged"] += 1
    tree.causes[0] += weight * counted["fragmented"]
    tree.causes[1] += weight * counted["had_room"]
    counted["fragmented"] = counted["had_room"] = counted["entries"] = 0


@inlined
def _split(tree: Tree, level: int) -> None:
    """Have the path wait, and go on as its first copy."""
    marks, path = tree.marks[0], tree.path[0]
    waiting = tree.waiting[natural(marks["waiting"])]
    waiting["base"], waiting["copies"] = path["level"], (1 << (level - path["level"])) - 1
    waiting["bin"], path["level"] = marks["bin"], level
    save(tree.snapshots, marks["waiting"])
    marks["waiting"] += 1
    _become_copy(tree, waiting)


@inlined
def _next_path(tree: Tree) -> None:
    """Go on with the next copy of the last path that waits, or else with that path itself."""
    marks = tree.marks[0]
    waiting = tree.waiting[natural(marks["waiting"] - 1)]
    restore(tree.snapshots, marks["waiting"] - 1)
    marks["bin"] = waiting["bin"]
    if waiting["copies"]:
        _become_copy(tree, waiting)
    else:
        marks["waiting"] -= 1


@inlined
def _become_copy(tree: Tree, waiting: Waiting) -> None:
    """Copy 1 is of the first threshold that was passed, 2 and 3 are of the next, and so on."""
    born = waiting["base"]
    while waiting["copies"] >> (born - waiting["base"]):
        born += 1
    tree.path[0]["born"] = born
    waiting["copies"] -= 1
    tree.marks[0]["copies"] += 1
