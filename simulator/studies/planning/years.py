"""The searches of a plan, year by year."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from results.csv_tables import Table, make_table
from results.estimation.statistics import ratio, round_up
from simulator.engine.setup import Setup
from simulator.scenario.scenario import Scenario
from simulator.studies.planning.options import PlanOptions
from simulator.studies.planning.search import fewest_channels, most_load
from simulator.studies.planning.trials import Judge, Trial
from simulator.studies.runs import measure
from simulator.studies.workers.parallel import Progress
from topologies import limits
from topologies.errors import blaming

PERCENTILES = {"median": 50, "p95": 95, "p99": 99}
_DETAILS = ("bandwidth_blocking", "bandwidth_classes", "classes", "types", "busiest_period")


class Planner:
    """With `yardstick`, it plans for that policy on a line with no switches and no moves."""

    def __init__(
        self,
        scenario: Scenario,
        options: PlanOptions,
        progress: Progress | None,
        yardstick: str | None = None,
    ) -> None:
        context = scenario.setup.context
        if context.memory is not None:
            # A steady state is measured in one run, as long as it has to be.
            scenario = scenario.replace(replications=None, requests=None, until=None)
        elif scenario.replications == 1 and not scenario.trace:
            scenario = scenario.replace(replications=200 if context.permanent else 10)
        self._scenario, self._options, self._progress = scenario, options, progress
        self._yardstick = yardstick
        self.context = scenario.setup.context
        self.warnings: list[str] = []
        self.trials: list[tuple[int, Trial]] = []  # each with its year
        self.needed: list[Table] = []
        self.spent = 0
        if context.busy_share is not None:
            self._warn(
                "the rate varies, and the target applies to the whole run: the busiest period "
                "blocks more. To plan for it, give its load with steady arrivals"
            )

    def year(self, year: int) -> dict[str, Any]:
        options, scenario = self._options, self._in_year(year)
        judge = Judge(options, self._progress)
        spread = None
        if options.find != "load":
            unlimited = self.unlimited(year)
            if self.context.permanent and _has_unlimited_form(unlimited):
                spread = self._distribution(year, unlimited)
        few = scenario.replications < 100 and not scenario.trace
        if few and (spread or options.target_blocking is None):
            self._warn(
                f"{scenario.replications} replications are too few for a 99th percentile. Use 100 "
                "or more"
            )
        if spread and options.target_blocking is None:
            met, missed = self._carry_all(judge, unlimited, spread["p99"])
        elif options.find == "load":
            # Some load is always too close to tell, so `_load_range` gives the doubt instead.
            start = (self.context.plan.installed or 1) / scenario.setup.widest
            met, missed = most_load(
                judge, lambda load: self._as_asked(_at_load(scenario, load)), start
            )
        else:
            met, missed = fewest_channels(judge, unlimited)
            self._note_doubts(year, met, missed)
        if met.wanted:
            enough, budget = 13 * met.wanted, self._options.budget
            self._warn(
                "the runs were too short for the slowest time scale of this traffic, so the answer "
                "may be far too hopeful. To simulate more requests, set --budget to "
                f"{round_up(enough if enough > budget else 4 * budget)}"
            )
        self.spent += judge.spent
        self.trials += [(year, trial) for trial in judge.trials]
        permanent = self.context.permanent
        beyond = missed and {
            "channels": missed.channels,
            "load": missed.load,
            "blocking": missed.blocking,
        }
        return {
            "year": year,
            "distribution": spread,
            "channels": met.channels,
            "fibers": options.wavelengths and math.ceil(met.channels / options.wavelengths),
            "load": met.load,
            "slots": met.details["scenario"]["slots"],
            "connections": round(met.requests / scenario.replications) if permanent else None,
            "moves_per_request": ratio(met.details["moves"], met.details["requests"]),
            "blocking": met.blocking,
            "next": beyond,
            "separated": all(trial.separated for trial in (met, missed) if trial),
            "request_blocking": met.details["blocking"],
        } | {key: met.details[key] for key in _DETAILS}

    @property
    def remedy(self) -> str:
        """What to do about candidates that could not be separated from the target."""
        if self.context.memory is None:
            return "Use more --replications"
        more = min(round_up(4 * self._options.budget), limits.REQUESTS)
        is_rare = self.context.can_split and (self._options.target_blocking or 1) < 1e-3
        other = ", or add --splitting" * (is_rare and not self._scenario.splitting)
        return f"To simulate more requests, set --budget to {more}{other}"

    def unlimited(self, year: int) -> Setup:
        """Return a year's setup with the number of channels left open."""
        scenario = self._in_year(year)
        setup = scenario.setup
        plan = setup.plan if setup.limits else setup.grid_kind.open_plan()
        kept = setup.kept_wavelengths and (self._options.wavelengths or plan.wavelengths)
        context = replace(setup.context, plan=plan)
        return self._as_asked(replace(setup, plan=plan, context=context, kept_wavelengths=kept))

    def _as_asked(self, setup: Setup) -> Setup:
        return setup.as_yardstick(self._yardstick) if self._yardstick else setup

    def _carry_all(self, judge: Judge, unlimited: Setup, p99: int) -> tuple[Trial, Trial | None]:
        """Check the 99th percentile on a line that has just so many channels, and one fewer."""
        trial = judge(unlimited.with_channels(max(p99, unlimited.least_channels)))
        met, missed = fewest_channels(judge, unlimited, trial if trial.meets else None)
        if met.channels != trial.channels:
            side = "above" if met.channels > trial.channels else "below"
            self._warn(
                "this policy chooses differently when channels are limited, so the answer is "
                f"{side} the 99th percentile, which is for unlimited ones"
            )
        return met, missed

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def _in_year(self, year: int) -> Scenario:
        scenario, setup = self._scenario, self._scenario.setup
        factor = (1 + (self._options.growth or 0)) ** year
        if factor == 1:
            return scenario
        grown: dict[str, Any] = {"rate": (setup.context.rate or 1) * factor}
        if setup.context.load:
            grown = {"load": float(f"{setup.context.load * factor:.12g}")}
        if setup.requests and setup.context.memory is None:
            grown["requests"] = max(round(setup.requests * factor), 1)
        with blaming(f"year {year}"):
            return scenario.replace(**grown)

    def _distribution(self, year: int, unlimited: Setup) -> dict[str, int]:
        totals = measure(unlimited, unlimited.jobs, self._progress).measurement.totals
        self.spent += int(totals["requests"].sum())
        needed = totals["final_used"].clip(1)
        counts, times = np.unique(needed, return_counts=True)
        self.needed.append(
            make_table({"year": counts * 0 + year, "channels": counts, "replications": times})
        )
        ranks = {
            name: np.percentile(needed, q, method="inverted_cdf") for name, q in PERCENTILES.items()
        }
        return {name: int(rank) for name, rank in ranks.items()} | {"replications": len(needed)}

    def _note_doubts(self, year: int, met: Trial, missed: Trial | None) -> None:
        when = f"year {year}: " if self._options.years else ""
        if close := [str(t.channels) for t in (missed, met) if t and not t.separated]:
            self._warn(
                f"{when}the simulation cannot separate the blocking of {' and '.join(close)} "
                f"{self.context.plan.noun}s from the target, so the answer may be off by "
                f"one or more. {self.remedy}"
            )


def _has_unlimited_form(setup: Setup) -> bool:
    """Whether a run with no limit tells the channels that are needed.

    Slots and the wavelengths that a switch keeps are always limited, and with no limit nothing is
    blocked, so nothing moves.
    """
    moves = setup.moves and not setup.policy.is_pooled
    return not (setup.plan.installed or setup.limits or setup.kept_wavelengths or moves)


def _at_load(scenario: Scenario, load: float) -> Setup:
    """A set number of requests would cover less of a table or a growth curve at a higher load."""
    setup, context = scenario.setup, scenario.setup.context
    if not setup.requests or not context.load or context.memory or context.period:
        return scenario.replace(load=load).setup
    return scenario.replace(
        load=load, requests=max(round(setup.requests * load / context.load), 1)
    ).setup
