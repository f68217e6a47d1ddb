"""Plain transcriptions of switches, and of the flexible grid."""

from fractions import Fraction
from itertools import pairwise
from math import ceil

from tests.support.oracles import Connection, Oracle

FORMATS = [(4, 625), (3, 1250), (2, 2500), (1, float("inf"))]


def parts(cuts, source, target):
    """Yield each section that a route crosses, with the route's links in it."""
    first, last = sorted((source, target))
    for section, (start, stop) in enumerate(pairwise(cuts)):
        if first < stop and start < last:
            yield section, range(max(first, start) - start, min(last, stop) - start)


def through_switches(requests, policy, cuts, limit, key=0, wavelengths=None):
    """Return each request's channels, and the most that any section had in use."""
    oracles = [Oracle(policy, stop - start, limit, key) for start, stop in pairwise(cuts)]
    outcomes, peak = [], 0
    for time, source, target, bandwidth, holding in requests:
        for oracle in oracles:
            oracle.reach(time)
        crossed = [(oracles[section], route) for section, route in parts(cuts, source, target)]
        if wavelengths:
            choices = on_one_wavelength(crossed, policy, bandwidth, limit, wavelengths)
        else:
            choices = [oracle.choose(policy, route, bandwidth) for oracle, route in crossed]
        carried = all(channel for channel, _ in choices)
        for (oracle, route), choice in zip(crossed, choices, strict=True) if carried else ():
            oracle.carry(Connection(route, bandwidth, *choice, holding and time + holding))
        outcomes.append([channel for channel, _ in choices] * carried)
        peak = max(peak, *(len({c.channel for c in oracle.live}) for oracle in oracles))
    return outcomes, peak


def on_one_wavelength(crossed, policy, bandwidth, limit, wavelengths):
    left = set(range(wavelengths))
    for oracle, route in crossed[1:]:
        roomy = (c for c in range(1, limit + 1) if oracle.bottleneck(c, route) >= bandwidth)
        left &= {channel % wavelengths for channel in roomy}
    while True:
        choices, allowed = [], left
        for oracle, route in crossed:
            oracle.allowed = lambda channel, allowed=allowed: channel % wavelengths in allowed
            choices.append(oracle.choose(policy, route, bandwidth))
            if not choices[0][0]:
                return choices
            allowed = {choices[0][0] % wavelengths}
        if all(channel for channel, _ in choices):
            return choices
        left -= allowed


def slots_for(rate, km, guard=1):
    bits = next(bits for bits, reach in FORMATS if km <= reach)
    return ceil(rate / (Fraction(25, 2) * bits)) + guard


class SlotOracle:
    """One section of the flexible grid, as a set of (link, slot). Slots count from 0."""

    def __init__(self, spans, slots, fibers, rates):
        self.spans, self.slots, self.fibers, self.rates = spans, slots, fibers, rates
        self.live = []

    def gaps(self, route, taken):
        gaps = []
        for slot in range(self.slots * self.fibers):
            if not any((link, slot) in taken for link in route):
                if gaps and gaps[-1][-1] == slot - 1 and slot % self.slots:
                    gaps[-1].append(slot)
                else:
                    gaps.append([slot])
        return gaps

    def packable(self, taken):
        links = len(self.spans)
        return sum(
            len(gap) // slots_for(rate, sum(self.spans[a:b]))
            for a in range(links)
            for b in range(a + 1, links + 1)
            for gap in self.gaps(range(a, b), taken)
            for rate in self.rates
        )

    def choose(self, policy, time, route, size):
        """Return the first slot and the cells, or None."""
        self.live = [(end, cells) for end, cells in self.live if end is None or end > time]
        taken = {cell for _, cells in self.live for cell in cells}
        places = [(s, len(gap)) for gap in self.gaps(route, taken) for s in gap[: 1 - size or None]]

        def cells(start):
            return {(link, start + offset) for link in route for offset in range(size)}

        score = {
            "first-fit": lambda place: 0,
            "best-fit": lambda place: place[1],
            "exact-fit": lambda place: place[1] != size,
            "least-loss": lambda place: -self.packable(taken | cells(place[0])),
        }[policy]
        start = min(places, key=score, default=[None])[0]
        return None if start is None else (start, cells(start))


def on_slots(requests, policy, spans, slots, fibers=1, switches=()):
    """Return each request's first slot in each section, from 1, and its number of slots."""
    cuts, rates = [0, *switches, len(spans)], {request[3] for request in requests}
    oracles = [SlotOracle(spans[a:b], slots, fibers, rates) for a, b in pairwise(cuts)]
    outcomes = []
    for time, source, target, rate, holding in requests:
        size = slots_for(rate, sum(spans[min(source, target) : max(source, target)]))
        crossed = [(oracles[section], route) for section, route in parts(cuts, source, target)]
        choices = [oracle.choose(policy, time, route, size) for oracle, route in crossed]
        choices *= all(choices)
        for (oracle, _), (_, cells) in zip(crossed, choices, strict=False):
            oracle.live.append((holding and time + holding, cells))
        outcomes.append(([start + 1 for start, _ in choices], size))
    return outcomes
