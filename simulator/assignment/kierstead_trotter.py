"""Kierstead and Trotter's algorithm: levels with unit weights, whatever the bandwidth.

Without departures it takes at most 3w - 2 channels, where w connections share the busiest link.
"""

from simulator.assignment.compiler import inlined
from simulator.assignment.levels import by_level
from simulator.assignment.state import LARGE, State


@inlined
def kierstead_trotter(
    state: State, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    return by_level(state, LARGE, first, last, need)
