"""Which requests to watch: those that come nearest to being blocked, wherever on the line."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from simulator.compiled.records import Records, new_records
from simulator.engine.carriers.table import way_of
from simulator.engine.setup import Setup
from simulator.splitting.outlook import FREE_NOW, PLACES
from simulator.splitting.places import Gauge
from topologies import limits
from traffic_models.clock import FOREVER
from traffic_models.generated import GeneratedTraffic
from traffic_models.model import BLOCK

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_AMPLE = 4 * limits.CHANNELS  # the channels of a link that has no limit
_OF_THE_LOAD = 0.15  # its part in `steering`


class Sample(NamedTuple):
    """Requests. `size` is in the state's units, and `hold` in ticks."""

    first: Integers
    last: Integers
    need: Integers
    size: Integers
    hold: Integers


def sample_of(setup: Setup) -> Sample:
    traffic, ticks = cast("GeneratedTraffic", setup.traffic), [np.zeros(4 * BLOCK, np.int64)]
    block = next(traffic.blocks_at(ticks, setup.seed, 2 * limits.REPLICATIONS))
    drawn = np.array([block.source, block.target, block.need], np.int64)
    # What is too rare to be drawn may still have a bottleneck to itself, or be the largest.
    known = traffic.demands()
    unused = np.append(0, (_across(setup, drawn[0], drawn[1], 1.0) == 0).cumsum())
    rare = known[:, (unused[known[1]] > unused[known[0]]) | (known[2] > 1.1 * drawn[2].max())]
    first, last, need = np.hstack([drawn, rare])
    size = np.asarray(setup.grid_kind.size_of(first, last, need), np.int64)
    return Sample(first, last, need, size, np.pad(block.hold, (0, rare.shape[1])))


def _across(setup: Setup, first: Integers, last: Integers, each: Floats | float) -> Floats:
    """Return for each link the sum over the routes that cross it."""
    nodes, each = setup.line.nodes, np.broadcast_to(each, first.shape)
    return (np.bincount(first, each, nodes) - np.bincount(last, each, nodes)).cumsum()[:-1]


def load_within(setup: Setup, sample: Sample, ticks: int, power: int = 1) -> Floats:
    """Return each link's mean load that is younger than so many ticks. Power 2 is its variance."""
    traffic = cast("GeneratedTraffic", setup.traffic)
    each = traffic.rate / traffic.clock.resolution / len(sample.size)
    load = np.minimum(sample.hold, ticks) * each * sample.size.astype(float) ** power
    return _across(setup, sample.first, sample.last, load)


def least_variance(setup: Setup, sample: Sample, gauges: Records[Gauge]) -> Floats:
    """Return how much each gauge's places vary at least, even if a short run saw no change."""
    links = load_within(setup, sample, FOREVER, 2)
    routes = zip(gauges["first"], gauges["last"], strict=True)
    busiest = np.array([links[first:last].max() for first, last in routes])
    unseen = (setup.context.load or 0) / len(sample.size)
    return np.asarray((busiest / gauges["size"].astype(float) ** 2 + unseen).clip(max=0.01))


def channels_of(setup: Setup) -> Integers:
    counts = setup.limits.channels if setup.limits else [setup.plan.installed] * setup.line.links
    return np.array([_AMPLE if count is None else count for count in counts], np.int64)


def candidates_in(setup: Setup, sample: Sample) -> tuple[Records[Gauge], Floats]:
    """Return hard requests of many routes, and the share of all requests that are as hard."""
    pieces, counts = _hard_pieces(setup, sample)
    first, last, _, size = pieces.T
    # The hardest across each link come first. The others follow at random, common routes sooner.
    rank = np.random.default_rng(0).exponential(1 / np.sqrt(counts))
    bulk = (last - first) * size.astype(float)
    for link in range(setup.line.links):
        if (across := (first <= link) & (link < last)).any():
            for hardness in (bulk, size + bulk / bulk.max()):
                rank[(hardness * across).argmax()] = -1
    pieces = pieces[rank.argsort(kind="stable")[: min(128 + 8 * setup.line.links, 2048)]]
    gauges = new_records(Gauge, len(pieces))
    for name, column in zip(Gauge.__annotations__, pieces.T, strict=True):
        gauges[name] = column
    first, last, _, size, _ = (column[:BLOCK] for column in sample)
    as_hard = [((first <= a) & (last >= b) & (size >= 0.9 * own)).sum() for a, b, _, own in pieces]
    return gauges, (np.array(as_hard) + 0.25) / BLOCK


