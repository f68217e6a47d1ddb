"""Channels as bits. When every request takes over half a channel, a link of one is busy or free.

First-fit then needs no loop over the route, and placing a connection is one operation.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.occupancy import add_load, drop_load
from simulator.channels.state import NONE, POOL, aligned, new_counts, padded
from simulator.compiled import lanes
from simulator.compiled.kernels import inlined
from simulator.compiled.lanes import WIDE

MOST_LINKS = 31


class Masks(NamedTuple):
    """`counts`, `load` and `large` are those of a `State`."""

    counts: NDArray[Any]
    load: NDArray[np.int64]
    large: NDArray[np.int32]
    busy: NDArray[np.int32]  # [channel]: a bit for each link; all are set past the installed ones


def new_masks(links: int, units: int, limit: int) -> Masks:
    busy = aligned((padded(limit, WIDE),), np.int32)
    busy[limit:] = -1
    load, large = aligned((padded(links),), np.int64), aligned((padded(links),), np.int32)
    return Masks(new_counts(units, limit), load, large, busy)


@inlined
def first_fit(
    masks: Masks, memory: None, first: int, last: int, need: int, may_open: bool
) -> tuple[int, int]:
    route = (1 << last) - (1 << first)
    for base in range(0, len(masks.busy), WIDE):
        clear = lanes.equal(lanes.load_wide(masks.busy, base) & route, 0)
        if clear:
            return base + lanes.first_bit(clear), POOL
    return NONE, POOL


@inlined
def place(masks: Masks, channel: int, group: int, first: int, last: int, need: int) -> None:
    counts = masks.counts[0]
    counts["used"] += masks.busy[channel] == 0
    counts["top"] = max(counts["top"], channel + 1)
    masks.busy[channel] += (1 << last) - (1 << first)
    add_load(masks, first, last, need)


@inlined
def release(masks: Masks, channel: int, first: int, last: int, need: int) -> None:
    masks.busy[channel] -= (1 << last) - (1 << first)
    masks.counts[0]["used"] -= masks.busy[channel] == 0
    drop_load(masks, first, last, need)
