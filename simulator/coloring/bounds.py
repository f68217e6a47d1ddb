"""Lower bounds on the colors. The intervals over one link are a bin-packing problem."""

import time
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from simulator.coloring.intervals import Instance

Integers = NDArray[np.int64]

_FINEST = 1000  # the pattern LP rounds sizes down to this many steps, which keeps its bound valid
_MOST_SIZES = 200


def simple_bound(instance: Instance) -> int:
    """Return the engine's bound: the density, rounded up, or the intervals above half."""
    load = instance.per_link(instance.need)
    large = instance.per_link(2 * instance.need > instance.units)
    return max(-(-int(load.max()) // instance.units), int(large.max()))


def martello_toth(sizes: Integers, capacity: int) -> int:
    """Return the bound L2. For a threshold k, no item of k or more joins one above capacity - k."""
    sizes = np.sort(sizes)
    total = np.append(0, sizes.cumsum())
    small = int(sizes.searchsorted(capacity // 2, side="right"))
    thresholds = np.unique(np.append(sizes[:small], 0))
    alone = sizes.searchsorted(capacity - thresholds, side="right")
    spare = (alone - small) * capacity - (total[alone] - total[small])
    excess = total[small] - total[sizes.searchsorted(thresholds)] - spare
    return len(sizes) - small + max(0, -(-int(excess.max()) // capacity))


def decreasing_fit(sizes: Integers, capacity: int) -> Integers:
    """Return each item's bin, from 0, under first-fit in order of decreasing size."""
    room, bins = np.full(len(sizes), capacity), np.zeros(len(sizes), np.int64)
    for item in np.argsort(-sizes, kind="stable"):
        bins[item] = (room >= sizes[item]).argmax()
        room[bins[item]] -= sizes[item]
    return bins


def pattern_bound(sizes: Integers, capacity: int, known: int, deadline: float) -> int:
    """Return the bound of Gilmore and Gomory's LP, or `known` if that is no lower.

    Any prices of the items give a bound: their total over the dearest load of one bin. That is
    worked out in integers, so it holds whatever the solver's tolerances, and when time runs out.
    """
    from scipy.optimize import linprog

    steps = min(capacity, _FINEST)
    if len(np.unique(sizes * steps // capacity)) > _MOST_SIZES:
        steps = _MOST_SIZES
    sizes = sizes * steps // capacity
    sizes = sizes[sizes > 0]
    kinds, kind_of, demand = np.unique(sizes, return_inverse=True, return_counts=True)
    bins = decreasing_fit(sizes, steps)
    if bins.max(initial=-1) < known:
        return known
    start = np.zeros((bins.max() + 1, len(kinds)))
    np.add.at(start, (bins, kind_of), 1)
    patterns = np.unique(start, axis=0)
    while time.perf_counter() < deadline:
        solved = linprog(np.ones(len(patterns)), A_ub=-patterns.T, b_ub=-demand, method="highs-ds")
        if not solved.success or solved.fun <= known + 1e-7:
            break
        prices = np.maximum(-solved.ineqlin.marginals * 1e9, 0).astype(np.int64)
        dearest, pattern = _dearest_bin(kinds, demand, prices, steps)
        known = max(known, -(-int(prices @ demand) // max(dearest, 1)))
        if dearest <= 1e9 + 100:
            break
        patterns = np.vstack([patterns, pattern])
    return known


def _dearest_bin(
    kinds: Integers, demand: Integers, prices: Integers, capacity: int
) -> tuple[int, Integers]:
    """Solve the bounded knapsack problem. Returns its value, and how many of each kind it takes."""
    best = np.zeros(capacity + 1, np.int64)
    choices = []
    for kind in np.flatnonzero(prices):
        left, copies = min(demand[kind], capacity // kinds[kind]), 1
        while left:
            copies = min(copies, left)
            size = copies * kinds[kind]
            taking = best[: capacity + 1 - size] + copies * prices[kind]
            choices.append((kind, copies, size, taking > best[size:]))
            best[size:] = np.maximum(best[size:], taking)
            left, copies = left - copies, 2 * copies
    taken: Counter[int] = Counter()
    room = capacity
    for kind, copies, size, better in reversed(choices):
        if room >= size and better[room - size]:
            taken[kind] += copies
            room -= size
    return int(best[-1]), np.array([taken[kind] for kind in range(len(kinds))])
