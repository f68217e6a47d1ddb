"""Two short plain runs, which find the requests to watch and fit the forecasts of their places."""

from typing import NamedTuple, cast

import numpy as np

from simulator.compiled.kernels import uncompiled
from simulator.compiled.lanes import LANES
from simulator.compiled.records import Records, new_records
from simulator.engine.carriers.table import way_of
from simulator.engine.setup import Setup
from simulator.splitting import outlook as terms
from simulator.splitting.gauges import (
    Floats,
    Integers,
    Sample,
    candidates_in,
    channels_of,
    chosen_among,
    least_variance,
    load_within,
    sample_of,
    steering,
    usual_rarity,
)
from simulator.splitting.outlook import FREE_AHEAD, FREE_NOW, HORIZONS, PLACES, Outlook
from simulator.splitting.places import Counting, Gauge
from simulator.splitting.trunk import FLAT, LONGEST_STEP, Pulse, Round, Trunk
from traffic_models.clock import FOREVER
from traffic_models.generated import GeneratedTraffic
from traffic_models.model import BLOCK

_GONE = (0.02, 0.06, 0.12, 0.22, 0.35, 0.5, 0.68, 0.85)  # of the load, by each horizon
_LENGTH = 400  # of the second run, in memories; the first has half
_BINS_PER_NAT, _LOWEST_BIN = 32, 256
_FEWEST_CHANGES = 60  # of a gauge's places, to learn a forecast from


class Survey(NamedTuple):
    outlook: Outlook
    chances: Floats  # [gauge]: the share of the requests that it stands for
    nats: Floats  # [gauge]: about how rare it is for a request to be one of those, and blocked

    def requests_to_see(self, rarest: float) -> float:
        """Return how long the trunks must be, to meet each bottleneck's own requests often."""
        matters = self.nats <= 6 + self.nats.min(initial=-np.log(rarest))
        return float(30 / self.chances[matters].min(initial=1))


def survey(setup: Setup, trunk: Trunk, pulse: Pulse, most: float) -> Survey:
    """Return the measure for this setup. It takes the trunk on by at the `most` requests."""
    traffic, sample = cast("GeneratedTraffic", setup.traffic), sample_of(setup)
    memory = traffic.memory * traffic.rate  # in requests
    candidates, chances = candidates_in(setup, sample)
    blank = _blank(setup, candidates)
    first = _watch(trunk, blank, min(_LENGTH / 2 * memory, most / 3), 500, pulse)
    least = least_variance(setup, sample, candidates)
    chosen, chances = chosen_among(candidates, first.seen, least, chances, 2 * setup.line.links + 4)

    horizons = _horizons(sample, 5 * traffic.memory * traffic.clock.resolution)
    outlook = _blank(setup, cast("Records[Gauge]", candidates[chosen]))
    if not traffic.is_memoryless:
        padded = np.pad(horizons, (0, LANES - HORIZONS), constant_values=FOREVER)
        usual = np.column_stack([load_within(setup, sample, ticks) for ticks in horizons])
        outlook = outlook._replace(horizons=padded, usual=usual)
    length = min(_LENGTH * memory, most / 2)
    looks = length / (horizons[0] / traffic.clock.resolution * traffic.rate)
    second = _watch(trunk, outlook, length, min(looks, 100_000 / (len(chosen) + 1), 12_000), pulse)
    outlook = outlook._replace(terms=_forecasts(outlook, second, horizons))
    return _scaled(outlook, second, least[chosen], chances)


def blank_outlook(setup: Setup) -> Outlook:
    """Return one that watches nothing."""
    return _blank(setup, new_records(Gauge, 0))


def _blank(setup: Setup, gauges: Records[Gauge]) -> Outlook:
    links = setup.line.links
    kept = (setup.kept_wavelengths or 0) * (way_of(setup) == "fiber switching")
    return Outlook(
        gauges=gauges,
        counting=Counting(channels_of(setup), np.zeros((2, kept))),
        horizons=np.zeros(0, np.int64),
        usual=np.zeros((links, HORIZONS)),
        leaving=np.zeros((links + 1, HORIZONS + 1)),
        terms=np.zeros((0, terms.VARIANCE + 1, HORIZONS)),
        scales=np.zeros((0, 2)),
    )


