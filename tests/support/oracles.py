"""Plain transcriptions of the policies' definitions, in fractions, and an independent checker."""

from fractions import Fraction
from itertools import count
from math import ceil
from typing import NamedTuple

HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)


class Connection(NamedTuple):
    route: range
    bandwidth: Fraction
    channel: int
    group: object
    end: Fraction | None


def lower_bound(connections, links):
    bounds = [0]
    for link in range(links):
        here = [c.bandwidth for c in connections if link in c.route]
        bounds += [ceil(sum(here)), sum(bandwidth > HALF for bandwidth in here)]
    return max(bounds)


def split_mix(key, index):
    """Item `index` of the SplitMix64 sequence."""
    z = (key + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


def depths(links):
    if not links:
        return []
    left = (links - 1) // 2
    return [d + 1 for d in [*depths(left), 0, *depths(links - left - 1)]]


class Oracle:
    """Works everything out afresh from the list of live connections."""

    def __init__(self, policy, links, limit=None, key=0):
        self.policy, self.links, self.limit, self.key = policy, links, limit, key
        self.live, self.placed, self.highest = [], 0, 0
        self.allowed = lambda channel: True

    def replay(self, requests):
        """Take (time, source, target, bandwidth, holding) rows; return each channel, or None."""
        channels = []
        for time, source, target, bandwidth, holding in requests:
            self.reach(time)
            route = range(min(source, target), max(source, target))
            channel, group = self.choose(self.policy, route, bandwidth)
            if channel:
                self.carry(Connection(route, bandwidth, channel, group, holding and time + holding))
            channels.append(channel)
        return channels

    def reach(self, time):
        self.live = [c for c in self.live if c.end is None or c.end > time]

    def carry(self, connection):
        self.live.append(connection)
        self.placed += 1
        self.highest = max(self.highest, lower_bound(self.live, self.links))

    def rooms(self, channel):
        rooms = [Fraction(1)] * self.links
        for connection in self.live:
            if connection.channel == channel:
                for link in connection.route:
                    rooms[link] -= connection.bandwidth
        return rooms

    def bottleneck(self, channel, route):
        return min(self.rooms(channel)[route.start : route.stop])

    def with_room(self, group, route, bandwidth):
        members = sorted({c.channel for c in self.live if c.group == group})
        members = filter(self.allowed, members)
        return [channel for channel in members if self.bottleneck(channel, route) >= bandwidth]

    def lowest_free(self):
        return next(self.empty(), None)

    def empty(self):
        used = {connection.channel for connection in self.live}
        channels = range(1, self.limit + 1) if self.limit else count(1)
        return (channel for channel in channels if channel not in used and self.allowed(channel))

    def in_group(self, group, route, bandwidth):
        return min(self.with_room(group, route, bandwidth), default=self.lowest_free()), group

    def by_level(self, ladder, route, bandwidth, weigh=lambda _: 1, step=1):
        mine = [c for c in self.live if c.group[0] == ladder]
        for level in count(1):
            lower = [c for c in mine if c.group[1] <= level]
            weights = [sum(weigh(c.bandwidth) for c in lower if link in c.route) for link in route]
            if max(weights) + weigh(bandwidth) <= level * step:
                return self.in_group((ladder, level), route, bandwidth)
        raise AssertionError

    def choose(self, policy, route, bandwidth):
        if policy == "adamy-erlebach" and bandwidth <= HALF:
            return self.in_group("small", route, bandwidth)
        if policy in ("adamy-erlebach", "kierstead-trotter"):
            return self.by_level("large", route, bandwidth)
        if policy == "narayanaswamy":
            if bandwidth <= QUARTER:
                return self.by_level("thin", route, bandwidth, lambda b: b, QUARTER)
            return self.by_level("medium" if bandwidth <= HALF else "large", route, bandwidth)
        if policy == "bisection":
            depth = min(depths(self.links)[link] for link in route)
            return self.in_group((depth, bandwidth > HALF), route, bandwidth)
        guard, _, greedy = policy.partition(":")
        if not greedy:
            return self.greedy(policy, route, bandwidth, True), "greedy"
        with_it = [*self.live, Connection(route, bandwidth, 0, None, None)]
        held = len({c.channel for c in self.live if c.group == "greedy"})
        may_open = held < 2 * max(self.highest, lower_bound(with_it, self.links))
        channel = self.greedy(greedy, route, bandwidth, may_open)
        fallback = "narayanaswamy" if guard == "guarded" else "bisection"
        return (channel, "greedy") if channel else self.choose(fallback, route, bandwidth)

    def greedy(self, policy, route, bandwidth, may_open):
        used = self.with_room("greedy", route, bandwidth)
        free = self.lowest_free() if may_open else None
        both = sorted([*used, free]) if free else used
        if policy == "random-fit":
            empty = len(list(self.empty())) if self.limit and may_open else 0
            options = used + [free] * empty
            return (
                options[(split_mix(self.key, self.placed) >> 1) % len(options)] if options else free
            )
        loads = [
            sum(c.bandwidth for c in self.live if link in c.route) for link in range(self.links)
        ]

        def heat(a, b):
            return sum((load / max(loads)) ** 8 for load in loads[a:b]) * Fraction((b - a) ** -1.5)

        options, score = {
            "first-fit": (both, lambda channel: 0),
            "best-fit": (used, lambda channel: self.bottleneck(channel, route)),
            "most-used": (used, lambda channel: sum(self.rooms(channel))),
            "least-used": (both if self.limit else used, lambda channel: -sum(self.rooms(channel))),
            "least-loss": (both, lambda channel: self.loss(channel, route, bandwidth)),
            "weighted-loss": (used, lambda channel: self.loss(channel, route, bandwidth, heat)),
        }[policy]
        return min(options, key=score, default=free)

    def loss(self, channel, route, bandwidth, weigh=lambda a, b: 1):
        before = self.rooms(channel)
        after = [room - bandwidth * (link in route) for link, room in enumerate(before)]
        routes = [(a, b) for a in range(self.links) for b in range(a + 1, self.links + 1)]
        return sum(weigh(a, b) * (min(before[a:b]) ** 2 - min(after[a:b]) ** 2) for a, b in routes)


def overfull(requests, channels):
    """Return the (time, channel, link) at which a channel holds more than it can."""
    carried = [
        (*request, channel) for request, channel in zip(requests, channels, strict=True) if channel
    ]
    faults = []
    for now, source, target, _, _, channel in carried:
        live = [
            r
            for r in carried
            if r[5] == channel and r[0] <= now and (r[4] is None or r[0] + r[4] > now)
        ]
        for link in range(min(source, target), max(source, target)):
            if sum(r[3] for r in live if min(r[1:3]) <= link < max(r[1:3])) > 1:
                faults.append((now, channel, link))
    return faults


def is_valid_coloring(intervals, colors, capacity=1):
    """Check half-open intervals at every start, which is where a load rises."""
    pairs = list(zip(intervals, colors, strict=True))
    return all(
        sum(b for (s, e, b), other in pairs if other == color and s <= start < e) <= capacity
        for (start, _, _), color in pairs
    )


def fewest_colors(intervals, capacity=1):
    """Try every partition of the intervals."""

    def fits(colors, most):
        if not is_valid_coloring(intervals[: len(colors)], colors, capacity):
            return False
        options = range(1, min(max(colors, default=0) + 1, most) + 1)
        return len(colors) == len(intervals) or any(fits([*colors, c], most) for c in options)

    return next(most for most in count(0) if fits([], most))
