"""Making room for a request that would be blocked, by moving live connections.

The search tries the channel that the fewest moves would clear, and then the next. A connection
goes where the policy puts it, or to a channel that is cleared for it in turn. Every move is onto
room that is free at that moment. The moves are tried on the state itself, and are either all
undone or all entered in the live connections and the counters.
"""

from typing import Protocol

from simulator.channels.occupancy import place, release
from simulator.channels.sections import Sections, crossed, part_in, state_of
from simulator.channels.state import BARRED, NONE, POOL, State
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import bind, hole, inlined, inlined_with, outlined
from simulator.engine.carriers.clearing import (
    NEVER,
    Move,
    Mover,
    Piece,
    cheapest_channel,
    clearing,
    rank_pieces,
    survey,
)
from simulator.engine.carriers.switched import Assign
from simulator.engine.live import BEFORE, NOW, Live
from simulator.engine.meter import Meter, note_entry, note_stay
from simulator.policies.contract import Choose, M

_MOST_TRIES = 8  # channels, for each rank

_Line = Sections[State, Mover]


class MakeRoom(Protocol):
    """Make room in the section `at` for the request, which is piece 0 of the line's `Mover`.

    Returns the channel, and how many moves the `Mover` lists as done, counting the `made` before.
    They are made on the state alone. With NONE, it has undone its own. It is `search`.
    """

    def __call__(
        self, line: _Line, at: int, memory: object, live: Live, made: int, /
    ) -> tuple[int, int]: ...


class CarryOut(Protocol):
    """Move pieces below `rank` on the state, until the request's target has room.

    Returns whether it has, and how many moves `mover` lists as done, counting the `made` before.
    It undoes none, even when it fails. It is `clear`.
    """

    def __call__(
        self, state: State, at: int, mover: Mover, memory: object, rank: int, made: int, /
    ) -> tuple[bool, int]: ...


# `assigner` fills these. The last two are holes because they are compiled around the first.
choose: Choose[State, object] = hole()
make_room: MakeRoom = hole()
carry_out: CarryOut = hole()


def assigner(choose: Choose[State, M], label: str) -> Assign[State, Mover, M]:
    carry_out: CarryOut = outlined(bind(clear, label, choose=choose))
    make_room: MakeRoom = outlined(bind(search, label, carry_out=carry_out))
    return inlined_with(assign, label, choose=choose, make_room=make_room)


def assign(
    line: _Line, memory: object, live: Live, meter: Meter, first: int, last: int, size: int
) -> int:
    low, high = crossed(line, first, last)
    made = 0
    for at in range(low, high):
        state, (start, stop) = state_of(line, at), part_in(line, at, first, last)
        channel = choose(state, memory, start, stop, size, True)[0]
        if channel == NONE:
            request = line.tools.pieces[0]
            request["first"], request["last"], request["need"] = start, stop, size
            request["channel"], request["rank"] = NONE, NEVER
            channel, made = make_room(line, at, memory, live, made)
        if channel == NONE:
            _undo(line, made, 0)
            return NONE
        line.chosen[at, 0], line.chosen[at, 1] = channel, POOL
    for number in range(made):
        _enter(line, live, meter, line.tools.done[number])
    return 0


def search(line: _Line, at: int, memory: object, live: Live, made: int) -> tuple[int, int]:
    mover, state = line.tools, state_of(line, at)
    most = len(mover.done) - made
    if not most or not _might_fit(state, mover.pieces[0]):
        return NONE, made
    count = survey(line, at, state, live)
    for rank in range(1, most + 1):
        if not rank_pieces(state, mover, count, rank, most):
            break
        mover.tried[:] = False
        for _ in range(_MOST_TRIES):
            moves, channel = cheapest_channel(state, mover, 0, rank + 1, most)
            if moves == NEVER:
                break
            mover.tried[channel], mover.pieces[0]["target"] = True, channel
            cleared, reached = carry_out(state, at, mover, memory, rank + 1, made)
            if cleared:
                return channel, reached
            _undo(line, reached, made)
            for number in range(1, count):
                if mover.pieces[number]["rank"] > NEVER:
                    mover.pieces[number]["rank"] -= NEVER
    return NONE, made


def clear(
    state: State, at: int, mover: Mover, memory: object, rank: int, made: int
) -> tuple[bool, int]:
    """A piece that has moved gets NEVER added to its rank."""
    depth = mover.pending[0] = 0
    while made + depth <= len(mover.done):
        number = natural(mover.pending[depth])
        piece = mover.pieces[number]
        first, last, need = piece["first"], piece["last"], piece["need"]
        target = NONE
        if number:
            _mark(state, mover, depth, BARRED)
            target = choose(state, memory, natural(first), natural(last), natural(need), True)[0]
            _mark(state, mover, depth, POOL)
        if target == NONE:
            below = piece["rank"] if number else rank
            moves, leader = clearing(state, mover, number, piece["target"], below, NEVER // 4)
            if moves == NEVER:
                break
            if moves:
                depth += 1
                mover.pending[depth] = leader
                continue
            if not number:
                return True, made
            target = piece["target"]
        move = mover.done[made]
        move["slot"], move["section"], move["need"] = piece["slot"], at, need
        move["first"], move["last"] = first, last
        move["before"], move["channel"] = piece["channel"], target
        _shift(state, move, move["before"], target)
        piece["rank"] += NEVER
        made, depth = made + 1, depth - 1
    return False, made


@inlined
def _might_fit(state: State, request: Piece) -> bool:
    """No move helps on a link that is full in sum."""
    counts = state.counts[0]
    for link in range(request["first"], request["last"]):
        if state.load[link] + request["need"] > counts["limit"] * counts["units"]:
            return False
        if state.large[link] + (2 * request["need"] > counts["units"]) > counts["limit"]:
            return False
    return True


@inlined
def _mark(state: State, mover: Mover, depth: int, group: int) -> None:
    """Set the group of the channels that are being cleared where the top piece runs."""
    top = mover.pieces[mover.pending[depth]]
    for level in range(depth):
        waiting = mover.pieces[mover.pending[level]]
        if waiting["first"] < top["last"] and top["first"] < waiting["last"]:
            state.group[waiting["target"]] = group


@outlined
def _shift(state: State, move: Move, source: int, target: int) -> None:
    """In the books the old channel goes first, so that the lower bound never counts both."""
    first, last, need = natural(move["first"]), natural(move["last"]), natural(move["need"])
    release(state, natural(source), first, last, need)
    place(state, natural(target), POOL, first, last, need)
    state.counts[0]["placed"] -= 1


@outlined
def _undo(line: _Line, made: int, kept: int) -> None:
    for number in range(made - 1, kept - 1, -1):
        move = line.tools.done[number]
        _shift(state_of(line, move["section"]), move, move["channel"], move["before"])


@inlined
def _enter(line: _Line, live: Live, meter: Meter, move: Move) -> None:
    slot, at, before, channel = move["slot"], move["section"], move["before"], move["channel"]
    held = live.slots[slot]
    live.pieces[slot, at, NOW], live.pieces[slot, at, BEFORE] = channel, before
    if line.section_of[min(held["source"], held["target"])] == at:
        held["channel"] = channel
    # On departure the new channel is credited with the whole stay, so it owes the part until now.
    first, last = line.cuts[at] + move["first"], line.cuts[at] + move["last"]
    note_stay(meter, before, first, last, move["need"], held["tick"])
    note_stay(meter, channel, first, last, -move["need"], held["tick"])
    note_entry(meter, held["serial"], slot, at, before, channel)
    meter.marks[0]["moves"] += 1
