"""Placing and releasing a connection, and the lower bound that follows."""

from simulator.assignment import lanes
from simulator.assignment.compiler import inlined
from simulator.assignment.lanes import LANES
from simulator.assignment.levels import delist, enlist, weigh
from simulator.assignment.state import FIRST_LEVEL, FREE, State

_SHORT_LINE = 2 * LANES  # up to here, visiting every link is cheaper than a mispredicted loop


@inlined
def place(state: State, channel: int, group: int, first: int, last: int, need: int) -> None:
    """Carry a request on the channel that a policy chose for it."""
    counts = state.counts[0]
    if state.group[channel] == FREE:
        state.group[channel] = group
        counts["used"] += 1
        counts["top"] = max(counts["top"], channel + 1)
        if group >= FIRST_LEVEL:
            counts["used_by_levels"] += 1
            enlist(state, group, channel)
    bound = _shift(state, channel, first, last, need, 1)
    counts["lower_bound"] = max(counts["lower_bound"], bound)
    counts["highest_bound"] = max(counts["highest_bound"], bound)
    counts["placed"] += 1


@inlined
def release(state: State, channel: int, first: int, last: int, need: int) -> None:
    """Take a connection off its channel, which returns to the common pool if it empties."""
    counts = state.counts[0]
    counts["hinted"] = 0
    counts["lower_bound"] = _shift(state, channel, first, last, need, -1)
    if state.carried[channel] == 0:
        if state.group[channel] >= FIRST_LEVEL:
            counts["used_by_levels"] -= 1
            delist(state, state.group[channel], channel)
        state.group[channel] = FREE
        counts["used"] -= 1
        counts["lowest_free"] = min(counts["lowest_free"], channel)


@inlined
def bound_with(state: State, first: int, last: int, need: int) -> int:
    """Return the channels that the route's links would need if they carried this request too."""
    units: int = state.counts[0]["units"]
    load = large = 0
    for link in range(first, last):
        load, large = max(load, state.load[link]), max(large, state.large[link])
    return max((load + need + units - 1) // units, large + (2 * need > units))


@inlined
def _shift(state: State, channel: int, first: int, last: int, need: int, sign: int) -> int:
    """Add or remove a connection's bandwidth. Returns the lower bound over the links visited."""
    counts = state.counts[0]
    units: int = counts["units"]
    change = sign * need
    for link in range(first, last):
        state.room[link, channel] -= change
    state.carried[channel] += change * (last - first)
    counts["carried"] += change * (last - first)
    if state.group[channel] >= FIRST_LEVEL:
        weigh(state, state.group[channel], first, last, need, sign)

    # An arrival can only raise the bound on its own route; after a departure any link may set it.
    whole = sign < 0 or len(state.load) <= _SHORT_LINE
    start, stop = (0, len(state.load)) if whole else (first & -LANES, last)
    is_large = sign * (2 * need > units)
    most_load, most_large = lanes.load(state.load, 0) * 0, lanes.load(state.large, 0) * 0
    for base in range(start, stop, LANES):
        load = lanes.add_between(lanes.load(state.load, base), change, first - base, last - base)
        large = lanes.add_between(
            lanes.load(state.large, base), is_large, first - base, last - base
        )
        lanes.store(state.load, base, load)
        lanes.store(state.large, base, large)
        most_load, most_large = lanes.maximum(most_load, load), lanes.maximum(most_large, large)
    bound: int = max((lanes.largest(most_load) + units - 1) // units, lanes.largest(most_large))
    return bound
