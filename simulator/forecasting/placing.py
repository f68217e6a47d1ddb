"""The rule that places each order as it comes, with nothing moved.

An order goes into installed room if there is any all the way. Otherwise it takes the way on which
its share of what must be bought is least. A new pipe has the rate that is cheapest for the order
and those that are expected on its arc within two years. Spares are released only if nothing else
fits.
"""

import math
from typing import NamedTuple

import numpy as np

from simulator.compiled.kernels import Kernel, inlined, outlined
from simulator.forecasting.history import Floats
from simulator.forecasting.state import (
    BLOCKED,
    CEASED,
    DARK,
    FREE,
    IN_ROOM,
    LIVE,
    NONE,
    ON_NEW,
    SPARE,
    Integers,
    Ledger,
    Line,
    State,
)

_HOP = 1e-12  # of ways that cost the same, that with the fewest pipes is taken
_TIE = 1e-9  # of a price, for each slot: of legs that cost the same, the narrowest


class Work(NamedTuple):
    """Scratch space for one order."""

    leg_cost: Floats  # [rate, first, last]
    leg: Integers  # its type, or for a spare -2 less its number
    chain_cost: Floats  # [rate, first, last]
    before: Integers  # where the chain's last leg begins
    way: Floats  # [node]: the weight of the best way to it
    stop: Integers  # [node]: where that way's last pipe begins
    pipe: Integers  # [node]: that pipe, or for a new one -2 less its rate


def new_work(line: Line) -> Work:
    nodes = len(line.is_switch)
    shape = (len(line.rates), nodes, nodes)
    legs, chains = ((np.zeros(shape), np.zeros(shape, np.int64)) for _ in range(2))
    return Work(
        *legs, *chains, np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    )


@inlined
def _fiber(
    line: Line, state: State, link: int, most: int, start: int, width: int, clears: int
) -> int:
    """Return the lowest fiber up to `most` that has these slots free, or NONE."""
    for fiber in range(most + 1):
        slot = start
        while slot < start + width:
            owner = state.owner[link, fiber, slot]
            is_spare = clears > 0 and owner >= 0 and state.lightpaths[owner]["status"] == SPARE
            if not ((owner == FREE or is_spare) and line.usable[link, slot]):
                break
            slot += 1
        if slot == start + width:
            return fiber
    return NONE


@outlined
def _place_of(line: Line, state: State, kind: int, first: int, last: int, clears: int) -> int:
    """Return the lowest place for a lightpath, as fiber x slots + slot, or NONE."""
    _, fibers, slots = state.owner.shape
    place, width = state.lowest[clears, kind, first, last], line.width[kind]
    while place < fibers * slots:
        most, start = place // slots, place % slots
        if start + width > slots:
            place += slots - start
            continue
        # A slot that is taken rules out every place that covers it, so the highest is tried first.
        slot, link = start + width - 1, first
        while slot >= start and line.passes[first, slot] and line.passes[last, slot]:
            if _fiber(line, state, link, most, slot, 1, clears) == NONE:
                break
            slot, link = (slot, link + 1) if link + 1 < last else (slot - 1, first)
        link = first if slot < start and most else last  # of several fibers, one must have them all
        while link < last and _fiber(line, state, link, most, start, width, clears) != NONE:
            link += 1
        if slot < start and link == last:
            break
        place += max(slot - start, 0) + 1
    state.lowest[clears, kind, first, last] = place
    return int(place) if place < fibers * slots else NONE


@inlined
def _forget(line: Line, state: State, freed: int, clears: int) -> None:
    """The slots of a lightpath may be taken again, so the places that touch them may fit."""
    lowest, own = state.lowest, state.lightpaths[freed]
    for kind in range(len(line.width)):
        place = max(own["start"] - line.width[kind] + 1, 0)
        for first in range(own["last"]):
            for last in range(max(first, own["first"]) + 1, lowest.shape[3]):
                lowest[clears, kind, first, last] = min(lowest[clears, kind, first, last], place)


