"""Several policies on identical traffic."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from results import run_tables
from results.csv_tables import Table, make_table, table_of
from results.estimation import statistics
from results.estimation.estimates import Estimates
from results.kinds import Comparison
from results.summarize import flat_metrics, summarize
from results.views.view import can_block
from simulator.coloring.intervals import Instance
from simulator.engine.feed import Feed
from simulator.engine.setup import Setup
from simulator.scenario import fields
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.scenario import Scenario
from simulator.studies.policy_lists import DEFAULT_POLICIES, by_policy
from simulator.studies.runs import measure
from simulator.studies.workers.parallel import Progress, in_order
from traffic_models.clock import FOREVER

_MOST_OPTIMIZED = 5  # replications, which share the time limit


def compare(
    scenario: Scenario,
    policies: Sequence[Any] | Mapping[str, Any] = DEFAULT_POLICIES,
    *,
    time_limit: float | str | None = None,
    log_requests: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run each policy on the scenario's traffic. Differences are paired, against the first.

    On permanent traffic with unlimited channels, up to `time_limit` seconds (5) go to the offline
    optimum. `log_requests` is a folder for each policy's `requests-NAME.csv`.
    """
    FEATURES.require(asked_of(scenario, scenario.line, "compare"))
    time_limit = fields.time_limit(time_limit)
    setups = {name: own.setup for name, own in by_policy(scenario, policies).items()}

    def task(name: str | None, pulse: Progress | None) -> Estimates:
        if name is None:  # the yardstick, which the count of requests leaves out
            return measure(setup.as_yardstick("pooled"), 1, pulse and (lambda _: pulse(0)))
        file = f"requests-{''.join(c if c.isalnum() else '-' for c in name)}.csv"
        log = Path(log_requests, file) if log_requests else None
        return measure(setups[name], scenario.jobs if len(setups) == 1 else 1, pulse, log)

    baseline, setup = next(iter(setups.items()))
    # A run that is compared anyway serves as the yardstick: pooled, or with no limit any.
    measuring = [n for n, own in setups.items() if own.policy.is_pooled or not own.can_block]
    names: list[str | None] = [*setups] if measuring else [*setups, None]
    found = list(in_order(task, names, scenario.jobs, progress))
    runs = dict(zip(setups, found, strict=False))
    summaries = {name: summarize(run) for name, run in runs.items()}
    pooled = summaries[measuring[-1]] if measuring else summarize(found[-1])
    differences = {name: _paired(run, runs[baseline]) for name, run in runs.items()}
    optimum = None
    unlimited = not setup.can_block and setup.standing is None and not setup.switches
    if setup.traffic.permanent and unlimited and runs[baseline].requests:
        optimum = _optimum(setup, runs, time_limit)
    summary: dict[str, Any] = setup.context.heading("compare") | {
        "options": {"policies": list(runs), "time_limit": time_limit},
        "policies": summaries,
        "baseline": baseline,
        "differences": differences,
        "optimum": optimum,
        "yardstick": _yardstick(summaries, pooled),
        "warnings": _warnings(summaries),
    }
    if optimum is None and time_limit != fields.time_limit(None):
        summary["warnings"].append(
            "--time-limit has no effect: only permanent traffic on unlimited, empty channels with "
            "no switches has an offline optimum"
        )
    rows = [_row(name, summaries[name], differences[name], optimum) for name in runs]
    for row in rows:
        row["gap_closed"] = summary["yardstick"]["gap_closed"][row["policy"]]
    tables = {"compare": table_of(rows), "timeline": _timelines(runs)}
    tables |= setup.context.reach_tables()
    return scenario.original.checked(Comparison(summary, tables))


def _yardstick(summaries: dict[str, dict[str, Any]], pooled: dict[str, Any]) -> dict[str, Any]:
    """Return what pooling gives, and how much of the way there from the first each policy goes.

    With unlimited channels nothing is blocked, so any run's lower bound is the pool's channels.
    """
    key = "final" if pooled["traffic"]["permanent"] else "mean"
    ours, theirs = "channels_used", "lower_bound"
    if can_block(pooled):
        ours, theirs, key = "blocking", "blocking", "mean"
    first = next(iter(summaries.values()))[ours][key]
    gap = first - pooled[theirs][key]
    closed = {n: (first - s[ours][key]) / gap if gap > 0 else None for n, s in summaries.items()}
    return {"metric": ours, "pooled": pooled[theirs], "gap_closed": closed}


def _warnings(summaries: dict[str, dict[str, Any]]) -> list[str]:
    """Return each warning once, with its policy's name unless all have it."""
    warned: dict[str, list[str]] = {}
    for name, summary in summaries.items():
        for warning in summary["warnings"]:
            warned.setdefault(warning, []).append(name)
    return [
        w if len(names) == len(summaries) else f"{', '.join(names)}: {w}"
        for w, names in warned.items()
    ]


