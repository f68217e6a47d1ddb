"""Compiled code cannot be interrupted, so it is given its work in short slices."""

import time

_SLICE_SECONDS = 0.05


class Pace:
    """Finds how many steps fill a slice. No result may depend on it."""

    def __init__(self) -> None:
        self._steps = 16
        self._started = 0.0

    def begin(self) -> int:
        """Return the number of steps to take now."""
        self._started = time.perf_counter()
        return self._steps

    def end(self) -> None:
        """Note that all of those steps were taken."""
        fitting = self._steps * _SLICE_SECONDS / max(time.perf_counter() - self._started, 1e-6)
        self._steps = max(1, min(int(fitting), 4 * self._steps))