@outlined
def _price_chains(
    line: Line, state: State, work: Work, first: int, last: int, size: int, clears: int
) -> None:
    """Find the cheapest chain of each rate between each two nodes of a route."""
    rates = line.rates
    for end in range(first + 1, last + 1):
        for start in range(end - 1, first - 1, -1):
            for rate in range(len(rates)):
                work.leg_cost[rate, start, end] = math.inf
            kind, spare = 0, state.spare[start, end]
            while kind < len(line.rate) or spare != NONE:
                own, cost, leg = kind, math.inf, kind
                if kind == len(line.rate):
                    own, cost, leg = state.lightpaths[spare]["type"], 0.0, -2 - spare
                    spare = state.lightpaths[spare]["next"]
                else:
                    kind += 1
                    is_apt = line.rate[own] >= size and line.reaches[own, start, end]
                    if is_apt and _place_of(line, state, own, start, end, clears) != NONE:
                        ports = 2 - (state.stock[start, own] > 0) - (state.stock[end, own] > 0)
                        cost = (line.price[own] + 1e-6) * (ports + 1e-3 + _TIE * line.width[own])
                for rate in range(len(rates)):
                    if (
                        size <= rates[rate] <= line.rate[own]
                        and cost < work.leg_cost[rate, start, end]
                    ):
                        work.leg_cost[rate, start, end], work.leg[rate, start, end] = cost, leg
        for start in range(first, end):
            for rate in range(len(rates) * (start == first or line.is_switch[start])):
                best, before = work.leg_cost[rate, start, end], start
                for node in range(start + 1, end):
                    cost = work.chain_cost[rate, start, node] + work.leg_cost[rate, node, end]
                    if cost < best:
                        best, before = cost, node
                work.chain_cost[rate, start, end], work.before[rate, start, end] = best, before


@inlined
def _new_pipe(
    line: Line, work: Work, first: int, last: int, size: int, ahead: float
) -> tuple[float, int]:
    """Return the order's share of the cheapest pipes for what is expected here, and their rate."""
    best, chosen, unit = math.inf, NONE, math.inf
    whole = ahead * line.expected[first, last, -1]
    for rate in range(len(line.rates) - 1, -1, -1):
        cost = work.chain_cost[rate, first, last]
        if cost < math.inf:
            # Orders that are too large for such pipes count at the best price of larger ones.
            fitting = ahead * line.expected[first, last, rate]
            total = cost * math.ceil((size + fitting) / line.rates[rate] - 1e-9)
            total += (whole - fitting) * unit if 0 < unit < math.inf and cost else 0.0
            if total <= best:
                best, chosen = total, rate
            unit = min(unit, cost / line.rates[rate])
    return best * size / (size + whole), chosen


@inlined
def _unit_cost(line: Line, work: Work, first: int, last: int) -> float:
    least = math.inf
    for rate in range(len(line.rates)):
        least = min(least, work.chain_cost[rate, first, last] / line.rates[rate])
    return least if least < math.inf else 0.0


@outlined
def _find_way(line: Line, state: State, work: Work, row: int, ahead: float, buys: int) -> bool:
    first, last, size = line.kinds[row, 0], line.kinds[row, 1], line.kinds[row, 2]
    work.way[first] = 0.0
    for end in range(first + 1, last + 1):
        work.way[end] = math.inf
        for start in range(first, end if end == last or line.is_switch[end] else first):
            so_far = work.way[start] + _HOP
            if so_far >= work.way[end]:
                continue
            chosen, at = NONE, state.roomy[start, end]
            while at != NONE:  # the fullest that has room
                room = state.pipes[at]["room"]
                if size <= room and (chosen == NONE or room <= state.pipes[chosen]["room"]):
                    chosen = at
                at = state.pipes[at]["next"]
            if chosen == NONE:
                weight, rate = (
                    _new_pipe(line, work, start, end, size, ahead) if buys else (math.inf, 0)
                )
                so_far, chosen = so_far + weight, -2 - rate
            elif buys:  # room that is taken here must be bought again for the orders that follow
                so_far += size * _unit_cost(line, work, start, end)
            if so_far < work.way[end]:
                work.way[end], work.stop[end], work.pipe[end] = so_far, start, chosen
    found: bool = work.way[last] < math.inf
    return found


