"""A greedy policy with a guarantee.

The greedy policy may open a channel only while it holds fewer than twice the highest lower bound
so far. What it cannot place goes to a fallback, on other channels, and so the guarantee is that of
the fallback plus 2.
"""

from typing import Any

from simulator.channels.occupancy import bound_with
from simulator.channels.state import NONE, State

# Set in each policy's copy of `guarded`: see `kernels.bind`.
greedy: Any = None
fallback: Any = None


def guarded(
    state: State, memory: Any, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    counts = state.counts[0]
    held = counts["used"] - counts["used_by_levels"]
    within = held < 2 * counts["highest_bound"] or held < 2 * bound_with(state, first, last, need)
    channel, group = greedy(state, memory, first, last, need, within)
    if channel != NONE:
        return channel, group
    channel, group = fallback(state, None, first, last, need, may_open)
    return channel, group
