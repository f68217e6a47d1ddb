"""A list of services in, a `Design` out."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from results.context import line_facts
from results.kinds import Design
from results.version import stamp
from simulator.formats.service_lists import ServiceList, read_services, services_of_rows
from simulator.grooming.problem import UNPLACED, Counts, Integers, counts_of, faults_of
from simulator.grooming.solver import Allowance, solve
from simulator.grooming.starts import by_hand
from simulator.scenario.declaration import DESIGN_KEYS, Values
from simulator.scenario.idle import idle_warnings
from simulator.scenario.line import corridor_of, plan_of
from simulator.scenario.resolve import as_json, reading_for
from simulator.scenario.standing import circuits_of
from simulator.studies.design_options import DesignOptions, design_options
from simulator.studies.design_tables import Year, design_tables
from simulator.studies.workers.parallel import Progress, core_count
from topologies import limits
from topologies.errors import InputError
from traffic_models.quantities import Capacity

_WRITING = 2e-4  # seconds for each circuit that the search leaves to the tables and pictures
_TODAYS_SHARE = 0.6  # of the time limit, when later years need some too


def design(
    services: Iterable[Any] | str | os.PathLike[str],
    *,
    minimize: str | None = None,
    time_limit: float | str | None = None,
    effort: int | str | None = None,
    port_cost: float | str | None = None,
    channel_cost: float | str | None = None,
    growth: float | str | None = None,
    years: int | str | None = None,
    progress: Progress | None = None,
    **line: Any,
) -> Design:
    """Give each circuit of a list of services a channel, with few channels and few ports.

    `services` is a file, a DataFrame, dicts, or (source, target, bandwidth, quantity, channel)
    tuples, of which the last two are optional. `line` takes the fields of `Scenario` that describe
    the line, its channels and the files, and `seed` and `jobs`. The search ends after `time_limit`
    seconds (10), or repeatably after `effort` steps. `progress` gets each gain in percent.
    """
    if unknown := line.keys() - set(DESIGN_KEYS):
        raise TypeError(f"design() got an unexpected keyword argument {min(unknown)!r}")
    options = design_options(
        minimize=minimize,
        time_limit=time_limit,
        effort=effort,
        port_cost=port_cost,
        channel_cost=channel_cost,
        growth=growth,
        years=years,
    )
    values = Values(**line)
    given, reading, plan = values.given(), reading_for(values, {}), plan_of(values)
    capacity = Capacity.parse(given.get("capacity"))
    if "spans" in given and "nodes" not in given and "topology" not in given:
        raise InputError("--spans needs --nodes")
    known = (
        corridor_of(values, reading).line
        if given.keys() & {"nodes", "topology", "between"}
        else None
    )
    if isinstance(services, str | os.PathLike):
        source = os.path.abspath(os.path.expanduser(services))
        listed = read_services(reading, Path(source), known, capacity, plan)
    else:
        source, listed = None, services_of_rows(reading, services, known, capacity, plan)

    history = _years(listed, capacity, plan.installed, options, values, progress)
    today, solution = history[0], history[0].solution
    tables = design_tables(listed, history, plan, capacity.value, options)
    hand = counts_of(today.problem, by_hand(today.problem))
    priced = options.port_cost is not None or options.channel_cost is not None

    def figures(counts: Counts) -> dict[str, Any]:
        cost = options.goal.cost(counts) if priced else None
        return {"channels": counts.channels, "ports": counts.ports, "cost": cost}

    counts, least, whole = solution.counts, solution.least, not solution.counts.unplaced
    efforts = {year.solution.effort for year in history}
    timed = any(year.solution.ended_by == "time limit" for year in history)
    reading.warnings += idle_warnings(reading.idle_options())
    summary = stamp("design") | {
        "options": as_json({k: v for k, v in given.items() if k != "jobs"}) | asdict(options),
        "services": source,
        "inputs": reading.digests,
        "line": line_facts(listed.line, plan),
        "units": {"bandwidth": capacity.unit},
        "capacity": capacity.value,
        "circuits": len(today.rows),
        "lit": int((today.problem.lit != UNPLACED).sum()),
        "unplaced": counts.unplaced,
        **figures(counts),
        "lightpaths": counts.ports // 2,
        "highest_channel": int(solution.design.max()) + 1,
        "lower_bound": figures(least) | {"ports_on_these_channels": solution.least_ports_here},
        "optimal": {
            "channels": whole and counts.channels == least.channels,
            "ports": whole and counts.ports == least.ports,
            "design": solution.is_best,
        },
        "hand_design": figures(hand),
        "years": [
            {"year": number, "circuits": len(year.rows), "unplaced": year.solution.counts.unplaced}
            | figures(year.solution.counts)
            for number, year in enumerate(history if options.years else [])
        ],
        "runs_out_in_year": next(
            (n for n, y in enumerate(history) if y.solution.counts.unplaced), None
        ),
        "search": {
            "ended_by": "time limit" if timed else solution.ended_by,
            # Years that the clock ended have each an effort of their own.
            "effort": None
            if None in efforts or (timed and options.years)
            else max(e or 0 for e in efforts),
        },
        "warnings": reading.warnings,
    }
    return Design(summary, tables)


def _quantities(services: ServiceList, growth: float, year: int) -> Integers:
    """Each row's quantity grows by itself, and is rounded to the nearest whole circuit."""
    grown = np.floor(services.quantity * (1 + growth) ** year + 0.5 + 1e-9)
    fix = "Lower --growth or --years"
    limits.require_within(grown.sum(), limits.CIRCUITS, f"circuits in year {year}", fix)
    return np.asarray(grown, np.int64)


def _years(
    services: ServiceList,
    capacity: Capacity,
    installed: int | None,
    options: DesignOptions,
    values: Values,
    progress: Progress | None,
) -> list[Year]:
    """Design today's list, and then each year's new circuits around those that are placed."""
    count, started = options.years or 0, time.perf_counter()
    wanted = [_quantities(services, options.growth or 0, year) for year in range(count + 1)]
    shares = np.linspace(_TODAYS_SHARE if count else 1, 1, count + 1)  # spent by each year's end
    writing = _WRITING * int(wanted[-1].sum())
    limit = max(options.seconds - writing, 0.75 * options.seconds)
    history: list[Year] = []
    report = _Percent(progress)
    for year, quantity in enumerate(wanted):
        new = np.arange(len(quantity)).repeat(quantity - (wanted[year - 1] if year else 0))
        rows = np.append(history[-1].rows, new) if year else new
        problem = circuits_of(services, rows, capacity.value, installed)
        if year:
            lit = np.append(history[-1].solution.design, np.full(len(new), UNPLACED))
            problem = replace(problem, lit=lit)
        seconds = max(shares[year] * limit - (time.perf_counter() - started), 0)
        allowance = Allowance(seconds, options.effort, core_count(values.jobs), proves=not year)
        stretch = report.between(shares[year - 1] if year else 0, shares[year])
        solution = solve(problem, options.goal, allowance, values.seed, stretch)
        if faults := faults_of(problem, solution.design, solution.counts):
            raise AssertionError(f"a fault of wdmline: in the design that it found, {faults[0]}")
        history.append(Year(rows, problem, solution))
    return history


class _Percent:
    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._shown = progress, 0

    def between(self, low: float, high: float) -> Callable[[float], None]:
        def report(share: float) -> None:
            gain = int(100 * (low + min(share, 1) * (high - low))) - self._shown
            if self._progress and gain > 0:
                self._shown += gain
                self._progress(gain)

        return report
