"""The metrics of a measurement, with their intervals."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from results import statistics
from results.context import Context
from results.measurement import Floats, Measurement
from results.statistics import Estimate, ratio

#: Each metric is a ratio of two sums.
METRICS = {
    "blocking": ("blocked", "requests"),
    "bandwidth_blocking": ("refused", "asked"),
    "utilization": ("carried_area", "available_area"),
    "channels_used": ("used_area", "duration"),
    "lower_bound": ("bound_area", "duration"),
}


class Estimates:
    def __init__(self, measurement: Measurement, context: Context) -> None:
        self.measurement = measurement
        self.context = context
        self.requests = round(measurement.totals["requests"].sum())
        self.blocked = round(measurement.totals["blocked"].sum())
        self.batches = measurement.batches(context.memory) if context.varies_by_seed else None

    def mean(self, metric: str) -> float:
        top, bottom = METRICS[metric]
        return ratio(self.measurement.totals[top].sum(), self.measurement.totals[bottom].sum())

    def residuals(self, metric: str) -> Floats | None:
        top, bottom = METRICS[metric]
        if self.batches is None:
            return None
        return statistics.residuals(self.batches[top], self.batches[bottom])

    def level(self, metric: str, ceiling: float | None) -> Estimate:
        """Return a mean over time, whose interval stays between 0 and `ceiling`."""
        estimate = statistics.around(self.mean(metric), self.residuals(metric))
        if estimate["low"] is not None:
            estimate["low"] = max(estimate["low"], 0.0)
            estimate["high"] = max(
                min(estimate["high"], float(ceiling or np.inf)), estimate["mean"]
            )
        return estimate

    @cached_property
    def _clustering(self) -> float:
        assert self.batches is not None
        load = self.context.load
        return statistics.clustering(self.batches["blocked"], self.batches["requests"], load)

    def blocking(self, level: float = 0.95) -> Estimate:
        return self._one(self.shares(np.array([[self.requests, self.blocked]], float), level), 0)

    def bandwidth_blocking(self) -> Estimate:
        mean, errors = self.mean("bandwidth_blocking"), self.residuals("bandwidth_blocking")
        if errors is None:
            return statistics.around(mean, None)
        trials = ratio(mean * (1 - mean), statistics.variance_of_mean(errors))
        if self.blocked < statistics.FEW_BLOCKED or not trials:
            trials = min(trials or np.inf, self.requests / self._clustering)
        low, high = statistics.share_interval(mean, trials, len(errors))
        return {"mean": mean, "low": float(low), "high": float(high)}

    def shares(self, tallies: Floats, level: float = 0.95) -> dict[str, NDArray[Any]]:
        """Return the blocking of subsets of the requests. NaN stands for no interval."""
        requests, blocked = tallies[:, 0], tallies[:, 1]
        mean = blocked / np.maximum(requests, 1)
        if self.batches is None:
            return {"mean": mean, "low": mean * np.nan, "high": mean * np.nan}
        # A subset has its share of each burst of blocking, and so only that share of the excess.
        part = np.maximum(blocked / max(self.blocked, 1), requests / max(self.requests, 1))
        trials = requests / (1 + (self._clustering - 1) * part)
        low, high = statistics.share_interval(mean, trials, len(self.batches), level)
        return {"mean": mean, "low": low, "high": high}

    def worst_pair(self, level: float = 0.95) -> Estimate:
        """Return the highest blocking of any pair, with an interval that allows for the choice."""
        pairs = np.flatnonzero(self.measurement.by_pair[:, 0])
        if not len(pairs):
            return {"source": None, "target": None} | self.blocking(level)
        tallies = self.measurement.by_pair[pairs]
        shares = self.shares(tallies, level)
        worst = int(shares["mean"].argmax())
        # The highest of many lower bounds needs Bonferroni's correction; of upper bounds, none.
        lows = self.shares(tallies[tallies[:, 1] > 0], 1 - (1 - level) / len(pairs))["low"]
        shares["low"][worst] = lows.max(initial=0 * shares["low"][worst])
        shares["high"][worst] = shares["high"].max()
        line = self.context.line
        first, last = divmod(int(pairs[worst]), line.nodes)
        return {"source": line.names[first], "target": line.names[last]} | self._one(shares, worst)

    def is_precise(self, precision: float) -> bool:
        """Whether both ends of the blocking interval lie within this share of the mean."""
        found = self.blocking()
        if found["low"] is None or self.blocked < statistics.FEW_BLOCKED or self.is_short:
            return False
        reach = max(found["high"] - found["mean"], found["mean"] - found["low"])
        return bool(reach <= precision * found["mean"])

    @property
    def is_short(self) -> bool:
        """Whether a single steady run is too short for its batches to be independent."""
        totals, memory = self.measurement.totals, self.context.memory
        return len(totals) == 1 and memory is not None and totals["duration"][0] < 100 * memory

    @staticmethod
    def _one(shares: dict[str, NDArray[Any]], row: int) -> Estimate:
        return {k: None if np.isnan(v[row]) else float(v[row]) for k, v in shares.items()}
