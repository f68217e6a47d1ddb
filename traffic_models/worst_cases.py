"""Inputs that defeat online policies. Each is a list of (start, end, bandwidth), half-open."""

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from typing import Any

from topologies.errors import InputError


def first_fit_trap(channels: int) -> list[tuple[int, int, float]]:
    """Return 2^(`channels` - 1) requests that take first-fit to `channels`, where 2 suffice."""
    if not 1 <= channels <= 20:
        raise InputError(f"the trap is built for 1 to 20 channels, not {channels}")
    requests: list[tuple[int, int, float]] = []
    thin = 1 / 1000  # all the thin requests over one link must fit one channel

    def force_full(channel: int, left: int) -> int:
        """Put a full request on `channel`, using links from `left` on; return its link."""
        starts = []
        for lower in range(channel - 1, 0, -1):
            # The thin request for `lower` starts here, and crosses full ones on all below it.
            starts.append(left)
            left = crossings(lower, left)
        # Emitted last to first, so that each thin request finds its blockers in place.
        requests.extend((start, left + 1, thin) for start in reversed(starts))
        requests.append((left, left + 1, 1.0))
        return left

    def crossings(channel: int, left: int) -> int:
        for lower in range(1, channel):
            left = force_full(lower, left) + 1
        return left

    force_full(channels, 0)
    return requests


def adaptive_adversary(
    clique: int, assign: Callable[[Any, Any, float], int]
) -> list[tuple[Fraction, Fraction, float]]:
    """Drive any online policy to 3 x `clique` - 2 channels, with at most `clique` overlapping.

    `assign(start, end, bandwidth)` places one full request and returns its channel, as
    `simulator.OnlineColoring.add` does. Returns the requests in the order they were made.
    """
    if not 1 <= clique <= 5:
        raise InputError(f"the adversary is built for cliques of 1 to 5, not {clique}")
    requests: list[tuple[Fraction, Fraction, float]] = []

    def offer(start: Fraction, end: Fraction) -> int:
        requests.append((start, end, 1.0))
        return assign(start, end, 1.0)

    def force(size: int, left: Fraction, right: Fraction) -> set[int]:
        """Return 3 x `size` - 2 or more channels, all used strictly inside (left, right)."""
        if size == 1:
            return {offer((2 * left + right) / 3, (left + 2 * right) / 3)}
        # Repeat the smaller game side by side. Either the copies' channels add up to enough,
        # or four copies come to share 3 x size - 5 of them.
        used: set[int] = set()
        places: dict[tuple[int, ...], list[tuple[Fraction, ...]]] = {}
        copy = 0
        while True:
            # Each copy is followed by a gap, which stays empty until `three_more`.
            start, end, gap_end = (right - (right - left) / (2 * copy + n) for n in (2, 3, 4))
            copy += 1
            channels = force(size - 1, start, end)
            used |= channels
            if len(used) >= 3 * size - 2:
                return used
            for shared in combinations(sorted(channels), 3 * size - 5):
                places.setdefault(shared, []).append((start, end, gap_end))
                if len(places[shared]) == 4:
                    return used | three_more(places[shared])

    def three_more(places: list[tuple[Fraction, ...]]) -> set[int]:
        """Force three channels that the four copies lack. Two new requests meet only in a gap."""
        (start, a_end, a_gap), (_, b_end, b_gap), (_, c_end, c_gap), (_, end, _) = places
        first, last = offer(start, a_gap), offer(c_end, end)
        if first != last:
            return {first, last, offer(a_end, c_gap)}
        return {first, offer(a_end, b_gap), offer(b_end, c_gap)}

    force(clique, Fraction(0), Fraction(1))
    return requests
