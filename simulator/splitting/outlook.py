"""How near a state is to a block. The thresholds lie on this measure.

A gauge's places are forecast for several horizons, from its places now, the free capacity of its
tightest link, and whether a burst is on. Where copies keep the ends of their connections, the
forecast also knows what will have left. The rarity of losing all the forecast places is in nats:
e times rarer is one more. The state is as near as the share of the usual rarity that is used up, by
the gauge and at the horizon where that share is highest.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.state import LineState
from simulator.compiled import lanes
from simulator.compiled.intrinsics import natural
from simulator.compiled.kernels import hole, inlined, inlined_with
from simulator.compiled.records import Records
from simulator.engine.carriers import operations
from simulator.engine.live import Live, route_of
from simulator.splitting.places import Counting, Gauge, Places

HORIZONS = 8
BINS = 4096

PLACES, FREE_NOW, FREE_AHEAD = range(3)  # the columns of a sighting; the last has one per horizon
#: The terms of a forecast: the factors of those three and of a burst, a constant, and its variance.
BURST, CONSTANT, VARIANCE = range(3, 6)
#: A gauge's bin is its TOP less SCALE x the rarity that is left.
TOP, SCALE = range(2)


class Outlook(NamedTuple):
    """Loads are in the state's units."""

    gauges: Records[Gauge]
    counting: Counting
    horizons: NDArray[np.int64]  # ticks, padded to a vector; empty if the ends are drawn anew
    usual: NDArray[np.float64]  # [link, horizon]: the load that leaves by then, on average
    leaving: NDArray[np.float64]  # scratch, [node, horizon]
    terms: NDArray[np.float64]  # [gauge, term, horizon]
    scales: NDArray[np.float64]  # [gauge]: TOP and SCALE


#: Fills in [gauge, column] for a state, its policy's memory, and the tick.
Look = Callable[[LineState, object, Live, Outlook, int, NDArray[np.float64]], None]

places: Places[LineState] = hole()
size_of: operations.SizeOf[LineState] = hole()
foresee: Callable[[LineState, Live, Outlook, int], None] = hole()


def look_with(places: Places[LineState], size_of: operations.SizeOf[LineState], label: str) -> Look:
    foresee = inlined_with(_foresee, label, size_of=size_of)
    return inlined_with(_look, label, places=places, foresee=foresee)


def _look(
    state: LineState,
    memory: object,
    live: Live,
    outlook: Outlook,
    now: int,
    seen: NDArray[np.float64],
) -> None:
    units, channels = state.counts[0]["units"], outlook.counting.channels
    if len(outlook.horizons):
        foresee(state, live, outlook, now)
    for number in range(len(outlook.gauges)):
        gauge = outlook.gauges[number]
        first, last = natural(gauge["first"]), natural(gauge["last"])
        seen[number, PLACES] = places(state, memory, gauge, first, last, outlook.counting)
        least = 2**62
        for link in range(first, last):
            least = min(least, channels[natural(link)] * units - state.load[natural(link)])
        seen[number, FREE_NOW] = least
        for horizon in range(HORIZONS if len(outlook.horizons) else 0):
            ahead = np.inf
            for link in range(first, last):
                ahead = min(ahead, outlook.leaving[natural(link), horizon])
            seen[number, FREE_AHEAD + horizon] = ahead


def _foresee(state: LineState, live: Live, outlook: Outlook, now: int) -> None:
    """Leave in `leaving` what each link will have free, if as much arrives as usual."""
    leaving, horizons = outlook.leaving, lanes.load(outlook.horizons, 0)
    for node in range(len(leaving)):
        for horizon in range(HORIZONS + 1):
            leaving[node, horizon] = 0.0
    for slot in range(len(live.slots)):
        held = live.slots[slot]
        if held["need"]:
            first, last = route_of(held["source"], held["target"])
            size = size_of(state, first, last, natural(held["need"]))
            later = lanes.at_least(horizons, live.due[len(live.slots) + slot] - now)
            horizon = natural(lanes.first_bit(later))
            leaving[first, horizon] += size
            leaving[last, horizon] -= size
    units, channels = state.counts[0]["units"], outlook.counting.channels
    for link in range(len(leaving) - 1):
        free = float(channels[link] * units - state.load[link])
        for horizon in range(HORIZONS):
            leaving[link + 1, horizon] += leaving[link, horizon]
            free += leaving[link, horizon]
            leaving[link, horizon] = free - outlook.usual[link, horizon]


@inlined
def rarity(places: float, variance: float) -> float:
    """Bernstein's exponent, for losing so many places in jumps of one. Past zero it is negative."""
    return places * abs(places) / (2 * variance + abs(places) * (2 / 3))


@inlined
def nearness(outlook: Outlook, seen: NDArray[np.float64], bursting: int) -> int:
    """Return the bin of a sighting. A higher one is nearer to a block."""
    highest, terms = 0.0, outlook.terms
    for number in range(len(terms)):
        least = np.inf
        for horizon in range(HORIZONS):
            forecast = (
                terms[number, CONSTANT, horizon]
                + terms[number, PLACES, horizon] * seen[number, PLACES]
                + terms[number, FREE_NOW, horizon] * seen[number, FREE_NOW]
                + terms[number, FREE_AHEAD, horizon] * seen[number, FREE_AHEAD + horizon]
                + terms[number, BURST, horizon] * bursting
            )
            least = min(least, rarity(forecast, terms[number, VARIANCE, horizon]))
        highest = max(highest, outlook.scales[number, TOP] - outlook.scales[number, SCALE] * least)
    return natural(int(min(highest, BINS - 1.0)))
