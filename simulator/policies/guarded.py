"""A greedy policy with a guarantee.

The greedy policy may open a channel only while it holds fewer than twice the highest lower bound
so far. What it cannot place goes to Narayanaswamy's algorithm, on other channels. Without
departures that is at most 2 + 10 times the optimum.
"""

from typing import Any

from simulator.channels.occupancy import bound_with
from simulator.channels.state import NONE, State
from simulator.policies.narayanaswamy import narayanaswamy

greedy: Any = None  # set in each policy's copy of `guarded`: see `kernels.bind`


def guarded(
    state: State, memory: Any, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    counts = state.counts[0]
    held = counts["used"] - counts["used_by_levels"]
    within = held < 2 * counts["highest_bound"] or held < 2 * bound_with(state, first, last, need)
    channel, group = greedy(state, memory, first, last, need, within)
    if channel != NONE:
        return channel, group
    return narayanaswamy(state, None, first, last, need, may_open)
