"""Estimating how many moves would clear a channel for a request, within one section.

A connection has rank 1 if another channel has room for it as it is. It has rank r + 1 if moving
those of rank r or less would make room. `soft` is the room there would be with all the ranked ones
gone, so one vector operation rules out many channels. Most others would take too many moves, since
every link that lacks room must be crossed by one that moves. Two connections may count on the same
room, so an estimate may fail when it is carried out.
"""

from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from simulator.channels.sections import Sections, part_in
from simulator.channels.state import NONE, State, aligned
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural, short_loop
from simulator.compiled.kernels import inlined, outlined
from simulator.compiled.lanes import LANES, WIDE, Vector
from simulator.compiled.records import Int32, Records, new_records
from simulator.engine.live import NOW, Live, route_of

NEVER = 2**20  # as a rank or a number of moves
_GROUP = 8  # links


class Piece(TypedDict):
    """The part of a live connection in the section at hand."""

    slot: Int32
    first: Int32
    last: Int32
    need: Int32
    channel: Int32
    following: Int32  # the next one on its channel, or NONE
    rank: Int32
    moves: Int32  # that it takes to move it, its own included
    target: Int32  # the channel to clear for it, above rank 1
    counted: Int32  # within one estimate


class Move(TypedDict):
    slot: int
    section: int
    first: int
    last: int
    need: int
    before: int
    channel: int


class Mover(NamedTuple):
    """Scratch space."""

    pieces: Records[Piece]  # item 0 is the request
    head: NDArray[np.int32]  # [channel]: its first piece, or NONE
    soft: NDArray[np.int32]  # [link, channel]
    coarse: NDArray[np.int32]  # [group of links, channel]: the least of `soft`
    reach: NDArray[np.int32]  # [link, channel]: the last node of a ranked piece that crosses it
    short: NDArray[np.int64]  # [link]: the room that is still lacking
    summed: NDArray[np.int64]  # [node]: that on the links before it
    tried: NDArray[np.bool_]  # [channel]
    pending: NDArray[np.int64]  # a stack of pieces, each waiting for the next to move
    done: Records[Move]  # as long as the most moves that are allowed


