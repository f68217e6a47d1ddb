"""The compiled side of a policy written in Python: it takes the channel that was checked there."""

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import POOL, State
from simulator.compiled.kernels import inlined


def new_memory(*_: object) -> NDArray[np.int64]:
    """Its memory is the choice."""
    return np.zeros(1, np.int64)


@inlined
def given(
    state: State, memory: NDArray[np.int64], first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    return memory[0], POOL


@inlined
def observe(memory: object, units: int, length: int, need: int) -> None:
    """Like most policies, it learns nothing from a request."""
