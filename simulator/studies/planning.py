"""The planner's questions: how many channels, how much load, and for how many years."""

import math
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from results.csv_tables import Table, make_table, table_of
from results.kinds import Plan
from results.statistics import round_up
from simulator.engine.setup import Setup
from simulator.scenario.idle import idle_warnings
from simulator.scenario.scenario import Scenario
from simulator.studies.parallel import Progress
from simulator.studies.plan_options import PlanOptions, idle_options, plan_options
from simulator.studies.runs import measure
from simulator.studies.search import Judge, Trial, fewest_channels, most_load
from simulator.tables.reading import blaming

_PERCENTILES = {"median": 50, "p95": 95, "p99": 99}


def plan(
    scenario: Scenario,
    target_blocking: float | str | None = None,
    *,
    find: str = "channels",
    worst_pair: bool = False,
    target_on: str | None = None,
    growth: float | str | None = None,
    years: int | str | None = None,
    wavelengths: int | str | None = None,
    budget: int | str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Find the fewest channels that meet `target_blocking`, or with `find="load"` the most load.

    The target is 0.01 by default; permanent connections then get the 99th percentile of the
    channels that carry them all. With `growth` (0.3 or "30%") the plan covers years 0 to `years`.
    `budget` is the most requests that each search simulates. `target_on` holds the target on
    "requests" (the default), "bandwidth", "each-bandwidth", "each-class" or "each-pair".
    """
    options = plan_options(
        scenario,
        target_blocking=target_blocking,
        find=find,
        worst_pair=worst_pair,
        target_on=target_on,
        growth=growth,
        years=years,
        wavelengths=wavelengths,
        budget=budget,
    )
    return run_plan(scenario, options, progress)


def run_plan(scenario: Scenario, options: PlanOptions, progress: Progress | None) -> Plan:
    planner = _Planner(scenario, options, progress)
    return planner.result([planner.year(year) for year in range((options.years or 0) + 1)])


class _Planner:
    def __init__(self, scenario: Scenario, options: PlanOptions, progress: Progress | None) -> None:
        context, self._idle = scenario.setup.context, idle_options(scenario, options)
        if context.memory is not None:
            # A steady state is measured in one run, as long as it has to be.
            scenario = scenario.replace(replications=None, requests=None, until=None)
        elif scenario.replications == 1 and not scenario.trace:
            scenario = scenario.replace(replications=200 if context.permanent else 10)
        self._scenario, self._options, self._progress = scenario, options, progress
        self._context = scenario.setup.context
        self._warnings = [*self._context.warnings, *idle_warnings(self._idle)]
        self._candidates: list[dict[str, Any]] = []
        self._needed: list[Table] = []
        self._spent = 0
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
            unlimited = _unlimited(scenario)
            spread = self._distribution(year, unlimited) if self._context.permanent else None
        if spread and options.target_blocking is None:
            met, missed = self._carry_all(judge, unlimited, spread["p99"])
        elif options.find == "load":
            # Some load is always too close to tell, so `_load_range` gives the doubt instead.
            met, missed = most_load(
                judge, partial(_at_load, scenario), float(self._context.plan.installed or 1)
            )
        else:
            met, missed = fewest_channels(judge, unlimited)
            self._note_doubts(year, met, missed)
        if met.wanted:
            self._warn(
                "the budget is too small for the slowest time scale of this traffic, so the runs "
                "were too short to trust, and the answer may be far too hopeful. Raise --budget "
                f"to {round_up(13 * met.wanted)}"
            )
        self._spent += judge.spent
        self._candidates += [{"year": year} | trial.row() for trial in judge.trials]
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
            "connections": round(met.requests / scenario.replications) if spread else None,
            "blocking": met.blocking,
            "next": beyond,
            "separated": all(trial.separated for trial in (met, missed) if trial),
            "request_blocking": met.details["blocking"],
        } | {
            key: met.details[key]
            for key in ("bandwidth_blocking", "bandwidth_classes", "classes", "busiest_period")
        }

    def _carry_all(self, judge: Judge, unlimited: Setup, p99: int) -> tuple[Trial, Trial | None]:
        """Check the 99th percentile on a line that has just so many channels."""
        trial = judge(unlimited.with_channels(max(p99, unlimited.least_channels)))
        if trial.meets:
            return trial, None
        self._warn(
            "this policy chooses differently when channels are limited, so the answer is above "
            "the percentiles, which are for unlimited ones"
        )
        return fewest_channels(judge, unlimited)

    def _warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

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
        self._spent += int(totals["requests"].sum())
        needed = totals["final_used"].clip(1)
        counts, times = np.unique(needed, return_counts=True)
        self._needed.append(
            make_table({"year": counts * 0 + year, "channels": counts, "replications": times})
        )
        if len(needed) < 100 and not self._scenario.trace:
            self._warn(
                f"{len(needed)} replications are too few for a 99th percentile. Use 100 or more"
            )
        ranks = {
            name: np.percentile(needed, q, method="inverted_cdf")
            for name, q in _PERCENTILES.items()
        }
        return {name: int(rank) for name, rank in ranks.items()} | {"replications": len(needed)}

    def _note_doubts(self, year: int, met: Trial, missed: Trial | None) -> None:
        when = f"year {year}: " if self._options.years else ""
        fix = "--budget" if self._context.memory is not None else "--replications"
        if close := [str(t.channels) for t in (missed, met) if t and not t.separated]:
            self._warn(
                f"{when}the budget cannot separate the blocking of {' and '.join(close)} channels "
                f"from the target, so the answer may be off by one or more. Raise {fix}"
            )

    def result(self, years: list[dict[str, Any]]) -> Plan:
        installed, today = self._context.plan.installed, years[0]
        short = [y["year"] for y in years if installed and y["channels"] > installed]
        tables = {"candidates": table_of(self._candidates)}
        if self._options.years:
            tables["years"] = table_of([_year_row(year) for year in years])
        if self._needed:
            tables["needed"] = np.concatenate(self._needed)
        summary = self._context.heading("plan") | today
        del summary["year"]
        if self._context.memory is not None:
            unused = ["requests", *["load", "rate"] * (self._options.find == "load")]
            summary["scenario"] = summary["scenario"] | dict.fromkeys(unused)
        summary |= {
            "options": asdict(self._options),
            "load_range": self._load_range(),
            "installed": installed,
            "years": years if self._options.years else [],
            "runs_out_in_year": min(short, default=None),
            "simulated_requests": self._spent,
            "warnings": self._warnings,
        }
        return Plan(summary, tables)

    def _load_range(self) -> dict[str, float | None] | None:
        """Return the highest load shown to meet the target, and the lowest shown to miss it."""
        if self._options.find != "load":
            return None
        loads = {
            v: [c["load"] for c in self._candidates if c["verdict"] == v]
            for v in ("meets", "misses")
        }
        return {
            "low": max(loads["meets"], default=None),
            "high": min(loads["misses"], default=None),
        }


def _unlimited(scenario: Scenario) -> Setup:
    """Labels in a list of services name channels by fiber, so it stays placed as it was."""
    unlimited = scenario.replace(channels=None, fibers=None).setup
    return replace(unlimited, standing=scenario.setup.standing)


def _at_load(scenario: Scenario, load: float) -> Setup:
    """A set number of requests would cover less of a table or a growth curve at a higher load."""
    setup, context = scenario.setup, scenario.setup.context
    if not setup.requests or not context.load or context.memory or context.period:
        return scenario.replace(load=load).setup
    return scenario.replace(
        load=load, requests=max(round(setup.requests * load / context.load), 1)
    ).setup


def _year_row(year: dict[str, Any]) -> dict[str, Any]:
    row = {key: year[key] for key in ("year", "load", "connections", "channels", "fibers")}
    row |= {f"blocking_{end}": year["blocking"][end] for end in ("mean", "low", "high")}
    spread = {
        f"channels_{name}": year["distribution"][name]
        for name in _PERCENTILES
        if year["distribution"]
    }
    return {key: value for key, value in (row | spread).items() if value is not None}