def new_mover(links: int, width: int, slots: int, most: int) -> Mover:
    return Mover(
        pieces=new_records(Piece, slots + 1),
        head=np.zeros(width, np.int32),
        soft=aligned((links, width), np.int32),
        coarse=aligned((links // _GROUP, width), np.int32),
        reach=aligned((links, width), np.int32),
        short=np.zeros(links, np.int64),
        summed=np.zeros(links + 1, np.int64),
        tried=np.zeros(width, bool),
        pending=np.zeros(most + 2, np.int64),
        done=new_records(Move, most),
    )


@outlined
def survey(line: Sections[State, Mover], at: int, state: State, live: Live) -> int:
    """List the section's pieces by channel, all unranked. Returns the end of the list."""
    mover, count = line.tools, 1
    mover.head[:] = NONE
    for slot in range(len(live.slots)):
        held = live.slots[slot]
        first, last = route_of(held["source"], held["target"])
        if held["need"] and first < line.cuts[at + 1] and last > line.cuts[at]:
            piece, channel = mover.pieces[natural(count)], natural(live.pieces[slot, at, NOW])
            piece["first"], piece["last"] = part_in(line, at, first, last)
            piece["slot"], piece["need"], piece["channel"] = slot, held["need"], channel
            piece["rank"], piece["moves"], piece["following"] = NEVER, 1, mover.head[channel]
            mover.head[channel] = count
            count += 1
    for link in range(len(state.room)):
        for base in range(0, len(mover.head), LANES):
            room = lanes.load(state.room, (link, base))
            lanes.store(mover.soft, (link, base), room)
            lanes.store(mover.reach, (link, base), room * 0)
    _coarsen(state, mover)
    return count


@inlined
def _least(
    rows: NDArray[np.int32], start: int, stop: int, base: int, least: Vector[int]
) -> Vector[int]:
    for row in range(start, stop):
        short_loop()
        least = lanes.minimum(least, lanes.load_wide(rows, (row, base)))
    return least


@outlined
def _coarsen(state: State, mover: Mover) -> None:
    for group in range(len(state.room) // _GROUP):
        for base in range(0, len(mover.head), WIDE):
            start = group * _GROUP
            least = lanes.load_wide(mover.soft, (start, base))
            lanes.store(
                mover.coarse,
                (group, base),
                _least(mover.soft, start + 1, start + _GROUP, base, least),
            )


@outlined
def rank_pieces(state: State, mover: Mover, count: int, rank: int, most: int) -> bool:
    """Give `rank` to each piece that at most so many moves can move. Returns whether any got it."""
    for number in range(1, count):
        piece = mover.pieces[number]
        if piece["rank"] == NEVER:
            moves, target = cheapest_channel(state, mover, number, rank, most - 1)
            if moves != NEVER:
                piece["rank"], piece["moves"], piece["target"] = rank, moves + 1, target
    found = False
    for number in range(1, count):
        piece = mover.pieces[number]
        if piece["rank"] == rank:
            found = True
            for link in range(piece["first"], piece["last"]):
                short_loop()
                cell = natural(link), natural(piece["channel"])
                mover.soft[cell] += piece["need"]
                mover.reach[cell] = max(mover.reach[cell], piece["last"])
    _coarsen(state, mover)
    return found


@inlined
def _with_soft_room(mover: Mover, piece: Piece, base: int) -> int:
    """Return the mask of the WIDE channels from `base` on where `soft` holds the piece."""
    first, last, need = natural(piece["first"]), natural(piece["last"]), piece["need"]
    low, high = (first + _GROUP - 1) // _GROUP, last // _GROUP
    least = _least(mover.coarse, low, high, base, lanes.load_wide(mover.soft, (first, base)))
    if not lanes.at_least(least, need):
        return 0
    least = _least(mover.soft, first + 1, min(low * _GROUP, last), base, least)
    return lanes.at_least(_least(mover.soft, max(high, low) * _GROUP, last, base, least), need)


@inlined
def _fewest_pieces(state: State, mover: Mover, piece: Piece, base: int) -> Vector[int]:
    """Return how many ranked pieces it takes to cross every link that lacks room for this one."""
    count = crossed = lanes.load_wide(state.group, base) * 0
    for link in range(piece["first"], piece["last"]):
        short_loop()
        lacks = lanes.load_wide(state.room, (link, base)) - piece["need"]
        anew = (lacks & (crossed - (link + 1))) >> 31  # -1 where both are negative, else 0
        crossed = lanes.maximum(crossed, lanes.load_wide(mover.reach, (link, base)) & anew)
        count = count - anew
    return count


@outlined
def cheapest_channel(
    state: State, mover: Mover, number: int, rank: int, most: int
) -> tuple[int, int]:
    """Return the fewest moves below `rank` that make room for a piece elsewhere, and where.

    If that is over the `most`, they are NEVER.
    """
    piece, limit = mover.pieces[natural(number)], state.counts[0]["limit"]
    fewest, best = NEVER, NONE
    # A piece that the lower ranks could not help needs one of the last, which takes so many more.
    more = (rank - 2) * (number > 0)
    for base in range(0, limit, WIDE):
        hopeful = _with_soft_room(mover, piece, base)
        if hopeful and rank > 1:
            hopeful &= ~lanes.at_least(_fewest_pieces(state, mover, piece, base), most - more + 1)
        while hopeful:
            channel = base + lanes.first_bit(hopeful)
            hopeful &= hopeful - 1
            if channel >= limit:
                break
            if channel == piece["channel"] or (number == 0 and mover.tried[channel]):
                continue
            if rank == 1:
                return 0, channel
            moves, _ = clearing(state, mover, number, channel, rank, most)
            if moves != NEVER:
                fewest, best, most = moves, channel, moves - 1
            if number and fewest < rank:  # it has no lower rank, so no channel takes fewer
                return fewest, best
    return fewest, best


@outlined
def clearing(
    state: State, mover: Mover, number: int, channel: int, rank: int, most: int
) -> tuple[int, int]:
    """Return the moves that make room for a piece on a channel, and the first piece to move.

    Greedily, each next one is that which relieves the most for its moves. Over the `most`, they
    are NEVER.
    """
    piece, short, summed = mover.pieces[natural(number)], mover.short, mover.summed
    first, last, need = natural(piece["first"]), natural(piece["last"]), piece["need"]
    lacking = summed[first] = 0
    for link in range(first, last):
        short_loop()
        lack = max(need - state.room[natural(link), natural(channel)], 0)
        lacking += lack
        short[natural(link)], summed[natural(link + 1)] = lack, lacking
    moves, leader = 0, NONE
    while lacking:
        # No later piece relieves more for its moves, so this one must be enough at its rate.
        best, best_relief, best_moves = NONE, lacking * 2 - 1, (most - moves) * 2
        other = mover.head[channel]
        while other != NONE:
            own = mover.pieces[natural(other)]
            own["counted"] &= moves > 0
            start = natural(min(max(own["first"], first), last))
            stop = natural(max(min(own["last"], last), start))
            relief = min(summed[stop] - summed[start], own["need"] * (stop - start))  # at most
            relief *= (own["rank"] < rank) & (not own["counted"])
            if relief * best_moves > best_relief * own["moves"]:
                relief = 0
                for link in range(start, stop):
                    short_loop()
                    relief += min(short[natural(link)], own["need"])
                if relief * best_moves > best_relief * own["moves"]:
                    best, best_relief, best_moves = other, relief, own["moves"]
            other = own["following"]
        if best == NONE or moves + best_moves > most:
            return NEVER, NONE
        own = mover.pieces[natural(best)]
        own["counted"], leader = True, leader if moves else best
        moves, lacking = moves + best_moves, 0
        for link in range(first, last):
            short_loop()
            relief = own["need"] * (own["first"] <= link < own["last"])
            lack = max(short[natural(link)] - relief, 0)
            lacking += lack
            short[natural(link)], summed[natural(link + 1)] = lack, lacking
    return moves, leader
