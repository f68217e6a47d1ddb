"""Where to draw the connections that share a channel."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

FILL = 0.86  # of a channel's row; the rest sets it off from the next

#: From where to where a piece reaches, and the height of its lower edge.
Piece = tuple[float, float, float]


def stacked(first: Any, last: Any, shares: Any, channels: Any) -> Iterator[tuple[int, list[Piece]]]:
    """Yield each connection's place in the arrays, and its pieces. The first lies lowest.

    Each rests on those below it, so it is cut where their height changes. Whole rectangles would
    not always fit, even though the bandwidths do.
    """
    for channel in np.unique(channels):
        rows = np.flatnonzero(channels == channel).tolist()
        points = np.unique(np.concatenate([first[rows], last[rows]]))
        floor = np.full(len(points) - 1, channel - FILL / 2)
        for row in rows:
            left, right = points.searchsorted([first[row], last[row]])
            steps = left + 1 + np.flatnonzero(np.abs(np.diff(floor[left:right])) > 1e-9)
            yield (
                row,
                [(points[a], points[b], floor[a]) for a, b in pairwise([left, *steps, right])],
            )
            floor[left:right] += FILL * shares[row]
