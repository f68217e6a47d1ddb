"""Deciding whether a scenario meets a blocking target, with no more simulation than that takes."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from results.estimation.estimates import Estimates
from results.estimation.statistics import Estimate
from results.summarize import summarize
from simulator.engine.carriers.table import BLOCKING
from simulator.engine.network import Network
from simulator.engine.setup import Setup
from simulator.policies.table import POLICIES
from simulator.studies.planning.options import TARGETS, PlanOptions
from simulator.studies.runs import measure, own_policy
from simulator.studies.splitting import Splitter
from simulator.studies.workers.parallel import Progress, core_count

# A run is looked at again and again, so each look must be stricter than the 95% that is reported.
_LOOK_LEVEL = 0.995
_GROWTH = 1.6


@dataclass(frozen=True)
class Trial:
    """One candidate. When it is not `separated` from the target, `meets` rests on the mean."""

    channels: int
    per_fiber: int  # what the search varies: on the flexible grid, the fibers stay
    load: float | None
    blocking: Estimate
    requests: int
    meets: bool
    separated: bool
    wanted: int  # the requests that would make its interval trustworthy; 0 when it had them
    details: dict[str, Any]  # the summary of its run
    by_channel: NDArray[np.int64] | None  # its requests, where fewer channels can be read off them
    link_loads: list[float]  # their means, in channels

    def row(self) -> dict[str, Any]:
        ends = {f"blocking_{end}": self.blocking[end] for end in ("mean", "low", "high")}
        verdict = ("meets" if self.meets else "misses") if self.separated else "too close to tell"
        return {
            "channels": self.channels,
            "load": self.load,
            **ends,
            "requests": self.requests,
            "verdict": verdict,
        }


class Judge:
    """Runs the trials of one search, all on the same seed and within one budget of requests.

    With no `target`, a trial meets it when 99% of its replications block nothing.
    """

    def __init__(self, options: PlanOptions, progress: Progress | None) -> None:
        self.target, self._blocking = options.target_blocking, TARGETS[options.target_on]
        self._budget, self._progress = options.budget, progress
        self.trials: list[Trial] = []
        self.spent = 0  # warm-up included

    def __call__(self, setup: Setup) -> Trial:
        tallies: list[NDArray[np.int64]] = []  # one for each replication

        def tally(network: Network) -> None:
            # Under first-fit, the lowest channels behave the same however many lie above them.
            if setup.policy == POLICIES["first-fit"] and not setup.cuts and not setup.limits:
                network.by_channel = np.zeros((setup.plan.installed or 0) + 1, np.int64)
                tallies.append(network.by_channel)

        if setup.context.memory is None:
            estimates = measure(setup, setup.jobs, self._progress, prepare=tally)
            self.spent += estimates.requests
        elif setup.splitting:
            estimates = self._by_splitting(setup)
        else:
            estimates = self._sequential(setup, tally)
        found = self._blocking(estimates, 0.95)
        if self.target is None:
            blocked = estimates.measurement.totals["blocked"]
            meets = 100 * int((blocked > 0).sum()) <= len(blocked)
        else:
            meets = found["mean"] <= self.target
        trial = Trial(
            channels=setup.usual_plan.installed or 0,
            per_fiber=setup.usual_plan.wavelengths or 0,
            load=setup.context.load,
            blocking=found,
            requests=estimates.effort,
            meets=meets,
            separated=self._is_settled(estimates, setup),
            wanted=_shortest(setup) if estimates.is_blocking_short else 0,
            details=summarize(estimates),
            by_channel=np.sum(tallies, axis=0) if tallies else None,
            link_loads=_link_loads(estimates),
        )
        self.trials.append(trial)
        return trial

    def peak(self, setup: Setup) -> int:
        """Return the most channels that a short run uses when they are unlimited."""
        if setup.usual_plan.wavelengths:  # its grid must have a limit, or its line keeps one
            return setup.usual_plan.wavelengths
        setup = replace(setup, kept_wavelengths=None)
        if setup.context.memory is None:
            totals = measure(setup, setup.jobs, self._progress).measurement.totals
            self.spent += int(totals["requests"].sum())
        else:
            network = Network(own_policy(setup), progress=self._progress)
            totals = network.run(min(_shortest(setup), self._budget // 20 + 1)).totals
            self.spent += network.machine.serial
        return max(int(totals["used"].max()), 1)

    def _is_settled(self, estimates: Estimates, setup: Setup) -> bool:
        """Whether the interval excludes the target, and can be trusted that far."""
        found = self._blocking(estimates, _LOOK_LEVEL)
        if not self._separates(found):
            return False
        if estimates.is_blocking_short:
            # What is blocked already may be too much, even if the rest of the time blocks nothing.
            return bool(found["low"] * estimates.span / _shortest(setup) > (self.target or 0))
        # Such a run's interval is too narrow; at three times its width it errs on the safe side.
        wide = {
            end: 3 * found[end] - 2 * found["mean"]
            for end in ("low", "high")
            if estimates.stays_correlated or estimates.is_lopsided
        }
        return self._separates(found | wide)

    def _separates(self, found: Estimate) -> bool:
        if self.target is None or found["low"] is None:
            return True
        return not found["low"] <= self.target < found["high"]

    def _by_splitting(self, setup: Setup) -> Estimates:
        assert self.target
        left = self._budget - self.spent
        network = Network(setup, progress=self._progress, purpose=BLOCKING)
        main = Estimates(network.run(min(first_look(setup), self._budget // 50)), setup.context)
        self.spent += network.machine.serial
        if self._is_settled(main, setup):
            return main
        # As below, a trial takes only a part of what is left.
        most = max(0.4 * left, self._budget / 25)
        splitter = Splitter(setup, self.target, most, setup.jobs, self._progress)
        found = splitter.run(main, lambda own: 0 if self._is_settled(own, setup) else _GROWTH - 1)
        self.spent += splitter.spent
        return found

    def _sequential(self, setup: Setup, prepare: Callable[[Network], None]) -> Estimates:
        with ThreadPoolExecutor(1) as drawer:
            network = Network(
                own_policy(setup),
                progress=self._progress,
                purpose=BLOCKING,
                drawer=drawer if core_count(setup.jobs) > 1 else None,
            )
            prepare(network)
            return self._until_settled(network, setup)

    def _until_settled(self, network: Network, setup: Setup) -> Estimates:
        warmup = (setup.context.rate or 0) * setup.context.scenario["warmup"]
        # A trial takes only a part of what is left, so later and closer ones get their share.
        cap = max(round(0.4 * (self._budget - self.spent) - 1.1 * warmup), 1000)
        least = round(1.05 * _shortest(setup))
        if least > self._budget / 12:  # too little for all: equal runs at least see the same bursts
            least = round(self._budget / 12)
            cap = min(cap, least)
        cap = max(cap, min(least, round(self._budget - self.spent - 1.1 * warmup)))
        requests = min(first_look(setup), cap)
        while True:
            estimates = Estimates(network.run(requests), setup.context)
            if requests >= cap or self._is_settled(estimates, setup):
                self.spent += network.machine.serial
                return estimates
            requests = min(round(requests * _GROWTH), cap)


def _link_loads(estimates: Estimates) -> list[float]:
    measurement = estimates.measurement
    return list(measurement.areas.sum(0) / (measurement.totals["duration"].sum() or 1))


def first_look(setup: Setup) -> int:
    context = setup.context
    return max(round(200 * (context.memory or 0) * (context.rate or 0)), 20_000)


def _shortest(setup: Setup) -> int:
    """Return the shortest run whose intervals can be trusted, by the slowest time scale."""
    return max(first_look(setup), round(setup.context.least_duration * (setup.context.rate or 0)))
