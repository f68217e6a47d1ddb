"""Random-fit: any channel with room, each as likely as the next.

Empty channels are candidates when channels are limited. Unlimited ones would never be shared, so
there one is opened only when no used channel has room.
"""

import numpy as np

from simulator.assignment import lanes
from simulator.assignment.compiler import inlined
from simulator.assignment.groups import fitting, lowest_free, or_open
from simulator.assignment.lanes import WIDE
from simulator.assignment.state import NONE, POOL, State


@inlined
def random_fit(state: State, first: int, last: int, need: int, may_open: bool) -> tuple[int, int]:
    counts = state.counts[0]
    candidates = counts["limit"] - counts["used"] if may_open and counts["limited"] else 0
    for base in range(0, counts["top"], WIDE):
        candidates += lanes.count_bits(fitting(state, base, first, last, need))
    if not candidates:
        return or_open(state, NONE, may_open), POOL
    # Keyed by the connections placed, so that a blocked request leaves no trace here either.
    skip = scramble(counts["key"], counts["placed"]) % candidates
    for base in range(0, counts["top"], WIDE):
        fits = fitting(state, base, first, last, need)
        if skip < lanes.count_bits(fits):
            for _ in range(skip):
                fits &= fits - 1
            return base + lanes.first_bit(fits), POOL
        skip -= lanes.count_bits(fits)
    return lowest_free(state), POOL  # empty channels are all alike


@inlined
def scramble(key: int, index: int) -> int:
    """Return item `index` of the SplitMix64 sequence that starts at `key`, as 63 bits."""
    mixed = np.uint64(key) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]
