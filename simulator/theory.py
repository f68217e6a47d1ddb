"""The formulas of loss systems. Each takes numbers or arrays, and returns the same.

All are for Poisson arrivals, and hold for any distribution of the holding times.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from topologies import limits
from topologies.errors import InputError

__all__ = ["erlang_b", "erlang_b_channels", "erlang_b_load", "kaufman_roberts", "reduced_load"]

Floats = NDArray[np.float64]


def erlang_b(load: ArrayLike, channels: ArrayLike) -> Any:
    """Return the blocking of `load` Erlangs of whole-channel requests on one link."""
    loads, counts = np.broadcast_arrays(_amounts(load, "load"), _counts(channels, "channels", 0))
    blocking = np.empty(loads.shape)
    for count in np.unique(counts):
        blocking[counts == count] = np.exp(_log_erlang_b(loads[counts == count], int(count)))
    return _plain(blocking)


def erlang_b_channels(load: ArrayLike, blocking: ArrayLike) -> Any:
    """Return the fewest channels on which `load` has at most this blocking."""

    def fewest(load: float, target: float) -> int:
        low, high = -1, math.ceil(load + 40 * math.sqrt(load) + 800)
        limits.require_within(load, limits.CHANNELS, "Erlangs")
        while high - low > 1:
            middle = (low + high) // 2
            meets = _log_erlang_b(np.array([load]), middle)[0] <= math.log(target) + 1e-14
            low, high = (low, middle) if meets else (middle, high)
        return high

    return _plain(np.vectorize(fewest, [int])(_amounts(load, "load"), _shares(blocking)))


def erlang_b_load(channels: ArrayLike, blocking: ArrayLike) -> Any:
    """Return the load, in Erlangs, at which so many channels have this blocking."""
    from scipy.optimize import brentq

    def most(count: int, target: float) -> float:
        def excess(log_load: float) -> float:
            return float(_log_erlang_b(np.exp([log_load]), count)[0]) - math.log(target)

        # One channel blocks less than its load, and no channel carries over one Erlang.
        ends = math.log(target) - 1, math.log(count / (1 - target)) + 1
        return math.exp(brentq(excess, *ends, xtol=1e-14))

    return _plain(np.vectorize(most, [float])(_counts(channels, "channels", 1), _shares(blocking)))


def kaufman_roberts(loads: ArrayLike, sizes: ArrayLike, capacity: int) -> Floats:
    """Return the blocking of each kind of request on one link of `capacity` units.

    Kind k takes `sizes[k]` whole units, and offers `loads[..., k]` Erlangs.
    """
    units, erlangs = np.atleast_1d(_counts(sizes, "sizes", 1), _amounts(loads, "loads"))
    top = int(_counts(capacity, "capacity", 0))
    if units.ndim != 1 or erlangs.shape[-1] != len(units):
        raise InputError("loads and sizes must have one item for each kind of request")
    # [occupancy, ...], after a zero that stands for all negative ones.
    weights, offered = np.zeros((top + 2, *erlangs.shape[:-1])), np.moveaxis(erlangs * units, -1, 0)
    weights[1] = 1
    for used in range(1, top + 1):
        weights[used + 1] = (offered * weights[np.maximum(used + 1 - units, 0)]).sum(0) / used
        if weights[used + 1].max() > 1e250:
            weights[: used + 2] /= np.maximum(weights[used + 1], 1)
    tails = weights[::-1].cumsum(0)
    blocking: Floats = np.moveaxis(tails[np.minimum(units - 1, top)] / tails[-1], 0, -1)
    return blocking


def reduced_load(load: ArrayLike, channels: ArrayLike, nodes: int | ArrayLike) -> Any:
    """Estimate the blocking of whole-channel requests on a line, by Erlang's fixed point.

    It takes the links to block independently, and a switch to be at every node. `load` is on the
    whole line. `nodes` is their number, for equal pairs, or a matrix of the pairs' weights.
    """
    weights = _amounts(nodes, "nodes")
    if not weights.ndim:
        limits.require_within(float(weights), limits.NODES, "nodes")
        weights = np.ones((int(_counts(nodes, "nodes", 2)),) * 2)
    if weights.ndim != 2 or len(weights) != len(weights.T):
        raise InputError("nodes must be a number, or a square matrix")
    both = np.triu(weights + weights.T, 1)
    if not both.any():
        raise InputError("no pair of different nodes has any traffic")
    first, last = both.nonzero()
    shares, count = both[first, last] / both.sum(), len(both)

    def settle(load: float, channels: int) -> float:
        strain = np.zeros(count - 1)  # -log(1 - blocking) of each link
        for turn in range(10_000 * bool(channels)):
            summed = np.append(0, strain.cumsum())
            through = load * shares * np.exp(summed[first] - summed[last])
            change = np.bincount(first, through, count) - np.bincount(last, through, count)
            offered = change.cumsum()[:-1].clip(0) * np.exp(strain)
            step = -np.log1p(-np.exp(_log_erlang_b(offered, channels))) - strain
            strain += step / (2 + turn // 25)  # whole steps can swing for ever
            if np.abs(step).max() <= 1e-11 * strain.max():
                break
        summed = np.append(0, strain.cumsum())
        return float(shares @ -np.expm1(summed[first] - summed[last])) if channels else 1.0

    arguments = _amounts(load, "load"), _counts(channels, "channels", 0)
    return _plain(np.vectorize(settle, [float])(*arguments))


def _log_erlang_b(loads: Floats, channels: int) -> Floats:
    """1 / B is the sum, over k, of the products of (channels - i) / load for i below k."""
    found, falling = np.zeros(len(loads)), np.arange(channels, 0, -1)
    for start in range(0, len(loads), rows := 1 + 1_000_000 // (channels + 1)):
        logs = np.log(falling / loads[start : start + rows, None].clip(1e-300)).cumsum(1)
        top = logs.max(1, initial=0)
        found[start : start + rows] = -top - np.log(np.exp(logs.T - top).sum(0) + np.exp(-top))
    return np.where((loads > 0) | (channels == 0), found, -np.inf)


def _amounts(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, or an array of numbers") from None
    if not ((array >= 0) & (array < 1e30)).all():
        raise InputError(f"{name} must be finite, and not negative")
    return array


def _counts(values: ArrayLike, name: str, least: int) -> NDArray[np.int64]:
    array = _amounts(values, name)
    if (array % 1).any() or (array < least).any():
        raise InputError(f"{name} must be whole, and at least {least}")
    limits.require_within(array.max(initial=0), limits.CHANNELS, name)
    return array.astype(np.int64)


def _shares(values: ArrayLike) -> Floats:
    array = _amounts(values, "blocking")
    if not ((array > 0) & (array < 1)).all():
        raise InputError("blocking must be above 0 and below 1")
    return array


def _plain(array: NDArray[Any]) -> Any:
    return array if array.ndim else array.item()