def _watch(trunk: Trunk, outlook: Outlook, length: float, looks: float, pulse: Pulse) -> Round:
    looks = max(looks, 1)
    step = int(np.clip(length / looks, 1, LONGEST_STEP))
    rows = int(np.clip(length / step, 100, 2 * looks + 100))
    return trunk.explore(outlook, FLAT, step, rows, pulse, rows=rows)


def _horizons(sample: Sample, longest: float) -> Integers:
    """Return the ticks after which the shares `_GONE` of the load have left."""
    order = sample.hold[:BLOCK].argsort()
    hold, size = sample.hold[order].astype(float), sample.size[order].astype(float)
    gone = (hold * size).cumsum() + hold * (size.sum() - size.cumsum())
    times = np.interp(_GONE, np.append(0, gone / gone[-1]), np.append(0, hold))
    return np.asarray(times.clip(1, longest), np.int64)


def _forecasts(outlook: Outlook, found: Round, horizons: Integers) -> Floats:
    """Regress each gauge's places at each horizon on what is seen now."""
    places, (ticks, bursting) = steering(outlook.gauges, found.seen), found.when.T
    fits = np.zeros((len(outlook.gauges), terms.VARIANCE + 1, HORIZONS))
    for horizon, ahead in enumerate(horizons):
        later = ticks.searchsorted(ticks + ahead - np.diff(ticks).mean() / 2)
        later = np.maximum(later, np.arange(1, len(ticks) + 1))
        now = np.flatnonzero(later < len(ticks))
        for gauge, fit in enumerate(fits[:, :, horizon]):
            known = found.seen[now, gauge][:, [PLACES, FREE_NOW, FREE_AHEAD + horizon]]
            known, wanted = np.column_stack([known, bursting[now]]), places[later[now], gauge]
            fit[:] = _regression(known, wanted)
    # Under a light load, the places hardly move, or have forgotten one request by the next. Then
    # only the present tells anything.
    is_light = np.count_nonzero(np.diff(places, axis=0), axis=0) < _FEWEST_CHANGES
    is_light |= np.diff(ticks).mean() > horizons[HORIZONS // 2]
    fits[is_light] = 0
    fits[is_light, PLACES], fits[is_light, terms.VARIANCE] = 1, 1e-6
    return fits


def _scaled(outlook: Outlook, found: Round, least: Floats, chances: Floats) -> Survey:
    """From the usual state, a block takes the rarity of no place, and then such a request."""
    places = steering(outlook.gauges, found.seen)
    full = usual_rarity(places, least) + 0.1
    nats = full - np.log(chances)
    lowest = nats.min(initial=np.inf)
    # One that is far rarer than the likeliest can go higher at no cost, and is seen the better.
    share = full / np.minimum(nats, 1.4 * lowest)
    rise = _BINS_PER_NAT * max(lowest, 16) * np.minimum(share, 1)
    usual = uncompiled(terms.rarity)(places.mean(0).clip(0), places.var(0) + least) + 0.1
    scales = np.stack([_LOWEST_BIN + rise, rise / usual], 1)
    return Survey(outlook._replace(scales=scales), chances, nats)


def _regression(known: Floats, wanted: Floats) -> Floats:
    """Return the factors, the constant and the variance. Columns that agree share their factor."""
    if len(wanted) < 10:
        return np.array([0, 0, 0, 0, 1e9, 1])
    mean, spread = known.mean(0), known.std(0)
    spread[spread <= 1e-9 * np.abs(mean)] = np.inf
    scaled, centered = (known - mean) / spread, wanted - wanted.mean()
    ridge = 1e-3 * len(wanted) * np.eye(len(mean))
    factors = np.linalg.solve(scaled.T @ scaled + ridge, scaled.T @ centered)
    variance = (centered - scaled @ factors).var() + 0.01 * centered.var() + 1e-6
    return np.array([*(factors / spread), wanted.mean() - factors / spread @ mean, variance])