def _paired(run: Estimates, baseline: Estimates) -> dict[str, statistics.Estimate]:
    """Return differences whose intervals are free of the noise that the shared traffic causes."""
    differences = {}
    for metric in ("channels_used", "blocking"):
        ours, theirs = run.residuals(metric), baseline.residuals(metric)
        errors = None if ours is None or theirs is None else ours - theirs
        differences[metric] = statistics.around(run.mean(metric) - baseline.mean(metric), errors)
    if run.splitting() or baseline.splitting():
        differences["blocking"] |= _unpaired(run.blocking(), baseline.blocking(), run is baseline)
    elif (
        min(run.blocked, baseline.blocked) < statistics.FEW_BLOCKED
        and run is not baseline
        and differences["blocking"]["low"] is not None
    ):
        # So few say little about their own variance, so take what the two intervals allow.
        own, other = run.blocking(), baseline.blocking()
        differences["blocking"] |= {
            "low": own["low"] - other["high"],
            "high": own["high"] - other["low"],
        }
    ours_end, theirs_end = (r.measurement.totals["final_used"] for r in (run, baseline))
    gaps = (ours_end - theirs_end).astype(np.float64)
    varies = len(gaps) > 1 and run.batches is not None
    differences["final_channels"] = statistics.around(float(gaps.mean()), gaps if varies else None)
    return differences


def _unpaired(
    own: statistics.Estimate, other: statistics.Estimate, is_same: bool
) -> dict[str, float]:
    """Each policy has its own copies, so the errors of the two add as independent ones."""
    gap = own["mean"] - other["mean"]
    down = math.hypot(own["mean"] - own["low"], other["high"] - other["mean"])
    up = math.hypot(own["high"] - own["mean"], other["mean"] - other["low"])
    return {"low": gap - down * (not is_same), "high": gap + up * (not is_same)}


def _optimum(setup: Setup, runs: dict[str, Estimates], time_limit: float) -> dict[str, Any]:
    """Bracket the mean optimum of the first replications, and each policy's ratio to it."""
    from simulator.coloring.offline import color_offline

    count = min(setup.replications, _MOST_OPTIMIZED)
    used = {name: run.measurement.totals["final_used"][:count] for name, run in runs.items()}
    assigning = [name for name, run in runs.items() if not run.context.is_pooled]
    low = high = 0
    for number in range(count):
        if len((instance := _instance(setup, number)).need):
            colors, bound = color_offline(instance, time_limit / count)
            low += bound
            high += int(min([colors.max(), *(used[name][number] for name in assigning)]))
    ratios = {
        name: {
            "low": statistics.ratio(total.sum(), high),
            "high": statistics.ratio(total.sum(), low),
        }
        for name, total in used.items()
    }
    bracket = {"low": low / count, "high": high / count, "optimal": low == high}
    return bracket | {"replications": count, "ratios": ratios}


def _instance(setup: Setup, replication: int) -> Instance:
    feed = Feed(setup.traffic.blocks(setup.seed, replication), 0, setup.until)
    feed.set_limit(setup.requests)
    parts: list[Any] = [np.zeros((3, 0), np.int64)]
    while feed.next_tick() != FOREVER:
        block = feed.block
        parts.append(np.stack([block.source, block.target, block.need])[:, : feed.stop])
        feed.index = feed.stop
    source, target, need = np.concatenate(parts, axis=1)
    return Instance(
        np.minimum(source, target), np.maximum(source, target), need, setup.traffic.scale.units
    )


def _row(
    name: str, summary: dict[str, Any], differences: dict[str, Any], optimum: Any
) -> dict[str, Any]:
    key = "final" if summary["traffic"]["permanent"] else "mean"
    ratio = statistics.ratio(summary["channels_used"][key], summary["lower_bound"][key])
    row = {"policy": name} | flat_metrics(summary) | {"ratio_to_lower_bound": ratio}
    for metric, estimate in differences.items():
        row |= {f"{metric}_difference_{end}": value for end, value in estimate.items()}
    if optimum:
        row |= {f"ratio_to_optimum_{end}": value for end, value in optimum["ratios"][name].items()}
    return row


def _timelines(runs: dict[str, Estimates]) -> Table:
    lines = {name: run_tables.timeline(run) for name, run in runs.items()}
    shared = (
        "time",
        "channels_used",
        "lower_bound",
        "channels_used_mean",
        "lower_bound_mean",
        "duration",
    )
    names = np.repeat(np.array(list(lines), dtype=object), [len(line) for line in lines.values()])
    columns = {key: np.concatenate([line[key] for line in lines.values()]) for key in shared}
    return make_table({"policy": names} | columns)
