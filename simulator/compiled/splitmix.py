"""Random numbers by index, so that compiled code keeps no generator."""

import numpy as np

from simulator.compiled.kernels import inlined


@inlined
def scramble(key: int, index: int) -> int:
    """Return item `index` of the SplitMix64 sequence that starts at `key`, as 63 bits."""
    mixed = np.uint64(key) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


def key_of(*numbers: int) -> int:
    """Return a start for `scramble`, far from that of any other numbers."""
    return int(np.random.SeedSequence(numbers).generate_state(1, np.uint64)[0] >> np.uint64(2))
