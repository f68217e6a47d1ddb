"""The view of a sweep."""

from collections.abc import Mapping

from results.csv_tables import Table
from results.views.notes import POINTER, sees_too_few
from results.views.view import (
    Listing,
    Summary,
    View,
    can_block,
    exact,
    figure,
    noun_of,
    percent,
    plural,
    setting_of,
    span,
)


def sweep_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    keys, points, failed = list(summary["options"]["vary"]), summary["points"], summary["failed"]
    limited = any(can_block(point) for point in points)
    metric, level, what = sweep_metric(summary)

    def describe(point: Summary) -> str:
        own = point[metric]
        is_unseen = metric == "blocking" and not own[level] and own["high"]
        amount = f"below {figure(own['high'])}" if is_unseen else figure(own[level])
        return f"{amount} at {point_name(point['values'])}"

    ranked = sorted(points, key=lambda point: point[metric][level])
    reach = f"from {describe(ranked[0])} to {describe(ranked[-1])}"
    answer = f"Over {plural(len(points), 'point')}, {what} goes {reach}."
    if failed:
        answer += f" {plural(len(failed), 'other point')} failed."
    header = [
        *keys,
        *["blocking", "95% interval"] * limited,
        f"mean {noun_of(points[0])}s",
        "peak",
        "utilization",
    ]
    rows = [
        [
            *(exact(point["values"][key]) for key in keys),
            *[figure(point["blocking"]["mean"]), span(point["blocking"])] * limited,
            figure(point["channels_used"]["mean"]),
            figure(point["channels_used"]["peak"]),
            percent(point["utilization"]["mean"]),
        ]
        for point in points
    ]
    listings = [Listing("Points", header, rows, len(keys), file="sweep.csv")]
    if failed:
        causes = [
            [*(exact(point["values"][key]) for key in keys), point["error"]] for point in failed
        ]
        listings.append(
            Listing(
                "Failed points", [*keys, "cause"], causes, len(keys) + 1, True, file="summary.json"
            )
        )
    notes = [POINTER] * any(map(sees_too_few, points))
    if split := sum(bool(point.get("splitting")) for point in points):
        notes.append(f"At {plural(split, 'point')}, the blocking comes from splitting.")
    setting = f"The first point: {setting_of(points[0])}"
    return View("Parameter sweep", answer, setting, listings, notes)


def point_name(values: Summary) -> str:
    return ", ".join(f"{key}={exact(value)}" for key, value in values.items())


def sweep_metric(summary: Summary) -> tuple[str, str, str]:
    """Return the metric that a sweep is about, which of its figures, and its name."""
    if any(can_block(point) for point in summary["points"]):
        return "blocking", "mean", "blocking"
    if all(point["traffic"]["permanent"] for point in summary["points"]):
        return "channels_used", "final", "the number of channels"
    return "channels_used", "mean", "the mean number of channels"
