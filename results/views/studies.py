"""The views of a comparison, a sweep and a coloring."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.views.runs import guarantee_note
from results.views.view import (
    Listing,
    Summary,
    View,
    exact,
    figure,
    percent,
    plural,
    setting_of,
    span,
)


def _signed(value: float) -> str:
    return "+" * (value > 0) + figure(value)


def comparison_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    runs, baseline, optimum = summary["policies"], summary["baseline"], summary["optimum"]
    limited, permanent = bool(summary["line"]["channels"]), summary["traffic"]["permanent"]
    level = "final" if permanent else "mean"
    metric = "blocking" if limited else "final_channels" if permanent else "channels_used"

    def score(name: str) -> float:
        return float(
            runs[name]["blocking"]["mean"] if limited else runs[name]["channels_used"][level]
        )

    best = [name for name in runs if score(name) == min(map(score, runs))]
    what = "blocking" if limited else "channels" if permanent else "mean channels"
    write = exact if permanent and not limited else figure
    answer = f"{' and '.join(best)} {'has' if len(best) == 1 else 'have'} the lowest {what}"
    answer = answer.replace("lowest channels", "fewest channels").replace(
        "lowest mean", "fewest mean"
    )
    against = "" if baseline in best else f", against {write(score(baseline))} for {baseline}"

    header = [
        "policy",
        "channels" if permanent else "mean channels",
        *["peak"] * (not permanent),
        "/ bound",
    ]
    header += (
        ["/ optimum"] * bool(optimum) + ["blocking"] * limited + ["difference", "95% interval"]
    )
    rows = []
    for row in records(tables["compare"]):
        name = row["policy"]
        cells = [
            name,
            write(row["channels_used_final"]) if permanent else figure(row["channels_used_mean"]),
        ]
        cells += [figure(row["channels_used_peak"])] * (not permanent) + [
            f"{row['ratio_to_lower_bound']:.3f}"
        ]
        if optimum:
            cells.append(
                " to ".join(dict.fromkeys(f"{r:.3f}" for r in optimum["ratios"][name].values()))
            )
        cells += [figure(row["blocking_mean"])] * limited
        difference = summary["differences"][name][metric]
        rows.append(
            cells
            + (
                ["-", "-"]
                if name == baseline
                else [_signed(difference["mean"]), span(difference, _signed)]
            )
        )

    notes = [f"Differences are in {what}, against {baseline}, paired on the same requests."]
    if optimum:
        found = exact(optimum["low"])
        found += (
            ", proved"
            if optimum["optimal"]
            else f" to {exact(optimum['high'])}; the search did not close the gap"
        )
        some = f" of the first {optimum['replications']} replications" * (
            optimum["replications"] > 1
        )
        notes.append(f"The {'mean ' * bool(some)}offline optimum{some} is {found}.")
    if guarantees := [
        f"{name} {run['guarantee']}" for name, run in runs.items() if run["guarantee"]
    ]:
        notes.append(f"Worst cases, as nothing departs: {'; '.join(guarantees)}.")
    setting = (
        f"{setting_of(summary)} {plural(runs[baseline]['requests'], 'request')} for each policy."
    )
    listing = Listing("Policies", header, rows)
    return View(
        "Comparison of policies",
        f"{answer}: {write(score(best[0]))}{against}.",
        setting,
        [listing],
        notes,
    )


def sweep_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    keys, points, failed = list(summary["options"]["vary"]), summary["points"], summary["failed"]
    limited = any(point["line"]["channels"] for point in points)
    metric, level, what = sweep_metric(summary)

    def describe(point: Summary) -> str:
        values = ", ".join(f"{key}={exact(value)}" for key, value in point["values"].items())
        return f"{figure(point[metric][level])} at {values}"

    ranked = sorted(points, key=lambda point: point[metric][level])
    answer = f"Over {plural(len(points), 'point')}, {what} goes from {describe(ranked[0])} to {describe(ranked[-1])}."
    if failed:
        answer += f" {plural(len(failed), 'other point')} failed."
    header = [
        *keys,
        *["blocking", "95% interval"] * limited,
        "mean channels",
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
    return View("Parameter sweep", answer, f"The first point: {setting_of(points[0])}", listings)


def sweep_metric(summary: Summary) -> tuple[str, str, str]:
    """Return the metric that a sweep is about, which of its figures, and its name."""
    if any(point["line"]["channels"] for point in summary["points"]):
        return "blocking", "mean", "blocking"
    if all(point["traffic"]["permanent"] for point in summary["points"]):
        return "channels_used", "final", "the number of channels"
    return "channels_used", "mean", "the mean number of channels"


def coloring_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    options, table = summary["options"], tables["assignment"]
    verdict = (
        "which is optimal"
        if summary["optimal"]
        else f"and any coloring needs at least {summary['lower_bound']:,}"
    )
    answer = f"{options['policy']} takes {plural(summary['colors'], 'color')}, {verdict}."
    shape = "closed" if options["closed"] else "half-open"
    setting = f"{plural(summary['intervals'], f'{shape} interval')}, capacity {exact(summary['capacity'])}."
    rows = [[exact(cell) for cell in row] for row in table[:20].tolist()]
    header = ["start", "end", "bandwidth", "color"]
    listing = Listing(
        "Assignment", header, rows, 0, total=len(table), file="assignment.csv, which --out writes"
    )
    notes = [guarantee_note(summary["guarantee"])] if summary["guarantee"] else []
    return View("Interval coloring", answer, setting, [listing], notes)
