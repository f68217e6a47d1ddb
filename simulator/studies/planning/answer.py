"""The planner's questions: how many channels, how much load, and for how many years."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from results.csv_tables import Table, make_table, table_of
from results.kinds import Plan
from simulator.scenario.idle import idle_warnings
from simulator.scenario.scenario import Scenario
from simulator.studies.planning.ceilings import UnreachableError
from simulator.studies.planning.options import (
    PlanOptions,
    idle_options,
    no_longer_idle,
    plan_options,
    splits,
    yardstick_budget,
)
from simulator.studies.planning.switches import Placement
from simulator.studies.planning.trials import Trial
from simulator.studies.planning.years import PERCENTILES, Planner
from simulator.studies.workers.parallel import Progress, in_order
from topologies import limits
from topologies.channel_plan import ChannelPlan
from topologies.errors import InputError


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
    place_switches: int | str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Find the fewest channels that meet `target_blocking`, or with `find="load"` the most load.

    The target is 0.01 by default; permanent connections then get the 99th percentile of the
    channels that carry them all. With `growth` (0.3 or "30%") the plan covers years 0 to `years`.
    `budget` is the most requests that each search simulates. `target_on` holds the target on
    "requests" (the default), "bandwidth", "each-bandwidth", "each-class" or "each-pair".
    `place_switches` finds up to that many nodes at which a switch saves the most. A target below
    1e-5 is measured by splitting where that works, unless the scenario has `splitting=False`.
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
        place_switches=place_switches,
    )
    return run_plan(scenario, options, progress)


def run_plan(scenario: Scenario, options: PlanOptions, progress: Progress | None) -> Plan:
    asked = scenario
    if splits(scenario, options.target_blocking) and not scenario.splitting:
        scenario = scenario.replace(splitting=True)

    # The yardsticks are planned beside the answer, on another core if there is one.
    def task(part: Callable[..., Any], pulse: Progress | None) -> Any:
        return part(scenario, options, pulse)

    parts: list[Callable[..., Any]] = [_answer, _yardsticks]
    (summary, tables), yardsticks = in_order(task, parts, scenario.jobs, progress)
    key = options.find
    if yardsticks and "first-fit" not in yardsticks:
        yardsticks["first-fit"] = _brief(summary, 0)
    if yardsticks:
        gap = yardsticks["first-fit"][key] - yardsticks["pooled"][key]
        closed = (yardsticks["first-fit"][key] - summary[key]) / gap + 0.0 if gap else None
        yardsticks["gap_closed"] = closed
    return asked.original.checked(Plan(summary | {"yardstick": yardsticks}, tables))


def _yardsticks(
    scenario: Scenario, options: PlanOptions, progress: Progress | None
) -> dict[str, Any] | None:
    """Plan today for plain first-fit, unless that is the question, and for pooled."""
    setup = scenario.setup
    if setup.policy.is_pooled:
        return None
    changes = setup.switches or setup.moves or options.place_switches
    is_plain = setup.policy.name == "first-fit" and not changes
    brief, found = replace(options, budget=yardstick_budget(setup, options)), {}
    for name in ["pooled"] + ["first-fit"] * (not is_plain):
        planner = Planner(scenario, brief, progress and (lambda _: progress(0)), name)
        try:
            found[name] = _brief(planner.year(0), planner.spent)
        except InputError:  # such as that no load has the target blocking
            return None
    return found


def _brief(year: dict[str, Any], spent: int) -> dict[str, Any]:
    kept = {key: year[key] for key in ("channels", "load", "blocking", "separated")}
    return kept | {"simulated_requests": spent}


def _answer(
    scenario: Scenario, options: PlanOptions, progress: Progress | None
) -> tuple[dict[str, Any], dict[str, Table]]:
    def planner_for(nodes: tuple[int, ...], pulse: Progress | None) -> Planner:
        names = [scenario.line.names[node] for node in (*scenario.setup.switches, *nodes)]
        return Planner(scenario.replace(switches=names) if nodes else scenario, options, pulse)

    placement = Placement(planner_for, options, progress)
    context, (_, planner, today) = placement.context, placement.answer
    years, ended = [today], []
    try:
        years.extend(planner.year(year + 1) for year in range(options.years or 0))
    except UnreachableError as error:
        ended = [f"the plan ends early. In year {len(years)}, {error}"]
    installed = scenario.setup.usual_plan.installed
    short = [year["year"] for year in years if installed and year["channels"] > installed]
    short += [len(years)] * bool(ended)
    candidates = [{"year": year} | trial.row() for year, trial in planner.trials]
    void = idle_warnings(no_longer_idle(scenario, options))
    if context.limits and options.find == "channels":  # each candidate has a number of channels
        void += context.limits.warnings()
    summary = context.heading("plan") | today
    del summary["year"]
    if context.memory is not None:
        unused = ["requests", *["load", "rate"] * (options.find == "load")]
        summary["scenario"] = summary["scenario"] | dict.fromkeys(unused)
    summary |= {
        "options": asdict(options),
        "load_range": _load_range(candidates) if options.find == "load" else None,
        "installed": installed,
        "years": years if options.years else [],
        "runs_out_in_year": min(short, default=None),
        "switches": placement.switches(placement.answer),
        "placement": placement.steps if options.place_switches else [],
        "simulated_requests": placement.spent,
        "unreachable_in_year": len(years) if ended else None,
        "warnings": [
            *ended,
            *(warning for warning in context.warnings if warning not in void),
            *idle_warnings(idle_options(scenario, options)),
            *planner.warnings,
            *placement.warnings,
            *_band_warnings(context.plan, years, options),
        ],
    }
    tables = {"candidates": table_of(candidates)} | context.reach_tables()
    if options.years:
        tables["years"] = table_of([_year_row(year) for year in years])
    if options.place_switches:
        tables["switches"] = table_of([_switch_row(step) for step in placement.steps])
    if planner.needed:
        tables["needed"] = np.concatenate(planner.needed)
    if options.find == "channels" and planner.trials[0][1].by_channel is not None:
        trials = [trial for year, trial in planner.trials if not year]
        tables["curve"] = _curve(trials, planner.unlimited(0).least_channels)
    return summary, tables


def _band_warnings(
    plan: ChannelPlan, years: list[dict[str, Any]], options: PlanOptions
) -> list[str]:
    """Warn if one fiber of the answer leaves the band or the grid, unless the installed one did."""
    per_fiber = options.wavelengths or limits.CHANNELS
    lit = [year["slots"] or min(year["channels"], per_fiber) for year in years]
    warnings = plan.band_warnings(max(lit))
    if not warnings or warnings == plan.band_warnings(plan.wavelengths or 0):
        return []
    first = next(year for year, own in enumerate(lit) if plan.band_warnings(own))
    when = f" from year {first} on" * bool(options.years)
    most = f"in year {lit.index(max(lit))}, " * bool(options.years)
    fix = ". To count fibers, set --wavelengths" * (
        not years[0]["slots"] and not options.wavelengths
    )
    return [f"the answer does not fit the band{when}: {most}{warnings[0]}{fix}"]


def _curve(trials: list[Trial], least: int) -> Table:
    """The share of requests that first-fit blocks on each number of channels.

    With fewer, it blocks those that took a higher one. Each comes from the longest run that tells.
    """
    blocked, requests = np.zeros((2, max(trial.channels for trial in trials) + 1), np.int64)
    for trial in sorted(trials, key=lambda trial: trial.requests):
        assert trial.by_channel is not None
        carried = np.append(0, trial.by_channel[1:].cumsum())
        blocked[: len(carried)], requests[: len(carried)] = trial.requests - carried, trial.requests
    columns = {"channels": np.arange(len(blocked)), "requests": requests, "blocked": blocked}
    return make_table(columns | {"blocking": blocked / requests.clip(1)})[least:]


def _load_range(candidates: list[dict[str, Any]]) -> dict[str, float | None]:
    """Return the highest load shown to meet the target, and the lowest shown to miss it."""
    loads = {v: [c["load"] for c in candidates if c["verdict"] == v] for v in ("meets", "misses")}
    return {"low": max(loads["meets"], default=None), "high": min(loads["misses"], default=None)}


def _switch_row(step: dict[str, Any]) -> dict[str, Any]:
    row = {"switches": len(step["switches"]), "nodes": ", ".join(step["switches"])}
    row |= {key: step[key] for key in ("channels", "saved")}
    return row | {f"blocking_{end}": step["blocking"][end] for end in ("mean", "low", "high")}


def _year_row(year: dict[str, Any]) -> dict[str, Any]:
    row = {key: year[key] for key in ("year", "load", "connections", "channels", "fibers")}
    row |= {f"blocking_{end}": year["blocking"][end] for end in ("mean", "low", "high")}
    spread = {
        f"channels_{name}": year["distribution"][name]
        for name in PERCENTILES
        if year["distribution"]
    }
    return {key: value for key, value in (row | spread).items() if value is not None}
