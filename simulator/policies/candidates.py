"""What the loss policies share: finding the channel with room whose value drops least.

Few channels have room. They are copied side by side, to be valued LANES at a time.
"""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from simulator.channels.groups import fitting, past_full
from simulator.channels.state import NONE, State, aligned
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import hole, inlined_with
from simulator.compiled.lanes import LANES, WIDE, Vector

TIE = 1 - 1e-12  # losses that differ only by the rounding of floats are equal


class HasCandidates(Protocol):
    """The memory of a loss policy."""

    @property
    def candidates(self) -> NDArray[np.int32]:
        """[link, lane]: their room; then a row of their channels."""


_Memory = TypeVar("_Memory", bound=HasCandidates, contravariant=True)


class Losses(Protocol[_Memory]):
    """Return how much each of the first `count` candidates would drop in value with the request.

    The other lanes may hold anything. It changes only scratch space in the memory, and not the
    candidates. Each loss policy has its own.
    """

    def __call__(
        self, state: State, memory: _Memory, count: int, first: int, last: int, need: int, /
    ) -> Vector[float]: ...


losses: Losses[HasCandidates] = hole()


def cheapest_by(
    losses: Losses[_Memory], label: str
) -> Callable[[State, _Memory, int, int, int], int]:
    """Return `cheapest`, compiled around a policy's values."""
    return inlined_with(cheapest, label, losses=losses)


def new_candidates(links: int) -> NDArray[np.int32]:
    return aligned((links + 1, LANES), np.int32)


def cheapest(state: State, memory: HasCandidates, first: int, last: int, need: int) -> int:
    """Return it, or NONE. An empty channel is no candidate."""
    links, top = len(state.room), state.counts[0]["top"]
    best, best_loss, base, fits = NONE, 1e300, -WIDE, 0
    while base < top:
        count = 0
        while count < LANES and base < top:
            if not fits:
                base = past_full(state, state.room_hint, base + WIDE, first, last, need)
                fits = fitting(state, base, first, last, need) if base < top else 0
                continue
            channel = natural(base + lanes.first_bit(fits))
            for link in range(links):
                memory.candidates[link, natural(count)] = state.room[link, channel]
            memory.candidates[links, natural(count)] = channel
            count += 1
            fits &= fits - 1
        if count == 1 and best == NONE:
            best = memory.candidates[links, 0]
        elif count:
            drops = losses(state, memory, count, first, last, need)
            better = ~lanes.at_least(drops, best_loss * TIE) & ((1 << count) - 1)
            while better:
                lane = lanes.first_bit(better)
                best, best_loss = memory.candidates[links, lane], lanes.lane(drops, lane)
                better &= (better - 1) & ~lanes.at_least(drops, best_loss * TIE)
    return best
