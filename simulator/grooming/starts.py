"""The designs that a search begins with, and closing the gaps in one."""

import functools
import itertools
import operator
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simulator.coloring.bounds import decreasing_fit
from simulator.grooming.annealing import completed
from simulator.grooming.packing import Taste
from simulator.grooming.problem import UNPLACED, Integers, Problem, usage_of

_TIGHT = Taste(lightpath=0.01, channel=10.0, slack=1.0, stop=0.0, noise=0.0)
_FEW_PORTS = Taste(lightpath=1.0, channel=0.05, slack=0.3, stop=0.05, noise=0.0)


def by_hand(problem: Problem) -> Integers:
    """Return the usual hand design: lit circuits stay, and new ones get lightpaths of their own."""
    new, design = problem.lit == UNPLACED, problem.lit.copy()
    if new.any():
        design[new] = problem.lit.max() + 1 + pair_by_pair(problem.subset(new))
    return tidied(problem, design)


def pair_by_pair(problem: Problem) -> Integers:
    """Give each node pair its own lightpaths, from end to end, as if nothing were lit."""
    pairs = problem.first * problem.nodes + problem.last
    order = np.argsort(pairs, kind="stable")
    begins = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    sizes, within = np.diff(begins, append=len(order)), np.zeros_like(pairs)
    for pair in np.flatnonzero(np.add.reduceat(problem.need[order], begins) > problem.units):
        own = slice(begins[pair], begins[pair] + sizes[pair])
        within[own] = decreasing_fit(problem.need[order[own]], problem.units)
    taken, design = np.maximum.reduceat(within, begins) + 1, np.zeros_like(pairs)
    design[order] = within + (taken.cumsum() - taken).repeat(sizes)
    return tidied(replace(problem, lit=np.full_like(pairs, UNPLACED)), design)


def greedy_designs(problem: Problem, width: int) -> Iterator[Integers]:
    """Yield one that saves ports, and two that save channels."""
    free = problem.subset(problem.lit == UNPLACED)
    length = free.last - free.first
    for keys, taste in (
        ((-free.need, free.first, -length), _FEW_PORTS),
        ((free.first, -length, -free.need), _TIGHT),
        ((-length, -free.need, free.first), _TIGHT),  # optimal when all exceed half a channel
    ):
        yield completed(problem, problem.lit, width, np.lexsort(keys), taste)


def fullest_designs(problem: Problem, width: int) -> Iterator[Integers]:
    """Yield designs that leave few circuits out, when not all fit: the small ones go first."""
    free = problem.subset(problem.lit == UNPLACED)
    length = free.last - free.first
    for keys in ((free.last, free.need * length), (-free.first, free.last, free.need)):
        yield completed(problem, problem.lit, width, np.lexsort(keys), _TIGHT)


def topped_up(problem: Problem, design: Integers, width: int) -> Integers:
    """Place every unplaced circuit that still fits somewhere."""
    order = np.argsort(problem.need[problem.lit == UNPLACED], kind="stable")
    return completed(problem, design, width, order, _FEW_PORTS)


def tidied(problem: Problem, design: Integers) -> Integers:
    """Move each stretch that no circuit leaves to the lowest channel where it fits.

    No lightpath changes. Without lit circuits, no way of doing so takes fewer channels.
    """
    placed = np.flatnonzero(design != UNPLACED)
    row = np.unique(design[placed], return_inverse=True)[1]
    first, last = problem.first[placed], problem.last[placed]
    # Along each channel, a stretch begins with a circuit that starts past all those before it.
    left, right = first + row * problem.nodes, last + row * problem.nodes
    order = np.argsort(left, kind="stable")
    reach = np.append(-1, np.maximum.accumulate(right[order]))[:-1]
    begins = np.flatnonzero(left[order] >= reach)
    if not len(begins):
        return design
    starts, stops = first[order][begins], np.maximum.reduceat(last[order], begins)
    homes = np.maximum.reduceat(problem.lit[placed][order], begins)
    homes = _lowest_homes(problem.nodes, starts, stops, homes)
    moved = design.copy()
    moved[placed[order]] = np.repeat(homes, np.diff(begins, append=len(order)))
    return moved


def _lowest_homes(nodes: int, starts: Integers, stops: Integers, homes: Integers) -> Integers:
    """Give each stretch with no home the lowest free channel, from left to right."""
    # Sets of channels are bits: those that are lit on each link, and those freed at each node.
    lit, freed, taken, node = [0] * nodes, [0] * (nodes + 1), 0, 0
    order, has_lit = np.lexsort((-stops, starts, homes == UNPLACED)), (homes != UNPLACED).any()
    found = []
    for start, stop, home in np.stack([starts, stops, homes], 1)[order].tolist():
        if home != UNPLACED:
            lit[start:stop] = [own | 1 << home for own in lit[start:stop]]
        else:
            while node < start:
                node += 1
                taken &= ~freed[node]
            barred = functools.reduce(operator.or_, lit[start:stop], taken) if has_lit else taken
            home = (~barred & (barred + 1)).bit_length() - 1
            taken, freed[stop] = taken | 1 << home, freed[stop] | 1 << home
        found.append(home)
    return np.array(found, np.int64)[order.argsort()]


def lightest_last(problem: Problem, design: Integers) -> Integers:
    """Renumber the channels that are not lit from the lowest on, by falling load."""
    channels, load, _ = usage_of(problem, design)
    lit = int(problem.lit.max()) + 1
    numbers = np.append(np.arange(channels.max(initial=0) + 1), UNPLACED)
    movable = channels[channels >= lit][np.argsort(-load[channels >= lit].sum(1), kind="stable")]
    numbers[movable] = lit + np.arange(len(movable))
    return numbers[design]


def renumbered(design: Integers, lit: Integers) -> Integers:
    """Undo `Problem.reduced`: lit channels get their numbers, and the others the lowest left."""
    taken = set(lit.tolist())
    others = itertools.islice(
        (n for n in itertools.count() if n not in taken), int(design.max()) + 1
    )
    return np.array([*lit.tolist(), *others, UNPLACED], np.int64)[design]
