"""Which of a sweep's keys and figures can be drawn against which."""

from typing import Any

import numpy as np

from results.plots.estimates import (
    METRIC_LABELS,
)
from results.record import Record
from results.views.sweeps import sweep_metric
from results.views.view import exact, policy_of
from topologies.errors import InputError, quote, suggest


def numeric_keys(sweep: Record) -> list[str]:
    """Return the varied keys that have several values, all of them numbers."""
    table = sweep.tables["sweep"]
    keys = sweep.facts["options"]["vary"]
    return [
        k
        for k in keys
        if table[k].dtype != object and len(set(table[k])) > 1 and np.isfinite(table[k]).all()
    ]


def column_of(sweep: Record, metric: str | None) -> tuple[str, str]:
    usual, _, _ = sweep_metric(sweep.facts)
    if metric and metric not in METRIC_LABELS:
        raise InputError(f"unknown metric {quote(metric)}. {suggest(metric, METRIC_LABELS)}")
    metric = metric or usual
    permanent = all(point["traffic"]["permanent"] for point in sweep.facts["points"])
    return metric, "final" if permanent and metric in ("channels_used", "lower_bound") else "mean"


def moving_with(sweep: Record, key: str) -> list[str]:
    groups = sweep.facts["options"].get("together", [])
    return next((group for group in groups if key in group), [key])


def free_keys(sweep: Record) -> list[str]:
    """Return the numeric keys, with only the first of those that move together."""
    numeric = numeric_keys(sweep)
    return [k for k in numeric if k == next(o for o in moving_with(sweep, k) if o in numeric)]


def value_name(key: str, value: Any) -> str:
    if key != "policy":
        return exact(value)
    return policy_of({key: value}).removeprefix("python:").rpartition("<locals>.")[2]
