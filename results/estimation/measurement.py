"""The raw counts of one or more replications. Bandwidths are in channels."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

BATCHES = 30

#: What adds up over periods. An area is an integral over time; `carried` is the mean over links.
SUMS = (
    "duration",
    "requests",
    "blocked",
    "asked",
    "refused",
    "used_area",
    "bound_area",
    "carried_area",
    "available_area",  # of the channels that utilization is measured against
)
TOTAL = np.dtype(
    [(name, np.float64) for name in SUMS]
    + [(name, np.int64) for name in ("used", "bound", "final_used", "final_bound")]
)


@dataclass(frozen=True)
class Measurement:
    """Tallies have the columns requests, blocked, bandwidth asked and bandwidth refused."""

    totals: NDArray[Any]  # of TOTAL, one for each replication
    pooled: NDArray[Any]  # of TOTAL: the batches of all, while there are few replications
    by_pair: Floats  # [first x nodes + last]: tallies
    by_bandwidth: Floats  # [class]: tallies
    by_class: Floats  # [service class]: tallies
    by_type: Floats  # [type]: tallies, and last of the requests that none serves; or empty
    class_edges: Floats
    areas: Floats  # [channel, link]: carried bandwidth x time
    # The rest is of the first replication alone.
    times: Floats  # when each period starts
    periods: NDArray[Any]  # of TOTAL, and the small and large classes; the last is the final state
    link_areas: Floats  # [period, link]
    connections: NDArray[Any]  # those that are live at `moment`
    moment: float
    # These are of all replications again.
    moves: int = 0
    fragmented: int = 0  # blocks at which every link had enough free slots, less the next
    crosstalk_blocks: int = 0  # with crosstalk, those at which some place had room

    def plus(self, other: "Measurement") -> "Measurement":
        """Return this measurement with the replications of `other` added."""
        areas = np.zeros((max(len(self.areas), len(other.areas)), self.areas.shape[1]))
        for part in (self.areas, other.areas):
            areas[: len(part)] += part
        return replace(
            self,
            totals=np.concatenate([self.totals, other.totals]),
            pooled=np.concatenate([self.pooled, other.pooled])[: BATCHES**2],
            by_pair=self.by_pair + other.by_pair,
            by_bandwidth=self.by_bandwidth + other.by_bandwidth,
            by_class=self.by_class + other.by_class,
            by_type=self.by_type + other.by_type,
            areas=areas,
            moves=self.moves + other.moves,
            fragmented=self.fragmented + other.fragmented,
            crosstalk_blocks=self.crosstalk_blocks + other.crosstalk_blocks,
        )

    def batches(self, memory: float | None) -> NDArray[Any] | None:
        """Return nearly independent sums, or None when one run has no steady state to cut up."""
        if len(self.totals) > 1:
            return self.totals if memory is None or len(self.totals) >= BATCHES else self.pooled
        if memory is None or len(self.periods) < 2:
            return None
        return cut_into_batches(self.periods, memory, fewest=10)


def cut_into_batches(periods: NDArray[Any], memory: float | None, fewest: int) -> NDArray[Any]:
    """Return the sums over equal times, each 20 memories long if the run allows that."""
    ends = np.append(0.0, periods["duration"].cumsum())
    count = int(np.clip(ends[-1] / (20 * memory), fewest, BATCHES)) if memory else fewest
    cuts = np.linspace(0, ends[-1], count + 1)[:-1]
    batches = np.zeros(count, TOTAL)
    for name in SUMS:
        running = np.append(0.0, periods[name].cumsum())
        batches[name] = np.diff(np.interp(cuts, ends, running), append=running[-1])
    return batches
