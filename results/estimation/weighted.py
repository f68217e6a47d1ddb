"""Blocking from splitting, where each block has a weight. All else is the main run's.

A trunk is cut into stretches, each many memories long. A stretch's blocks, those of its copies
included, are nearly independent of any other's. Bandwidths are in channels.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from results.context import Context
from results.estimation import statistics
from results.estimation.estimates import Estimates
from results.estimation.measurement import Floats, Measurement
from results.estimation.statistics import Estimate, ratio

#: The columns that follow a table's own tallies. The rest are its blocks in each batch.
_REQUESTS, _ASKED, _MISSED, _REFUSED, _BATCHES = range(4, 9)

FEWEST_STRETCHES = 40
_CAUTION = 1.2  # on the variance: a run stops when that seems low, and so is apt to flatter it
_FEW, _TOO_MUCH = 3, 0.3  # so many stretches may not carry over this share of the estimate


@dataclass(frozen=True)
class Weighted:
    """The blocks of all trunks. Each stretch belongs to one of a few batches, too."""

    stretches: Floats  # [stretch]: its requests, and the weights of its blocks and their bandwidth
    batches: Floats  # [batch]: its requests
    offered: Mapping[str, Floats]  # by table, [row]: its share of requests, and that x bandwidth
    blocked: Mapping[str, Floats]  # by table, [row]: the bandwidth's weight; then blocks by batch
    missed: Mapping[
        str, Floats
    ]  # by table, [row]: the weight of blocks that may not have been seen
    grain: float  # the weight of a usual block; with none, the most that could have been missed
    causes: tuple[float, float]  # `fragmented` and `crosstalk_blocks`, by weight
    is_long: bool  # enough for the traffic's slowest time scale
    facts: Mapping[str, int]  # for the summary


class WeightedEstimates(Estimates):
    least_growth = 1.2

    def __init__(self, measurement: Measurement, context: Context, weighted: Weighted) -> None:
        super().__init__(measurement, context)
        self.weighted = weighted
        self._lengths, self._blocks, self._refused = weighted.stretches.T
        self._length = float(self._lengths.sum()) or 1.0
        self._bandwidth = float(weighted.offered["by_class"][:, 1].sum())
        self._missed = float(weighted.missed["by_class"].max())

    @cached_property
    def largest_share(self) -> float:
        """The share of the estimate that the few heaviest stretches carry."""
        return ratio(np.sort(self._blocks)[-_FEW:].sum(), self._blocks.sum())

    @property
    def is_lopsided(self) -> bool:
        return self.largest_share > _TOO_MUCH

    @property
    def is_blocking_short(self) -> bool:
        return not self.weighted.is_long

    @property
    def span(self) -> int:
        return round(self._length)

    @property
    def effort(self) -> int:
        return self.requests + self.weighted.facts["requests"]

    def splitting(self) -> dict[str, Any]:
        return {**self.weighted.facts, "largest_share": self.largest_share}

    def mean(self, metric: str) -> float:
        if metric == "blocking":
            return float(self._blocks.sum() / self._length)
        if metric == "bandwidth_blocking":
            return ratio(self._refused.sum(), self._length * self._bandwidth)
        return super().mean(metric)

    def residuals(self, metric: str) -> Floats | None:
        """No batch of another run has the same traffic as one of these."""
        return None if "blocking" in metric else super().residuals(metric)

    def cause(self, name: str) -> float:
        weight = self.weighted.causes[name == "crosstalk_blocks"]
        return min(ratio(weight, self._blocks.sum()), 1.0)

    def blocking(self, level: float = 0.95) -> Estimate:
        return self._of(self._blocks, self._missed, level)

    def bandwidth_blocking(self, level: float = 0.95) -> Estimate:
        mean = self._bandwidth or 1
        return self._of(self._refused / mean, self._missed / mean, level)

    def _of(self, sums: Floats, missed: float, level: float) -> Estimate:
        lump, freedom = self._lump(sums)
        whole = sums.sum(keepdims=True)
        return self._one(_interval(whole, missed, lump, self._length, freedom, level), 0)

    def _lump(self, sums: Floats) -> tuple[float, float]:
        """Return the weight that comes at a time, as it were, and how well that is known."""
        if len(sums) < 2 or not sums.any():
            return max(self.weighted.grain, sums.sum()), FEWEST_STRETCHES
        squares = (sums - sums.sum() * self._lengths / self._length) ** 2
        variance = squares.sum() * len(sums) / (len(sums) - 1)
        # Satterthwaite: a variance that rests on a few stretches has few degrees of freedom.
        freedom = 2 * ratio(squares.sum() ** 2, len(sums) * squares.var()) or len(sums)
        return max(variance / sums.sum(), self.weighted.grain), min(freedom, len(sums) - 1)

    def tallies(self, table: str) -> Floats:
        expected = self.weighted.offered[table] * self._length
        missed, blocked = self.weighted.missed[table], self.weighted.blocked[table]
        return np.column_stack([super().tallies(table), expected, missed, blocked])

    def asked_for(self, tallies: Floats) -> NDArray[np.intp]:
        doubtful = tallies[:, _REQUESTS] * tallies[:, _MISSED]
        return np.flatnonzero(tallies[:, 0] + tallies[:, _REFUSED] + doubtful)

    def mean_bandwidths(self, tallies: Floats) -> Floats:
        own = np.where(tallies[:, :1] > 0, tallies[:, [0, 2]], tallies[:, [_REQUESTS, _ASKED]])
        return np.asarray(own[:, 1] / own[:, 0])

    def bandwidth_shares(self, tallies: Floats) -> Floats:
        return np.asarray(tallies[:, _REFUSED] / tallies[:, _ASKED].clip(1e-300)).clip(0, 1)

    def shares(self, tallies: Floats, level: float = 0.95) -> dict[str, NDArray[Any]]:
        """A row's batches tell how its blocks come in lumps, compared with those of all rows."""
        lump, freedom = self._lump(self._blocks)
        whole = self._lumps(self.weighted.blocked["by_class"][:, 1:].sum(0, keepdims=True))[0]
        own = self._lumps(tallies[:, _BATCHES:]) * ratio(lump, whole)
        weights, requests, grain = (
            tallies[:, _BATCHES:].sum(1),
            tallies[:, _REQUESTS],
            self.weighted.grain,
        )
        # One that has seen few or none has at least its share of a lump.
        part = np.maximum(requests / self._length, weights / (self._blocks.sum() or 1))
        lumps = np.maximum(own, grain + (lump - grain) * part.clip(0, 1))
        missed = tallies[:, _MISSED].clip(max=self._missed)  # rows may have been added
        return _interval(weights, missed, lumps, requests, freedom, level)

    def _lumps(self, batches: Floats) -> Floats:
        sums = batches.sum(1)
        errors = batches - sums[:, None] * self.weighted.batches / self._length
        return np.asarray((errors**2).sum(1) / sums.clip(1e-300))

    def is_precise(self, precision: float) -> bool:
        found = self.blocking()
        reach = max(found["high"] - found["mean"], found["mean"] - found["low"])
        return bool(
            self.weighted.is_long and not self.is_lopsided and reach <= precision * found["mean"]
        )

    def blocking_doubts(self) -> list[str]:
        doubts = []
        if self.is_lopsided:
            doubts.append(
                f"a few copies carry {self.largest_share:.0%} of the estimate, so the blocking may "
                "be far higher than its interval says. Raise --max-requests"
            )
        if not self.weighted.is_long:
            doubts.append(
                "the splitting was too short for the slowest time scale of this traffic, or for "
                "its rarest requests, so its interval may be too narrow. Raise --max-requests"
            )
        return doubts


def _interval(
    weights: Floats, missed: Floats | float, lumps: Any, requests: Any, freedom: float, level: float
) -> dict[str, NDArray[Any]]:
    """Return Fay and Feuer's gamma bounds for sums of weights, as shares of the requests.

    As in `statistics.share_interval`, the lumps grow by (t / z)^2, since they were estimated.
    """
    from scipy.special import gammaincinv, ndtri

    tail = (1 - level) / 2
    lumps = lumps * _CAUTION * (statistics.student(max(freedom, 1) + 1, level) / ndtri(tail)) ** 2
    count, requests = weights / lumps, np.maximum(requests, 1e-300)
    low, high = gammaincinv(count.clip(1e-9), tail), gammaincinv(count + 1, 1 - tail)
    ends = {
        "mean": weights,
        "low": np.where(low > 1e-3 * count, low * lumps, 0),
        "high": high * lumps + missed,
    }
    return {name: np.minimum(end, requests) / requests for name, end in ends.items()}
