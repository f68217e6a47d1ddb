"""Narayanaswamy's algorithm: three separate sets of levels.

Without departures they take at most 4, 3 and 3 times the optimum, so 10 times in all.
"""

from simulator.assignment.compiler import inlined
from simulator.assignment.levels import by_level
from simulator.assignment.state import LARGE, MEDIUM, THIN, State


@inlined
def narayanaswamy(
    state: State, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    units = state.counts[0]["units"]
    ladder = THIN if 4 * need <= units else MEDIUM if 2 * need <= units else LARGE
    return by_level(state, ladder, first, last, need)
