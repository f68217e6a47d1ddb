"""Ruin and recreate, under simulated annealing.

A port is saved only when the last circuit that needs it has gone, so single moves find little. A
step lifts related circuits off a few channels, puts each back where it adds least, and is undone if
the design got worse by more than the temperature allows. A circuit that fits nowhere waits
unplaced, at a price that rises while any does.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.compiled.kernels import Kernel, inlined
from simulator.compiled.pace import in_slices
from simulator.grooming.packing import (
    Packing,
    Taste,
    chance,
    cheapest,
    draw,
    fits,
    lift,
    new_packing,
    put,
)
from simulator.grooming.problem import UNPLACED, Integers, Problem

_MOST_RETRIED = 12  # unplaced circuits in one step
_STATUS = np.dtype(
    [(name, np.int64) for name in ("lifted", "waiting", "fewest_waiting")]
    + [(name, np.float64) for name in ("price", "best")]
)


class Heat(NamedTuple):
    """One annealing. Costs and temperatures are in lightpaths."""

    steps: int
    hottest: float
    coldest: float
    lightpath: float  # the cost of each; 0 when only the packing matters
    channel: float
    enough: float  # it ends at this cost, with every circuit placed
    by_size: bool = True  # whether leaving a circuit unplaced costs more the larger it is


class Work(NamedTuple):
    status: NDArray[Any]  # one record of _STATUS
    best: Integers  # [circuit]: the best design so far
    weight: NDArray[np.float64]  # [circuit]: what leaving it unplaced costs, over the price
    at_node: Integers  # the circuits that end at node 0, then those at node 1, ...
    node_start: Integers  # [node]: where its circuits begin in `at_node`
    by_pair: Integers  # the circuits in the order of their ends
    place: Integers  # [circuit]: where it is in `by_pair`
    lifted: Integers  # this step's circuits, in the order in which they go back
    origin: Integers  # [circuit]: its channel before this step
    key: NDArray[np.float64]  # [circuit]: its place in that order


@inlined
def _take(packing: Packing, work: Work, circuit: int) -> None:
    status = work.status[0]
    lift(packing, circuit)
    work.origin[circuit] = packing.channel[circuit]
    work.lifted[status["lifted"]] = circuit
    status["lifted"] += 1


@inlined
def _neighbor(packing: Packing, work: Work, node: int) -> int:
    """Return a circuit that ends at this node."""
    start = work.node_start[node]
    circuit: int = work.at_node[start + draw(packing, work.node_start[node + 1] - start)]
    return circuit


@inlined
def _ruin(packing: Packing, work: Work) -> tuple[int, int, int]:
    """Lift circuits around a random one. Returns two channels that cross over at a node, if any."""
    count = len(packing.need)
    seed = draw(packing, count)
    for retried in range(_MOST_RETRIED):
        waiting = packing.head[UNPLACED]
        if waiting != UNPLACED:
            if retried == 0 and draw(packing, 2) == 0:
                seed = waiting
            _take(packing, work, waiting)
        if retried == 0 and work.status[0]["waiting"] > _MOST_RETRIED:
            # The list's head would be the same few each time, so take others where they are met.
            for circuit in range(seed, min(seed + 4 * _MOST_RETRIED, count)):
                if packing.channel[circuit] == UNPLACED and circuit != waiting:
                    _take(packing, work, circuit)
            break
    first, last = packing.first[seed], packing.last[seed]
    node = first if draw(packing, 2) else last
    crossing = draw(packing, 6) == 0
    one = other = UNPLACED
    for turn in range(2 if crossing else 2 + draw(packing, 3)):
        pick = draw(packing, 5)
        near = (
            _neighbor(packing, work, first if pick & 1 else last) if pick else draw(packing, count)
        )
        if pick > 2:  # one with the same two ends, or nearly
            reach = 4 << draw(packing, 4)
            near = work.by_pair[(work.place[seed] + draw(packing, 2 * reach) - reach) % count]
        if turn == 0:
            near = seed
        channel = packing.channel[near]
        if channel == UNPLACED:
            channel = draw(packing, packing.totals[0]["width"])
        one, other = channel, one
        kind, circuit = 4 if crossing else draw(packing, 4), packing.head[channel]
        while circuit != UNPLACED:
            left, right, following = (
                packing.first[circuit],
                packing.last[circuit],
                packing.after[circuit],
            )
            if (
                (kind == 0 and (left == node or right == node))
                or (kind == 1 and left < last and first < right)
                or (kind == 2 and left <= node <= right)
                or (
                    kind == 3
                    and ((left - first) * (left - last) * (right - first) * (right - last) == 0)
                )
                or (kind == 4 and right > node)
            ):
                _take(packing, work, circuit)
            circuit = following
    return (one, other, node) if crossing else (UNPLACED, UNPLACED, len(packing.ends))


@inlined
def _order(packing: Packing, work: Work, heat: Heat, beyond: int) -> None:
    """Sort the lifted circuits by a random blend of size, length and chance. Alike ones adjoin."""
    nodes, units = len(packing.ends), packing.totals[0]["units"]
    by_size, by_length, by_chance = chance(packing) * 3, chance(packing) * 2, chance(packing)
    if not heat.by_size and draw(packing, 2):  # the small first, so that more of them fit
        by_size, by_length = -by_size, -by_length
    salt = 2 * draw(packing, 2**30) + 1
    for at in range(work.status[0]["lifted"]):
        circuit = work.lifted[at]
        first, last = packing.first[circuit], packing.last[circuit]
        luck = ((first * 7919 + last + 1) * salt >> 12 & 0xFFFF) / 0xFFFF
        key = work.key[circuit] = (
            by_size * math.sqrt(packing.need[circuit] / units)
            + by_length * (last - first) / nodes
            + by_chance * luck
            + 100 * (first >= beyond)
        )
        while at and work.key[work.lifted[at - 1]] < key:
            work.lifted[at] = work.lifted[at - 1]
            at -= 1
        work.lifted[at] = circuit


@inlined
def _cost(packing: Packing, heat: Heat) -> float:
    totals = packing.totals[0]
    cost: float = heat.lightpath * totals["lightpaths"] + heat.channel * totals["used"]
    return cost


@inlined
def _step(packing: Packing, work: Work, heat: Heat, temperature: float) -> None:
    status = work.status[0]
    allowed = _cost(packing, heat) - temperature * math.log(chance(packing))
    status["lifted"] = 0
    one, other, node = _ruin(packing, work)
    _order(packing, work, heat, node)
    taste = Taste(
        heat.lightpath,
        heat.channel + 0.05,
        chance(packing) * 0.6,
        chance(packing) * 0.15,
        chance(packing) ** 2 * 1.2,
    )
    waiting, weight = 0, 0.0  # their change
    for at in range(status["lifted"]):
        if work.origin[work.lifted[at]] == UNPLACED:
            waiting, weight = waiting - 1, weight - work.weight[work.lifted[at]]
    done, channel, key = 0, UNPLACED, -1.0
    while done < status["lifted"] and _cost(packing, heat) + status["price"] * weight <= allowed:
        circuit = work.lifted[done]
        if packing.first[circuit] >= node and work.origin[circuit] != UNPLACED:
            channel = one + other - work.origin[circuit]
        elif work.key[circuit] != key:
            channel = UNPLACED
        if channel == UNPLACED or not fits(packing, circuit, channel):
            channel = cheapest(packing, circuit, taste)
        put(packing, circuit, channel)
        if channel == UNPLACED:
            waiting, weight = waiting + 1, weight + work.weight[circuit]
        done, key = done + 1, work.key[circuit]
    if _cost(packing, heat) + status["price"] * weight <= allowed:
        status["waiting"] += waiting
        return
    for at in range(done):
        lift(packing, work.lifted[at])
    for at in range(status["lifted"]):
        put(packing, work.lifted[at], work.origin[work.lifted[at]])


def anneal(packing: Packing, work: Work, heat: Heat, start: int, stop: int) -> int:
    """Take the steps from `start` up to `stop`. Returns the next; early if the cost is enough."""
    status = work.status[0]
    for step in range(start, stop):
        temperature = heat.hottest * (heat.coldest / heat.hottest) ** (step / heat.steps)
        _step(packing, work, heat, temperature)
        cost, waiting = _cost(packing, heat), status["waiting"]
        status["price"] = min(max(status["price"] * (1.0002 if waiting else 0.9996), 0.5), 30.0)
        if waiting < status["fewest_waiting"] or (
            waiting == status["fewest_waiting"] and cost < status["best"]
        ):
            status["fewest_waiting"], status["best"] = waiting, cost
            for circuit in range(len(work.best)):
                work.best[circuit] = packing.channel[circuit]
            if not waiting and cost <= heat.enough:
                return step
    return stop


def fill(
    packing: Packing, order: Integers, wanted: Integers, taste: Taste, start: int, stop: int
) -> int:
    """Put circuits on their `wanted` channels. Those that want none go where they cost least."""
    for circuit in order[start:stop]:
        channel = wanted[circuit]
        put(packing, circuit, cheapest(packing, circuit, taste) if channel == UNPLACED else channel)
    return stop


_ANNEAL, _FILL = Kernel(anneal, "design"), Kernel(fill, "first design")


def _whole(problem: Problem, movable: Integers) -> Integers:
    design = problem.lit.copy()
    design[problem.lit == UNPLACED] = movable
    return design


def _filled(
    problem: Problem, start: Integers, width: int, order: Integers, taste: Taste, key: int
) -> Packing:
    packing = new_packing(problem, width, key)
    wanted = np.where(start < width, start, UNPLACED)[problem.lit == UNPLACED]
    order = order[np.argsort(wanted[order] == UNPLACED, kind="stable")]
    in_slices(_FILL, (packing, order, wanted, taste), len(order), lambda: True)
    return packing


def completed(
    problem: Problem, start: Integers, width: int, order: Integers, taste: Taste
) -> Integers:
    """Place what `start` leaves out, greedily. `order` counts the circuits that are not lit."""
    return _whole(problem, _filled(problem, start, width, order, taste, 0).channel)


def annealed(
    problem: Problem, start: Integers, width: int, heat: Heat, key: int, goes_on: Callable[[], bool]
) -> tuple[Integers, int]:
    """Return the best design found on `width` channels, and the steps that were taken."""
    need = problem.need[problem.lit == UNPLACED]
    taste = Taste(heat.lightpath, 0.05, 0.3, 0.05, 0.0)
    packing = _filled(problem, start, width, np.argsort(-need, kind="stable"), taste, key)
    waiting, totals = int((packing.channel == UNPLACED).sum()), packing.totals[0]
    cost = heat.lightpath * totals["lightpaths"] + heat.channel * totals["used"]
    ends = np.concatenate([packing.first, packing.last])
    work = Work(
        status=np.array([(0, waiting, waiting, 3.0, cost)], _STATUS),
        best=packing.channel.copy(),
        weight=0.2 + need / problem.units if heat.by_size else np.ones(len(need)),
        at_node=np.argsort(ends, kind="stable") % max(len(need), 1),
        node_start=np.append(0, np.bincount(ends, minlength=problem.nodes).cumsum()),
        by_pair=(by_pair := np.lexsort((packing.last, packing.first))),
        place=by_pair.argsort(),
        lifted=np.zeros(len(need), np.int64),
        origin=np.zeros(len(need), np.int64),
        key=np.zeros(len(need)),
    )
    steps = heat.steps if waiting or cost > heat.enough else 0
    taken = in_slices(_ANNEAL, (packing, work, heat), steps, goes_on)
    return _whole(problem, work.best), taken