@outlined
def _paint(state: State, at: int, owner: int) -> None:
    own = state.lightpaths[at]
    for link in range(own["first"], own["last"]):
        state.used[link] += own["slots"] if owner != FREE else -own["slots"]
        for slot in range(own["start"], own["start"] + own["slots"]):
            state.owner[link, state.fibers[at, link], slot] = owner


@outlined
def _take_spare(state: State, at: int, status: int) -> None:
    own = state.lightpaths[at]
    before = state.spare[own["first"], own["last"]]
    if before == at:
        state.spare[own["first"], own["last"]] = own["next"]
    else:
        while state.lightpaths[before]["next"] != at:
            before = state.lightpaths[before]["next"]
        state.lightpaths[before]["next"] = own["next"]
    own["status"] = status
    state.totals[0]["spares"] -= 1


@inlined
def _light(line: Line, state: State, kind: int, first: int, last: int, clears: int) -> int:
    """Return a new lightpath at the lowest place. The spares that lie there are released."""
    slots, width, totals = state.owner.shape[2], line.width[kind], state.totals[0]
    place = _place_of(line, state, kind, first, last, 0)
    if place == NONE:
        place = _place_of(line, state, kind, first, last, clears)
    at, start = totals["lightpaths"], place % slots
    own = state.lightpaths[at]
    own["first"], own["last"], own["type"] = first, last, kind
    own["start"], own["slots"], own["status"] = start, width, LIVE
    totals["lightpaths"] += 1
    for link in range(first, last):
        fiber = _fiber(line, state, link, place // slots, start, width, 0)
        if fiber == NONE:
            fiber = _fiber(line, state, link, place // slots, start, width, 1)
        state.fibers[at, link] = fiber
        for slot in range(start, start + width):
            spare = state.owner[link, fiber, slot]
            if spare != FREE:
                old = state.lightpaths[spare]
                _take_spare(state, spare, DARK)
                _paint(state, spare, FREE)
                state.stock[old["first"], old["type"]] += 1
                state.stock[old["last"], old["type"]] += 1
                _forget(line, state, spare, 0)
    _paint(state, at, at)
    return at


@outlined
def _board(line: Line, state: State, at: int, size: int) -> None:
    """Put a circuit into a pipe, or with a negative size take it out. An empty pipe falls apart."""
    pipe, totals = state.pipes[at], state.totals[0]
    was_listed = pipe["riders"] > 0 and pipe["room"] >= totals["smallest"]
    pipe["room"] -= size
    pipe["riders"] += 1 if size > 0 else -1
    is_listed = pipe["riders"] > 0 and pipe["room"] >= totals["smallest"]
    before = state.roomy[pipe["first"], pipe["last"]]
    if is_listed and not was_listed:
        pipe["next"], state.roomy[pipe["first"], pipe["last"]] = before, at
    elif was_listed and not is_listed and before == at:
        state.roomy[pipe["first"], pipe["last"]] = pipe["next"]
    elif was_listed and not is_listed:
        while state.pipes[before]["next"] != at:
            before = state.pipes[before]["next"]
        state.pipes[before]["next"] = pipe["next"]
    leg = NONE if pipe["riders"] else pipe["lightpath"]
    while leg != NONE:
        own, spare = state.lightpaths[leg], leg
        leg, own["next"] = own["next"], state.spare[own["first"], own["last"]]
        own["status"], state.spare[own["first"], own["last"]] = SPARE, spare
        totals["spares"] += 1
        _forget(line, state, spare, 1)


@inlined
def _build(
    line: Line, state: State, work: Work, rate: int, first: int, last: int, clears: int
) -> int:
    """Return a new pipe, made of the chain that was priced."""
    totals = state.totals[0]
    at, end = totals["pipes"], last
    pipe = state.pipes[at]
    totals["pipes"] += 1
    pipe["first"], pipe["last"], pipe["riders"] = first, last, 0
    pipe["room"], pipe["lightpath"] = line.rates[-1], NONE
    while end != first:
        start = work.before[rate, first, end]
        leg = work.leg[rate, start, end]
        if leg < 0:
            leg = -2 - leg
            _take_spare(state, leg, LIVE)
        else:
            leg = _light(line, state, leg, start, end, clears)
        own = state.lightpaths[leg]
        own["next"], pipe["lightpath"] = pipe["lightpath"], leg
        pipe["room"], end = min(pipe["room"], line.rate[own["type"]]), start
    return at


@inlined
def _order(line: Line, state: State, work: Work, ledger: Ledger, event: int) -> None:
    row, totals, clears = ledger.row[event], state.totals[0], 0
    first, last, size = line.kinds[row, 0], line.kinds[row, 1], line.kinds[row, 2]
    found = False
    for attempt in range(3 if totals["spares"] else 2):
        clears = int(attempt == 2)
        if attempt:
            _price_chains(line, state, work, first, last, size, clears)
        found = _find_way(line, state, work, row, ledger.ahead[event], attempt)
        if found:
            break
    if not found:
        ledger.outcome[event], ledger.link[event] = BLOCKED, first
        for link in range(first, last):
            stopping = ledger.link[event]
            own, other = min(line.total[link], 1e15), min(line.total[stopping], 1e15)
            if own - state.used[link] < other - state.used[stopping]:
                ledger.link[event] = link
        return
    before, end, hop = totals["lightpaths"], last, 0
    while end != first:
        pipe = work.pipe[end]
        if pipe < 0:
            pipe = _build(line, state, work, -2 - pipe, work.stop[end], end, clears)
        _board(line, state, pipe, size)
        state.seats[ledger.circuit[event], hop] = pipe
        end, hop = work.stop[end], hop + 1
    totals["live"] += 1
    ledger.outcome[event] = ON_NEW if totals["lightpaths"] > before else IN_ROOM
    for port in range(2 * before, 2 * totals["lightpaths"]):
        own = state.lightpaths[port // 2]
        node, kind = own["last"] if port % 2 else own["first"], own["type"]
        if state.stock[node, kind]:
            state.stock[node, kind] -= 1
        else:
            state.bought[ledger.year[event], node, kind] += 1
            ledger.spend[event] += line.price[kind]


@inlined
def _fullest(line: Line, state: State) -> float:
    most, is_limited = 0.0, False
    for link in range(len(line.total)):
        is_limited |= line.total[link] < math.inf
    for link in range(len(line.total)):
        most = max(most, state.used[link] / (max(line.total[link], 1.0) if is_limited else 1.0))
    return most


def play(line: Line, state: State, work: Work, ledger: Ledger, start: int, stop: int) -> int:
    """Take these events. Returns the next, which is early only if the arrays are too short."""
    totals, links = state.totals[0], len(state.used)
    for event in range(start, stop):
        circuit = ledger.circuit[event]
        if totals["lightpaths"] + links > len(state.lightpaths) or totals["pipes"] + links > len(
            state.pipes
        ):
            return event
        if ledger.is_order[event]:
            _order(line, state, work, ledger, event)
        else:
            hop, ledger.outcome[event] = 0, CEASED
            while state.seats[circuit, hop] != NONE:
                _board(line, state, state.seats[circuit, hop], -line.kinds[ledger.row[event], 2])
                state.seats[circuit, hop], hop = NONE, hop + 1
            totals["live"] -= hop > 0
        ledger.fullest[event], ledger.live[event] = _fullest(line, state), totals["live"]
    return stop


PLAY = Kernel(play, "forecast")
