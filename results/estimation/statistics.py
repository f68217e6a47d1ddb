"""Confidence intervals from batches, for output that is correlated in time."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Estimate = dict[str, Any]  # mean, low and high; the last two are None when there is no interval
Floats = NDArray[np.float64]

FEW_BLOCKED = 50  # below this many, the batches say little about how blocking clusters


def student(batches: float, level: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(batches - 1, (1 + level) / 2))


def ratio(top: float, bottom: float) -> float:
    return float(top / bottom) if bottom else 0.0


def residuals(tops: Floats, bottoms: Floats) -> Floats:
    """Return each batch's linearized contribution to the error of sum(tops) / sum(bottoms)."""
    return (tops - ratio(tops.sum(), bottoms.sum()) * bottoms) / (float(bottoms.mean()) or 1.0)


def variance_of_mean(values: Floats) -> float:
    return float(values.var(ddof=1) / len(values))


def around(mean: float, errors: Floats | None) -> Estimate:
    """Return the 95% Student interval around `mean`, given the batches' `residuals`."""
    if errors is None:
        return {"mean": mean, "low": None, "high": None}
    margin = student(len(errors), 0.95) * math.sqrt(variance_of_mean(errors))
    return {"mean": mean, "low": mean - margin, "high": mean + margin}


def clustering(blocked: Floats, requests: Floats, load: float | None) -> float:
    """Return how many times the variance of the blocking exceeds that of independent requests.

    Blocking comes in bursts. With too few to measure that, assume 1 + sqrt(load): somewhat more
    than a single link shows where blocking is rare.
    """
    share = ratio(blocked.sum(), requests.sum())
    independent = ratio(share * (1 - share), requests.sum())
    measured = ratio(variance_of_mean(residuals(blocked, requests)), independent)
    assumed = 1 + math.sqrt(load or 0) if blocked.sum() < FEW_BLOCKED else 1.0
    return max(measured, assumed)


def share_interval(
    shares: ArrayLike, trials: ArrayLike, batches: int, level: float = 0.95
) -> tuple[Floats, Floats]:
    """Return Clopper-Pearson bounds for shares seen in this many effectively independent trials.

    The trials are cut by (z / t)^2, as Korn and Graubard do, since a few batches gave their number.
    The bounds stay within 0 and 1, and the upper one is above zero when nothing was seen.
    """
    from scipy.special import betaincinv, ndtri

    tail = (1 - level) / 2
    trials = np.asarray(trials, dtype=np.float64) * (ndtri(tail) / student(batches, level)) ** 2
    hits = np.asarray(shares) * trials
    misses = trials - hits
    low = betaincinv(np.maximum(hits, 1e-9), misses + 1, tail)
    high = betaincinv(hits + 1, np.maximum(misses, 1e-9), 1 - tail)
    # From a fraction of one effective hit, the lower bound is zero in all but name.
    low = np.where(low > 1e-3 * np.asarray(shares) + 1e-200, np.minimum(low, shares), 0.0)
    return low, np.where(misses > 0, high, 1.0)


def round_up(count: float) -> int:
    """Round a number of requests up to two digits."""
    step = 10 ** int(np.log10(max(count, 10)) - 1)
    return int(np.ceil(count / step) * step)


def longer_run(requests: float, until: float | None) -> str:
    """Return how to ask for so many requests. The run's `until` would still end it first."""
    return f"--requests {round_up(requests)} or more" + " in place of --until" * (until is not None)
