"""The planner's questions: how many channels, how much load, and for how many years."""

import math
from typing import Any

import numpy as np

from results.csv_tables import Table, make_table, table_of
from results.kinds import Plan
from simulator.inputs import fields
from simulator.inputs.reading import blaming
from simulator.inputs.scenario import Scenario
from simulator.studies.parallel import Progress
from simulator.studies.runs import measure
from simulator.studies.search import Judge, Trial, fewest_channels, most_load
from topologies import limits
from topologies.errors import InputError

_CHECKS = {
    "target_blocking": fields.between(0, 0.999, inclusive=True),
    "find": fields.one_of("channels", "load"),
    "growth": fields.between(-1, 100),
    "years": fields.count(1, 50),
    "wavelengths": fields.count(1, limits.CHANNELS),
    "budget": fields.count(100_000, limits.REQUESTS),
}
_PERCENTILES = {"median": 50, "p95": 95, "p99": 99}


def plan(
    scenario: Scenario,
    target_blocking: float | str | None = None,
    *,
    find: str = "channels",
    worst_pair: bool = False,
    growth: float | str | None = None,
    years: int | str | None = None,
    wavelengths: int | str | None = None,
    budget: int | str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Find the fewest channels that meet `target_blocking`, or with `find="load"` the most load.

    The target is 0.01 by default; permanent connections then get the 99th percentile of the
    channels that carry them all. With `growth` (0.3 or "30%") the plan covers years 0 to `years`.
    `budget` is the most requests that each search simulates.
    """
    given = {"target_blocking": target_blocking, "find": find, "growth": growth, "years": years}
    options = checked_options(scenario, given | {"wavelengths": wavelengths, "budget": budget})
    planner = _Planner(scenario, options | {"worst_pair": bool(worst_pair)}, progress)
    return planner.result([planner.year(year) for year in range((options["years"] or 0) + 1)])


def checked_options(scenario: Scenario, given: dict[str, Any]) -> dict[str, Any]:
    """Return the options with their defaults. Raises `InputError` for any that cannot apply."""
    options: dict[str, Any] = {}
    for key, check in _CHECKS.items():
        with blaming(fields.flag(key)):
            options[key] = None if given.get(key) is None else check(given[key])
    setup = scenario._setup
    steady, permanent = setup.context.memory is not None, setup.traffic.permanent
    if options["target_blocking"] is None and not permanent:
        options["target_blocking"] = 0.01
    if (options["growth"] or 0) >= 5 and "%" not in str(given["growth"]):
        raise InputError(
            f"--growth {given['growth']} is a factor. For a percentage, write {given['growth']}%"
        )
    if options["growth"] is not None:
        options["years"] = options["years"] or 5
    faults = {
        "--precision does not apply: a plan runs as long as it needs": scenario.precision,
        "--target-blocking must be above 0: random traffic is blocked sooner or later": (
            options["target_blocking"] == 0 and steady
        ),
        "--years needs --growth, such as --growth 30%": options["years"]
        and options["growth"] is None,
        "--growth needs generated traffic: a trace cannot be scaled": options["years"]
        and scenario.trace,
    }
    if options["find"] == "load":
        faults |= {
            "--find load needs the installed --channels": not setup.plan.installed,
            "--find load needs generated traffic with departures": scenario.trace or permanent,
            "--growth gives the channels for each year. Leave out --find load": options["years"],
        }
    for message, applies in faults.items():
        if applies:
            raise InputError(message)
    usual = min(max(30_000_000, 30_000 / (options["target_blocking"] or 1)), 3e9)
    options["budget"] = options["budget"] or round(usual)
    options["wavelengths"] = options["wavelengths"] or scenario.channels
    return options


class _Planner:
    def __init__(
        self, scenario: Scenario, options: dict[str, Any], progress: Progress | None
    ) -> None:
        self._given, self._options, self._progress = scenario, options, progress
        self._context = context = scenario._setup.context
        self._warnings = list(context.warnings)
        self._candidates: list[dict[str, Any]] = []
        self._needed: list[Table] = []
        self._spent = 0
        if context.memory is not None:
            # A steady state is measured in one run, as long as it has to be.
            scenario = scenario.replace(replications=None, requests=None, until=None)
        elif scenario.replications == 1 and not scenario.trace:
            scenario = scenario.replace(replications=200 if context.permanent else 10)
        self._scenario = scenario
        if context.busy_share is not None:
            self._warnings.append(
                "the rate varies, and the target applies to the whole run: the busiest period "
                "blocks more. To plan for it, give its load with steady arrivals"
            )

    def year(self, year: int) -> dict[str, Any]:
        options, scenario = self._options, self._in_year(year)
        answer: dict[str, Any] = {"year": year, "distribution": None}
        if self._context.permanent:
            answer["distribution"] = self._distribution(year, scenario)
        if options["target_blocking"] is None:
            channels = answer["distribution"]["p99"]
            judge = Judge(0, options["worst_pair"], options["budget"], self._progress)
            met, missed = judge(scenario.replace(channels=channels, fibers=None)), None
        else:
            judge = Judge(
                options["target_blocking"], options["worst_pair"], options["budget"], self._progress
            )
            met, missed = (most_load if options["find"] == "load" else fewest_channels)(
                judge, scenario
            )
            self._note_doubts(year, met, missed)
        self._spent += judge.spent
        self._candidates += [{"year": year} | trial.row() for trial in judge.trials]
        per_fiber = options["wavelengths"]
        return answer | {
            "channels": met.channels,
            "fibers": math.ceil(met.channels / per_fiber) if per_fiber else None,
            "load": met.load,
            "connections": round(met.requests / scenario.replications)
            if self._context.permanent
            else None,
            "blocking": met.blocking,
            "next": missed
            and {"channels": missed.channels, "load": missed.load, "blocking": missed.blocking},
            "separated": options["target_blocking"] is None
            or all(t.separated for t in (met, missed) if t),
            "busiest_period": met.details["busiest_period"],
        }

    def _in_year(self, year: int) -> Scenario:
        scenario, setup = self._scenario, self._scenario._setup
        factor = (1 + (self._options["growth"] or 0)) ** year
        if factor == 1:
            return scenario
        grown: dict[str, Any] = {"rate": (setup.context.rate or 1) * factor}
        if setup.context.load:
            grown = {"load": float(f"{setup.context.load * factor:.12g}")}
        if setup.requests and setup.context.memory is None:
            grown["requests"] = max(round(setup.requests * factor), 1)
        with blaming(f"year {year}"):
            return scenario.replace(**grown)

    def _distribution(self, year: int, scenario: Scenario) -> dict[str, int]:
        unlimited = scenario.replace(channels=None, fibers=None)
        totals = measure(unlimited._setup, scenario.jobs, self._progress).measurement.totals
        self._spent += int(totals["requests"].sum())
        needed = totals["final_used"].clip(1)
        counts, times = np.unique(needed, return_counts=True)
        self._needed.append(
            make_table({"year": counts * 0 + year, "channels": counts, "replications": times})
        )
        doubt = f"{len(needed)} replications are too few for a 99th percentile. Use 100 or more"
        if len(needed) < 100 and not scenario.trace and doubt not in self._warnings:
            self._warnings.append(doubt)
        ranks = {
            name: np.percentile(needed, q, method="inverted_cdf")
            for name, q in _PERCENTILES.items()
        }
        return {name: int(rank) for name, rank in ranks.items()} | {"replications": len(needed)}

    def _note_doubts(self, year: int, met: Trial, missed: Trial | None) -> None:
        when = f"year {year}: " if self._options["years"] else ""
        fix = "--budget" if self._context.memory is not None else "--replications"
        if self._options["find"] == "load":
            # Some load is always too close to tell; what matters is how wide the doubt is.
            return
        if close := [str(t.channels) for t in (missed, met) if t and not t.separated]:
            self._warnings.append(
                f"{when}the budget cannot separate the blocking of {' and '.join(close)} channels "
                f"from the target, so the answer may be off by one or more. Raise {fix}"
            )
        if any("too short to trust: " in warning for warning in met.details["warnings"]):
            self._warnings.append(
                f"{when}the runs were too short to trust their intervals. Raise {fix}"
            )

    def result(self, years: list[dict[str, Any]]) -> Plan:
        installed, today = self._context.plan.installed, years[0]
        short = [y["year"] for y in years if installed and y["channels"] > installed]
        tables = {"candidates": table_of(self._candidates)}
        if self._options["years"]:
            tables["years"] = table_of([_year_row(year) for year in years])
        if self._needed:
            tables["needed"] = np.concatenate(self._needed)
        summary = self._context.heading("plan") | {
            key: today[key] for key in today if key != "year"
        }
        summary |= {
            "options": self._options,
            "load_range": self._load_range(),
            "installed": installed,
            "years": years if self._options["years"] else [],
            "runs_out_in_year": min(short, default=None),
            "simulated_requests": self._spent,
            "warnings": self._warnings,
        }
        return Plan(summary, tables)

    def _load_range(self) -> dict[str, float | None] | None:
        """Return the highest load shown to meet the target, and the lowest shown to miss it."""
        if self._options["find"] != "load":
            return None
        loads = {
            v: [c["load"] for c in self._candidates if c["verdict"] == v]
            for v in ("meets", "misses")
        }
        return {
            "low": max(loads["meets"], default=None),
            "high": min(loads["misses"], default=None),
        }


def _year_row(year: dict[str, Any]) -> dict[str, Any]:
    row = {key: year[key] for key in ("year", "load", "connections", "channels", "fibers")}
    row |= {f"blocking_{end}": year["blocking"][end] for end in ("mean", "low", "high")}
    spread = {
        f"channels_{name}": year["distribution"][name]
        for name in _PERCENTILES
        if year["distribution"]
    }
    return {key: value for key, value in (row | spread).items() if value is not None}
