"""From a measurement to the summary of a run."""

from typing import Any

import numpy as np

from results import run_tables
from results.context import Context
from results.csv_tables import records
from results.estimation.estimates import LONG_WARMUP, METRICS, Estimates
from results.estimation.measurement import BATCHES, Measurement
from results.estimation.statistics import longer_run, ratio, round_up
from results.kinds import Run


def run_result(estimates: Estimates) -> Run:
    return Run(summarize(estimates), run_tables.build(estimates))


def summarize(estimates: Estimates) -> dict[str, Any]:
    measurement, context = estimates.measurement, estimates.context
    totals, causes = measurement.totals, context.grid.causes
    summary = context.heading("run") | {
        "requests": estimates.requests,
        "blocked": estimates.blocked,
        "duration": float(measurement.periods["duration"].sum()),
        "blocking": estimates.blocking(),
        "bandwidth_blocking": estimates.bandwidth_blocking(),
        "utilization": estimates.level("utilization", 1.0),
    }
    for metric, column in (("channels_used", "used"), ("lower_bound", "bound")):
        summary[metric] = estimates.level(metric, context.plan.installed) | {
            "peak": int(totals[column].max()),
            "final": float(totals[f"final_{column}"].mean()),
        }
    return summary | {
        "worst_pair": estimates.worst_pair(),
        "bandwidth_classes": [_nested(row) for row in records(run_tables.bandwidths(estimates))],
        "classes": {
            row.pop("class"): _nested(row) for row in records(run_tables.classes(estimates))
        },
        "formats": {
            row.pop("format"): _nested(row) for row in records(run_tables.formats(estimates))
        },
        "types": {row.pop("type"): _nested(row) for row in records(run_tables.types(estimates))},
        "moves": measurement.moves,
        "fragmentation": None,
        **{key: estimates.cause(count) for key, count in causes.items()},
        "crosstalk_blocks": _crosstalk_blocks(estimates),
        "busiest_period": _busiest_period(measurement, context),
        "splitting": estimates.splitting(),
        "can_split": context.can_split,
        "guarantee": context.guarantee,
        "connections_at": measurement.moment,
        "warnings": [*context.warnings, *_doubts(estimates)],
    }


def flat_metrics(summary: dict[str, Any]) -> dict[str, Any]:
    """Return a run's figures as one row: `blocking_mean`, `blocking_low` and so on."""
    row = {key: summary[key] for key in ("requests", "blocked")}
    if summary["scenario"].get("moves") is not None:
        row["moves_per_request"] = ratio(summary["moves"], summary["requests"])
    if summary.get("splitting"):
        row["splitting_requests"] = summary["splitting"]["requests"]
    for cause in ("fragmentation", "crosstalk_blocks"):
        if summary.get(cause) is not None:
            row[cause] = summary[cause]
    estimates = {metric: summary[metric] for metric in METRICS}
    estimates["worst_pair_blocking"] = {
        e: summary["worst_pair"][e] for e in ("mean", "low", "high")
    }
    estimates |= {
        f"class_{name}_blocking": own["blocking"] for name, own in summary["classes"].items()
    }
    estimates |= {
        f"type_{name}_blocking": own["blocking"] for name, own in summary.get("types", {}).items()
    }
    for name, estimate in estimates.items():
        row |= {f"{name}_{end}": value for end, value in estimate.items()}
    return row


def _crosstalk_blocks(estimates: Estimates) -> float | None:
    if not estimates.context.plan.has_crosstalk or estimates.context.is_pooled:
        return None
    return estimates.cause("crosstalk_blocks")


def _nested(row: dict[str, Any]) -> dict[str, Any]:
    blocking = {"mean": row.pop("blocking"), "low": row.pop("blocking_low")}
    return row | {"blocking": blocking | {"high": row.pop("blocking_high")}}


def _busiest_period(measurement: Measurement, context: Context) -> dict[str, Any] | None:
    """Return the window of the first replication in which the most requests arrived."""
    if context.busy_share is None or len(measurement.periods) < 2:
        return None
    times, periods = measurement.times, measurement.periods
    span = times[-1] - times[0]
    window = min((context.period or span) * context.busy_share, span)
    starts = np.flatnonzero(times <= max(times[-1] - window, times[0]))
    stops = np.minimum(times.searchsorted(times[starts] + window), len(times) - 1)
    stops = np.maximum(stops, np.minimum(starts + 1, len(times) - 1))
    arrived = np.append(0.0, periods["requests"].cumsum())
    lengths = np.maximum(times[stops] - times[starts], window)
    best = ((arrived[stops] - arrived[starts]) / lengths).argmax()
    inside = periods[starts[best] : stops[best]]
    return {
        "start": float(times[starts[best]]),
        "end": float(times[stops[best]]),
        "requests": round(inside["requests"].sum()),
        "blocking": ratio(inside["blocked"].sum(), inside["requests"].sum()),
        "channels_used_mean": ratio(inside["used_area"].sum(), inside["duration"].sum()),
        "channels_used_peak": int(inside["used"].max()),
    }


def _doubts(estimates: Estimates) -> list[str]:
    context, doubts = estimates.context, []
    duration, until = estimates.measurement.totals["duration"][0], context.scenario["until"]
    if not context.plan.installed:  # those of installed channels come before the run
        doubts += context.plan.band_warnings(int(estimates.measurement.totals["used"].max()))
    if not estimates.requests:
        doubts.append("no request arrived while statistics were kept. Use a longer --until")
    elif estimates.is_short:
        rare = "it has seen too few bursts, so " * estimates.misses_rare_events
        needed = 1.1 * (context.rate or 0) * estimates.least_duration
        doubts.append(
            f"the run is too short to trust: {rare}its intervals may be too narrow. "
            f"Use {longer_run(needed, until)}"
        )
    if estimates.stays_correlated:
        warmup = LONG_WARMUP * (context.memory or 0)
        doubts.append(
            "the holding times have infinite variance, so a run stays correlated throughout, and "
            f"its intervals are too narrow. Use --replications {BATCHES} "
            f"--warmup {round_up(warmup)} {longer_run(warmup * (context.rate or 0) / 4, until)}"
        )
    doubts += estimates.blocking_doubts()
    if context.period and duration < 0.999 * context.period:
        doubts.append(
            f"the run covers {duration:.3g} of a period of {context.period:g}, so it may miss the "
            "busiest time. Set --until"
        )
    return doubts