def _hard_pieces(setup: Setup, sample: Sample) -> tuple[Integers, Integers]:
    """Return the largest and a large request of each route as gauges, and the route's requests."""
    order = np.lexsort((sample.size, sample.last, sample.first))
    route = (sample.first * setup.line.nodes + sample.last)[order]
    ends = np.flatnonzero(np.diff(route, append=-1))
    counts = np.diff(ends, prepend=-1)
    rows, counts = order[np.append(ends, ends - counts // 5)], np.tile(counts, 2)
    pieces = np.stack(sample[:4], 1)[rows]
    if setup.cuts and way_of(setup) != "fiber switching":  # each section may block it by itself
        cuts = np.array(setup.cuts)
        row, at = np.nonzero((pieces[:, :1] < cuts[1:]) & (cuts[:-1] < pieces[:, 1:2]))
        pieces, counts = pieces[row], counts[row]
        pieces[:, :2] = pieces[:, :2].clip(cuts[at, None], cuts[at + 1, None])
    capped = np.append(0, (channels_of(setup) < _AMPLE).cumsum())
    kept = np.flatnonzero(capped[pieces[:, 1]] > capped[pieces[:, 0]])
    kept = kept[(-pieces[kept, 3]).argsort(kind="stable")]
    # Of those on one route whose sizes are nearly equal, the largest is enough.
    kind = (pieces[kept, 0] * setup.line.nodes + pieces[kept, 1]) * 1024
    kind += (np.log(pieces[kept, 3]) * 12).astype(np.int64)
    kept = kept[np.unique(kind, return_index=True)[1]]
    return pieces[kept], counts[kept]


def steering(gauges: Records[Gauge], seen: Floats) -> Floats:
    """Return [look, gauge]: the places, with a little of the load, which moves when they do not."""
    places, free = seen[..., PLACES], seen[..., FREE_NOW] / gauges["size"]
    return np.asarray(places + _OF_THE_LOAD * (free - places - (free - places).mean(0)))


def usual_rarity(places: Floats, least: Floats) -> Floats:
    """Return for each gauge about how rare it is to have no place, by Bennett's exponent."""
    mean, variance = places.mean(0).clip(0), places.var(0) + least
    return np.asarray((mean + variance) * np.log1p(mean / variance) - mean)


def chosen_among(
    gauges: Records[Gauge], seen: Floats, least: Floats, chances: Floats, most: int
) -> tuple[NDArray[np.intp], Floats]:
    """Return those to watch, and the chance of the requests that each stands for.

    The likeliest to be blocked comes first, or a harder one that is blocked nearly with it. That
    makes others needless: any that moves with it, or is easier and has not much more room.
    """
    places = steering(gauges, seen)
    nats = (full := usual_rarity(places, least)) - np.log(chances)
    scaled = (places - places.mean(0)) / np.sqrt((places.var(0) + 0.01) * len(places))
    first, last, size = gauges["first"], gauges["last"], gauges["size"]
    spare = places.mean(0).clip(0)
    room = spare * size
    lowest = nats.min(initial=np.inf)
    # One that is seldom asked for adds little to the whole, but may be the worst pair.
    left = (nats <= 1.5 * lowest + 3) | (full <= lowest)
    chosen: list[int] = []
    likely: list[int] = []
    while left.any() and len(chosen) < most:
        best = int(np.where(left, nats, np.inf).argmin())
        is_harder = (first <= first[best]) & (last >= last[best]) & (size >= 0.97 * size[best])
        is_harder &= (room >= 0.7 * room[best]) & (scaled.T @ scaled[:, best] > 0.75)
        is_harder[best] = True
        own = int(np.where(is_harder, spare - 1e-3 * spare * (last - first), np.inf).argmin())
        is_easier = (first >= first[own]) & (last <= last[own]) & (0.97 * size <= size[own])
        left &= (~is_easier | (room > 2 * room[own])) & (scaled.T @ scaled[:, own] < 0.95)
        left[[best, own]] = False
        chosen.append(own)
        likely.append(best)
    return np.array(chosen, np.intp), chances[likely]
