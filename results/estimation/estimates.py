"""The metrics of a measurement, with their intervals."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from results.context import Context
from results.estimation import statistics
from results.estimation.measurement import BATCHES, Floats, Measurement
from results.estimation.statistics import Estimate, ratio

#: Each metric is a ratio of two sums.
METRICS = {
    "blocking": ("blocked", "requests"),
    "bandwidth_blocking": ("refused", "asked"),
    "utilization": ("carried_area", "available_area"),
    "channels_used": ("used_area", "duration"),
    "lower_bound": ("bound_area", "duration"),
}

LONG_WARMUP = 200  # in memories


class Estimates:
    least_growth = 1.5  # of a run that is not yet precise

    def __init__(self, measurement: Measurement, context: Context) -> None:
        self.measurement = measurement
        self.context = context
        self.requests: int = round(measurement.totals["requests"].sum())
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

    def bandwidth_blocking(self, level: float = 0.95) -> Estimate:
        mean, errors = self.mean("bandwidth_blocking"), self.residuals("bandwidth_blocking")
        if errors is None:
            return statistics.around(mean, None)
        trials = ratio(mean * (1 - mean), statistics.variance_of_mean(errors))
        if self.blocked < statistics.FEW_BLOCKED or not trials:
            trials = min(trials or np.inf, self.requests / self._clustering)
        low, high = statistics.share_interval(mean, trials, len(errors), level)
        return {"mean": mean, "low": float(low), "high": float(high)}

    def tallies(self, table: str) -> Floats:
        """Return one of the measurement's tables. Its rows may be added, and given to `shares`."""
        tallies: Floats = getattr(self.measurement, table)
        return tallies

    def asked_for(self, tallies: Floats) -> NDArray[np.intp]:
        """Return the rows of which anything is known."""
        return np.flatnonzero(tallies[:, 0])

    def mean_bandwidths(self, tallies: Floats) -> Floats:
        return tallies[:, 2] / tallies[:, 0]

    def bandwidth_shares(self, tallies: Floats) -> Floats:
        return tallies[:, 3] / np.where(tallies[:, 2] > 0, tallies[:, 2], 1.0)

    def cause(self, name: str) -> float:
        """Return the share of the blocks that the measurement counts under this name."""
        return ratio(getattr(self.measurement, name), self.blocked)

    def splitting(self) -> dict[str, Any] | None:
        """Return what the summary says of the splitting, if there was any."""
        return None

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
        pair, found = self._worst(self.tallies("by_pair"), level)
        line = self.context.line
        ends = [None] * 2 if pair is None else [line.names[n] for n in divmod(pair, line.nodes)]
        return {"source": ends[0], "target": ends[1]} | found

    def worst_bandwidth(self, level: float = 0.95) -> Estimate:
        band, found = self._worst(self.tallies("by_bandwidth"), level)
        return {
            "up_to": None if band is None else float(self.measurement.class_edges[band])
        } | found

    def worst_class(self, level: float = 0.95) -> Estimate:
        names = self.context.classes
        row, found = self._worst(self.tallies("by_class"), level)
        if found["high"] is not None and len(self.asked_for(self.tallies("by_class"))) < len(names):
            found["high"] = 1.0  # of a class that was never seen, nothing is known
        return {"class": None if row is None else names[row]} | found

    def _worst(self, table: Floats, level: float) -> tuple[int | None, Estimate]:
        """Return the row that blocks most, with an interval that allows for the choice."""
        rows = self.asked_for(table)
        if not len(rows):
            return None, self.blocking(level)
        tallies = table[rows]
        shares = self.shares(tallies, level)
        worst = int(shares["mean"].argmax())
        # The highest of many lower bounds needs Bonferroni's correction; of upper bounds, none.
        lows = self.shares(tallies[shares["mean"] > 0], 1 - (1 - level) / len(rows))["low"]
        shares["low"][worst] = lows.max(initial=0 * shares["low"][worst])
        shares["high"][worst] = shares["high"].max()
        return int(rows[worst]), self._one(shares, worst)

    def is_precise(self, precision: float) -> bool:
        """Whether both ends of the blocking interval lie within this share of the mean."""
        found = self.blocking()
        if found["low"] is None or self.blocked < statistics.FEW_BLOCKED or self.is_short:
            return False
        reach = max(found["high"] - found["mean"], found["mean"] - found["low"])
        return bool(reach <= precision * found["mean"])

    def shortfall(self, precision: float) -> float:
        """Return by how much to lengthen the run: an interval narrows with the root of that."""
        blocking = self.blocking()
        reach = (blocking["high"] - blocking["mean"]) / (blocking["mean"] or 1e-30)
        return float(min(max(1.1 * (reach / precision) ** 2, self.least_growth), 4))

    def blocking_doubts(self) -> list[str]:
        if self.batches is None or not 0 < self.blocked < statistics.FEW_BLOCKED:
            return []
        splitting = "--splitting, " * self.context.can_split
        longer = "more --requests, or --precision"
        if self.context.scenario["until"] is not None:  # neither of those gets past it
            longer = "more --replications, or a later --until"
        return [
            f"with only {self.blocked} blocked, the run is too short to trust its blocking. "
            f"Use {splitting}{longer}"
        ]

    @property
    def least_duration(self) -> float:
        """How long each replication must be for its batches to be nearly independent and normal."""
        count, context = len(self.measurement.totals), self.context
        return max(context.least_duration / count, 100 * (context.memory or 0) * (count == 1))

    @property
    def is_short(self) -> bool:
        return bool(self.measurement.totals["duration"].mean() < self.least_duration)

    @property
    def is_blocking_short(self) -> bool:
        """Whether the run that gave the blocking is short."""
        return self.is_short

    @property
    def span(self) -> int:
        """The length of that run, in requests."""
        return self.requests

    @property
    def effort(self) -> int:
        """All requests that went into these estimates."""
        return self.requests

    @property
    def is_lopsided(self) -> bool:
        """Whether a few heavy blocks carry most of the blocking. Plain blocks all weigh alike."""
        return False

    @property
    def misses_rare_events(self) -> bool:
        return bool(self.measurement.totals["duration"].sum() < self.context.least_duration)

    @property
    def stays_correlated(self) -> bool:
        """Whether runs that never forget were cut into batches, or began on too empty a line."""
        context = self.context
        cold = context.scenario["warmup"] < LONG_WARMUP * (context.memory or 0)
        return context.endless_variance and (cold or len(self.measurement.totals) < BATCHES)

    @staticmethod
    def _one(shares: dict[str, NDArray[Any]], row: int) -> Estimate:
        return {k: None if np.isnan(v[row]) else float(v[row]) for k, v in shares.items()}
