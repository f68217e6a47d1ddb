"""The compiled side of a policy written in Python: it takes the channel that was checked there."""

from simulator.assignment.compiler import inlined
from simulator.assignment.state import POOL, State


@inlined
def given(state: State, first: int, last: int, need: int, may_open: bool) -> tuple[int, int]:
    return state.counts[0]["given"], POOL
