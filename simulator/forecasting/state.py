"""A line with its lightpaths and circuits, as the arrays that the compiled rule changes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.compiled.records import Records, new_records
from simulator.equipment.pipes import live_pipes
from simulator.equipment.problem import Circuit, Layout, Lightpath, Problem
from simulator.equipment.spectrum import size_of
from simulator.forecasting.events import Events
from simulator.forecasting.history import Floats

Integers = NDArray[np.int64]

NONE = -1
FREE, BARRED = -1, -2  # in place of a slot's lightpath; the second on a fiber that is not there
SPARE, LIVE, DARK = 0, 1, 2  # a lightpath's status
IN_ROOM, ON_NEW, BLOCKED, CEASED = 0, 1, 2, 3  # an event's outcome
LOOK_AHEAD = 2.0  # years


class Totals(TypedDict):
    lightpaths: int
    pipes: int
    spares: int
    smallest: int  # of all circuits. A pipe with less room is in no list
    live: int


class Path(TypedDict):
    first: int
    last: int
    type: int
    start: int
    slots: int
    status: int
    next: int  # in its pipe, or for a spare in the list of its ends


class Pipe(TypedDict):
    first: int
    last: int
    room: int
    riders: int
    lightpath: int  # its first
    next: int  # among those with room on its arc


class Line(NamedTuple):
    """What no future changes."""

    rate: Integers  # [type]
    width: Integers
    price: Floats
    reaches: NDArray[np.bool_]  # [type, first, last], and it is for sale
    rates: Integers  # the distinct ones, rising
    is_switch: NDArray[np.bool_]
    passes: NDArray[np.bool_]  # [node, slot]
    usable: NDArray[np.bool_]  # [link, slot]
    total: Floats  # [link]: its slots; infinite with unlimited channels
    kinds: Integers  # [row, first, last or size]
    expected: Floats  # [first, last, rate]: of an order's size, what takes that arc in such pipes


class State(NamedTuple):
    totals: Records[Totals]
    owner: NDArray[np.int32]  # [link, fiber, slot]: its lightpath, FREE or BARRED
    used: Integers  # [link]: slots
    lightpaths: Records[Path]
    fibers: NDArray[np.int16]  # [lightpath, link]
    pipes: Records[Pipe]
    roomy: Integers  # [first, last]: the first pipe with room
    spare: Integers  # [first, last]: the first spare
    stock: Integers  # [node, type]
    # [with the spares gone?, type, first, last]: no lightpath fits before this place, which is
    # fiber x slots + slot. It only rises, until spectrum is freed.
    lowest: Integers
    seats: NDArray[np.int32]  # [circuit, hop]: its pipes, and then NONE
    bought: Integers  # [year, node, type]


class Ledger(NamedTuple):
    """[event]: what it is, and what came of it."""

    circuit: Integers
    row: Integers
    is_order: NDArray[np.bool_]
    year: Integers  # from 0
    ahead: Floats  # the orders that are expected in the two years after it
    outcome: Integers
    spend: Floats
    link: Integers  # that stopped it
    fullest: Floats  # the share of the fullest link's slots that is lit; if unlimited, their number
    live: Integers


def _bits(members: int, count: int) -> NDArray[np.bool_]:
    data = (members & ((1 << count) - 1)).to_bytes(count // 8 + 1, "little")
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count, bitorder="little") > 0


class Start:
    """Today's line, from which each future's state is made. `kinds` are the circuits by row.

    `is_open` marks the links for which the user gave no limit, though their grid has an end.
    """

    def __init__(
        self,
        problem: Problem,
        rows: Sequence[int],
        kinds: Sequence[Circuit],
        weights: Floats,
        is_open: Sequence[bool],
    ) -> None:
        self.problem, self._kinds = problem, np.array(kinds, np.int64)
        layout, limits = problem.installed, problem.limits
        self._pipes = live_pipes(problem, layout)
        pipe_of = {leg.installed: at for at, pipe in enumerate(self._pipes) for leg in pipe.chain}
        self._ways = [list(dict.fromkeys(map(pipe_of.__getitem__, c))) for c in layout.chains]
        self._rates = np.unique([own.rate for own in problem.types])
        self._expected = self._expectation(rows, weights / weights.sum())
        tops = [abs(own).bit_length() for own in (*limits.usable, *limits.add_drop)]
        self._slots = max(*tops, *(own.start + own.slots for own in layout.lightpaths))
        self._made: dict[tuple[int, int], tuple[Line, State]] = {}
        self.total = np.array(list(map(size_of, limits.usable)), float) * limits.fibers
        self.total[list(is_open)] = np.inf
        self.used = np.zeros(problem.nodes - 1, np.int64)
        for own in layout.lightpaths:
            self.used[own.first : own.last] += own.slots
        is_limited = np.isfinite(self.total).any()
        self.fullest = float((self.used / (self.total.clip(1) if is_limited else 1)).max())
        self.live = sum(map(bool, layout.chains))

    def _expectation(self, rows: Sequence[int], chances: Floats) -> Floats:
        """An order is expected between its own ends, and on the arcs that its like take today."""
        nodes, circuits = self.problem.nodes, Counter(rows)
        own, riding = np.zeros((2, nodes, nodes, len(self._rates)))
        first, last, size = self._kinds.T
        rate = self._rates.searchsorted(size).clip(0, len(self._rates) - 1)
        np.add.at(own, (first, last, rate), chances * size)
        for row, way in zip(rows, self._ways, strict=True):
            for arc in (self._pipes[at].arc for at in way):
                if arc != (first[row], last[row]):
                    riding[(*arc, rate[row])] += chances[row] * size[row] / circuits[row]
        return np.asarray((own + riding).cumsum(2))

    def begin(
        self, events: Events, ahead: Floats, years: int, legs: int
    ) -> tuple[Line, State, Ledger]:
        """Return today's line, with room for so many `legs` for each order."""
        size = 1 << (len(events.row) - 1).bit_length()  # so that few distinct sizes are ever made
        if (size, legs) not in self._made:
            self._made[size, legs] = self._make(size, years, legs)
        line, today = self._made[size, legs]
        count, rows = len(events.time), events.row[events.circuit]
        year = np.ceil(events.time).astype(np.int64).clip(1) - 1
        results = (np.zeros(count, kind) for kind in (np.int64, float, np.int64, float, np.int64))
        state = State._make(np.array(array) for array in today)
        return line, state, Ledger(events.circuit, rows, events.is_order, year, ahead, *results)

    def _make(self, circuits: int, years: int, legs: int) -> tuple[Line, State]:
        problem, limits, layout = self.problem, self.problem.limits, self.problem.installed
        nodes, types, new = problem.nodes, problem.types, circuits - len(layout.chains)
        slots = self._slots + new * (min(limits.usable) < 0)
        line = Line(
            rate=np.array([own.rate for own in types], np.int64),
            width=np.array([own.slots for own in types], np.int64),
            price=np.array([own.price for own in types], np.float64),
            reaches=problem.reaches & np.array([own.for_sale for own in types])[:, None, None],
            rates=self._rates,
            is_switch=np.isin(np.arange(nodes), sorted(problem.switches)),
            passes=np.array([_bits(own, slots) for own in limits.add_drop]),
            usable=np.array([_bits(own, slots) for own in limits.usable]),
            total=self.total,
            kinds=self._kinds,
            expected=self._expected,
        )
        owner = np.full((nodes - 1, max(limits.fibers), slots), BARRED, np.int32)
        for link, fibers in enumerate(limits.fibers):
            owner[link, :fibers] = FREE
        most = len(layout.lightpaths) + nodes + new * min(nodes - 1, legs)
        state = State(
            totals=new_records(Totals, 1),
            owner=owner,
            used=self.used,
            lightpaths=new_records(Path, most),
            fibers=np.zeros((most, nodes - 1), np.int16),
            pipes=new_records(Pipe, most + circuits),
            roomy=np.full((nodes, nodes), NONE),
            spare=np.full((nodes, nodes), NONE),
            stock=np.zeros((nodes, len(types)), np.int64),
            lowest=np.zeros((2, len(types), nodes, nodes), np.int64),
            seats=np.full(
                (circuits, len(problem.switches) + 2 + max(map(len, self._ways))), NONE, np.int32
            ),
            bought=np.zeros((years, nodes, len(types)), np.int64),
        )
        self._install(state)
        return line, state

    def _install(self, state: State) -> None:
        layout, totals = self.problem.installed, state.totals[0]
        totals["lightpaths"], totals["pipes"] = len(layout.lightpaths), len(self._pipes)
        totals["smallest"], totals["live"] = int(self._kinds[:, 2].min()), self.live
        for at, (own, riders) in enumerate(zip(layout.lightpaths, layout.riders, strict=True)):
            following = NONE if riders else state.spare[own.first, own.last]
            state.lightpaths[at : at + 1] = (*own[:5], LIVE if riders else SPARE, following)
            if not riders:
                state.spare[own.first, own.last], totals["spares"] = at, totals["spares"] + 1
            state.fibers[at, own.first : own.last] = own.fibers
            state.owner[
                range(own.first, own.last), own.fibers, own.start : own.start + own.slots
            ] = at
        for at, pipe in enumerate(self._pipes):
            legs = [leg.installed for leg in pipe.chain]
            state.lightpaths["next"][legs] = [*legs[1:], NONE]
            is_roomy = pipe.room >= totals["smallest"]
            riders, following = layout.riders[legs[0]], state.roomy[pipe.arc] if is_roomy else NONE
            state.pipes[at : at + 1] = (*pipe.arc, pipe.room, len(riders), legs[0], following)
            if is_roomy:
                state.roomy[pipe.arc] = at
        for circuit, way in enumerate(self._ways):
            state.seats[circuit, : len(way)] = way
        for place, count in self.problem.stock.items():
            state.stock[place] = count


def layout_of(state: State, circuits: int) -> Layout:
    """Return the lightpaths as they are now, with the released ones, and the circuits' chains."""
    count, paths = state.totals[0]["lightpaths"], state.lightpaths
    lightpaths = []
    for at in range(count):
        first, last, kind, start, slots, *_ = paths.item(at)
        lightpaths.append(
            Lightpath(first, last, kind, start, slots, tuple(state.fibers[at, first:last].tolist()))
        )
    released = frozenset(np.flatnonzero(paths["status"][:count] == DARK).tolist())
    return Layout(tuple(lightpaths), tuple(chain_of(state, c) for c in range(circuits)), released)


def chain_of(state: State, circuit: int) -> tuple[int, ...]:
    chain = []
    for pipe in state.seats[circuit].tolist():
        if pipe == NONE:
            break
        at = int(state.pipes[pipe]["lightpath"])
        while at != NONE:
            chain.append(at)
            at = int(state.lightpaths[at]["next"])
    return tuple(sorted(chain, key=lambda at: state.lightpaths[at]["first"]))
