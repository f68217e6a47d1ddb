"""Rare blocking: the pilot runs that tune the splitting, and then as many rounds as it takes."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np

from results.estimation.estimates import Estimates
from results.estimation.weighted import WeightedEstimates
from simulator.engine.setup import Setup
from simulator.splitting.ladder import Ladder
from simulator.splitting.outlook import Outlook
from simulator.splitting.survey import blank_outlook, survey
from simulator.splitting.tallies import Tallies
from simulator.splitting.trunk import FLAT, LONGEST_STEP, Round, Trunk
from simulator.studies.workers.parallel import Progress, in_order
from topologies import limits
from traffic_models.generated import GeneratedTraffic

USUAL_PRECISION = 0.1

_TRUNKS = 4  # however many cores there are, so that the result does not depend on them
_LOOKS = 40  # in a mean holding time
_STRETCH = 10  # in memories
_PILOT_BLOCKS = 200


def until_precise(
    setup: Setup, main: Estimates, jobs: int | None, progress: Progress | None
) -> Estimates:
    """Return the `main` run's estimates with the blocking from splitting, unless it needs none."""
    precision = setup.precision or USUAL_PRECISION
    if main.is_precise(precision):
        return main

    def growth(found: WeightedEstimates) -> float:
        is_done = found.is_precise(precision) or found.blocking()["high"] < limits.RAREST
        return 0 if is_done else found.shortfall(precision) - 1

    most = setup.max_requests - main.requests
    found = Splitter(setup, limits.RAREST, most, jobs, progress).run(main, growth)
    if growth(found):
        doubt = main.context.capped(precision, setup.max_requests)
    elif not found.is_precise(precision):
        doubt = f"the blocking is below {limits.RAREST:g}, which is as far as --splitting goes"
    else:
        return found
    context = replace(main.context, warnings=[*main.context.warnings, doubt])
    if found.is_blocking_short and (main.blocking()["high"] or 1) < found.blocking()["high"]:
        return Estimates(main.measurement, context)  # so low a cap has left it less to go on
    return WeightedEstimates(main.measurement, context, found.weighted)


def compile_splitting(setup: Setup) -> None:
    Trunk(setup, 0).explore(blank_outlook(setup), FLAT, 1, 1, _unwatched)


def _unwatched(requests: int) -> None:
    """There is no progress to show."""


class Splitter:
    """It reaches a little below the blocking `rarest`, with about the `most` requests in all."""

    def __init__(
        self, setup: Setup, rarest: float, most: float, jobs: int | None, progress: Progress | None
    ) -> None:
        traffic = cast("GeneratedTraffic", setup.traffic)
        self._setup, self._most, self._jobs, self._progress = setup, most, jobs, progress
        self._rarest = rarest
        self._trunks = [Trunk(setup, n) for n in range(max(_TRUNKS, setup.replications))]
        self._step = int(np.clip(round(traffic.load / _LOOKS), 1, LONGEST_STEP))
        memory = traffic.memory * traffic.rate  # in requests
        self._steps = math.ceil(max(_STRETCH * memory, 200) / self._step)  # of a stretch
        self._ladder = Ladder(math.ceil(-math.log2(rarest)) + 4, traffic.load)
        self._outlook: Outlook = blank_outlook(setup)
        self._cost = 1.0  # the requests of all paths for each of a trunk's

    @property
    def spent(self) -> int:
        return sum(trunk.serial for trunk in self._trunks)

    def run(
        self, main: Estimates, growth: Callable[[WeightedEstimates], float]
    ) -> WeightedEstimates:
        """Go on until `growth` is 0. Else it says how much to add, as a share of the length."""
        least, stretch = self._tune(), self._step * self._steps
        tallies = Tallies(self._setup, self._trunks, stretch, self._outlook, least)
        more, pilots = tallies.shortest, self.spent
        while True:
            # Even with nothing left, there must be something to report.
            left = max(self._most - self.spent, 1)
            for number, own in enumerate(self._round(min(more, left / self._cost), left)):
                tallies.add(number, own, self._ladder.levels)
            weighted = tallies.weighted(self._ladder.thresholds, pilots)
            found = WeightedEstimates(main.measurement, main.context, weighted)
            more = growth(found) * weighted.facts["trunk_requests"]
            if not more or self.spent > 0.97 * self._most:
                return found
            self._ladder.adjust()

    def _tune(self) -> float:
        """Each pilot run sets the thresholds as far up as it got, and the next gets further.

        Returns the requests that the trunks need, for the rarest ones that matter to show.
        """
        self._warm_up()
        pulse, ladder = self._progress or _unwatched, self._ladder
        allowed = self.spent + (self._most - self.spent) / 2
        found = survey(self._setup, self._trunks[0], pulse, (allowed - self.spent) / 2)
        self._outlook, least = found.outlook, found.requests_to_see(self._rarest)
        length = max(3 * len(self._trunks) * self._step * self._steps, least / 10)
        while ladder.blocks < _PILOT_BLOCKS and not ladder.is_complete and self.spent < allowed:
            before = ladder.thresholds
            self._round(length, allowed - self.spent)
            ladder.adjust()
            length *= 1 if ladder.thresholds > before + 3 else 2
        return least

    def _warm_up(self) -> None:
        context = self._setup.context
        requests = max(context.scenario["warmup"], _STRETCH * (context.memory or 0))
        requests = math.ceil(requests * (context.rate or 0)) + 20
        steps = math.ceil(requests / LONGEST_STEP)

        def warm(trunk: Trunk, pulse: Progress | None) -> None:
            trunk.explore(self._outlook, FLAT, -(-requests // steps), steps, pulse or _unwatched)

        list(in_order(warm, self._trunks, self._jobs, self._progress))

    def _round(self, length: float, most: float) -> list[Round]:
        """Take the trunks on by about so many requests in all, or by the `most` with copies."""
        count, levels, before = len(self._trunks), self._ladder.levels, self.spent
        steps = self._steps * math.ceil(length / (count * self._step * self._steps))

        def explore(trunk: Trunk, pulse: Progress | None) -> Round:
            arguments = self._outlook, levels, self._step, steps, pulse or _unwatched
            return trunk.explore(*arguments, most=most / count)

        rounds = list(in_order(explore, self._trunks, self._jobs, self._progress))
        for found in rounds:
            self._ladder.learn(found)
        self._cost = (self.spent - before) / sum(found.length for found in rounds)
        return rounds
