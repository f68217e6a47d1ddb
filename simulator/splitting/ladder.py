"""Where the thresholds lie, from all that the rounds so far have seen."""

import numpy as np
from numpy.typing import NDArray

from simulator.splitting.outlook import BINS
from simulator.splitting.trunk import FLAT, Round

_ENOUGH_VISITS = 24
_ENOUGH_BLOCKS = 60


def _tails(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values[::-1].cumsum()[::-1]


class Ladder:
    """A round counts in a bin by how closely it looked there: its length times its paths."""

    def __init__(self, deepest: int, load: float) -> None:
        self.levels = FLAT
        self._deepest, self._load = deepest, load
        self._effort, self._visits, self._seen, self._blocks = np.zeros((4, BINS))
        self._looks = np.zeros(BINS)
        self.blocks = 0

    @property
    def thresholds(self) -> int:
        return int(self.levels[-1])

    @property
    def is_complete(self) -> bool:
        return self.thresholds == self._deepest

    def learn(self, found: Round) -> None:
        """Take in a round that ran on the present `levels`."""
        paths = 2.0**self.levels
        self._effort += found.length * paths
        self._looks += found.visits[:, 0].sum() * paths
        self._visits += found.visits[:, 0] * paths
        self._seen += found.visits[:, 1]
        weights = 0.5 ** found.blocks["level"]
        self._blocks += np.bincount(found.blocks["bin"], weights, BINS) * paths
        self.blocks += len(weights)

    def adjust(self) -> None:
        """Each threshold halves the time spent above it, as long as the blocks lie above it too."""
        known = max(int((_tails(self._seen) >= _ENOUGH_VISITS).sum()), 1)
        above = _tails(self._visits / self._looks)[:known]
        above /= above[0]
        # The higher a path is, the sooner it rises or falls, and the less time a level needs.
        time = 1 / (1 - 0.15 * np.log(above))
        paths = time / above
        if self.blocks >= _ENOUGH_BLOCKS:
            blocking = _tails(self._blocks / self._effort)[:known]
            share = blocking / blocking[0]
            # Where the blocks are, a level also needs the time to see some.
            waiting = (1 - share) * above / blocking.clip(1e-300) / max(self._load, 1)
            paths = share / above * np.sqrt(time**2 + waiting)
        levels = np.maximum.accumulate(np.log2(paths.clip(1))).clip(0, self._deepest)
        self.levels = np.pad(levels.astype(np.int64), (0, BINS - known), "edge")
