"""The view of a plan."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.views.blocking import band_name, blocking_listings
from results.views.view import (
    Listing,
    Summary,
    View,
    exact,
    figure,
    plural,
    setting_of,
    span,
    worst_pair_note,
)


def plan_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    options = summary["options"]
    finds_load = options["find"] == "load"
    listings = [_years(summary)] if summary["years"] else [_around_answer(summary)]
    if not summary["years"] and summary["distribution"]:
        spread = summary["distribution"]
        cells = [[figure(spread[key]) for key in ("median", "p95", "p99", "replications")]]
        header = ["median", "95th percentile", "99th percentile", "replications"]
        listings.append(Listing("Channels that carry every connection", header, cells, 0))
    if options["target_blocking"] is not None:
        listings += blocking_listings(summary)
    rows = [
        [
            exact(row["year"]),
            figure(row["channels"]),
            figure(row["load"], 4),
            figure(row["blocking_mean"]),
            span(row, prefix="blocking_"),
            figure(row["requests"]),
            row["verdict"],
        ]
        for row in records(tables["candidates"])
    ]
    header = ["year", "channels", "load (E)", "blocking", "95% interval", "requests", "target"]
    if options["target_blocking"] is not None:
        skip = 0 if summary["years"] else 1
        rows = [row[skip:] for row in rows]
        listings.append(
            Listing(
                "Candidates tried", header[skip:], rows, 0, True, file="candidates.csv", folded=True
            )
        )
    setting = setting_of(summary, channels=bool(summary["installed"]), load=not finds_load)
    effort = plural(summary["simulated_requests"], "request")
    setting += f" Policy {summary['scenario']['policy']}; {effort} simulated."
    answer = _load_answer(summary) if finds_load else _channel_answer(summary)
    return View("Capacity plan", answer, setting, listings, _notes(summary))


def held_to_target(summary: Summary) -> str:
    options = summary["options"]
    return {
        "requests": "blocking",
        "bandwidth": "bandwidth blocking",
        "each-bandwidth": "the blocking of every bandwidth",
        "each-class": "the blocking of every class",
        "each-pair": "the blocking of every node pair",
    }[options.get("target_on", "each-pair" if options["worst_pair"] else "requests")]


def _goal(summary: Summary) -> str:
    options = summary["options"]
    if options["target_blocking"] is None:
        traced = summary["distribution"]["replications"] == 1
        return "to carry every connection" + " in 99% of the replications" * (not traced)
    return f"to keep {held_to_target(summary)} at or below {exact(options['target_blocking'])}"


def _equipment(year: Summary, summary: Summary) -> str:
    fibers = (
        year["fibers"]
        and f" ({plural(year['fibers'], 'fiber')} of {summary['options']['wavelengths']})"
    )
    return plural(year["channels"], "channel") + (fibers or "")


def _channel_answer(summary: Summary) -> str:
    answer = f"The line needs {_equipment(summary, summary)} {_goal(summary)}"
    installed, runs_out = summary["installed"], summary["runs_out_in_year"]
    if summary["years"]:
        last, growth = summary["years"][-1], f"{100 * summary['options']['growth']:g}%"
        answer += (
            f", and {_equipment(last, summary)} in year {last['year']} at {growth} growth a year"
        )
    if installed and runs_out is None:
        answer += f"; the {installed:,} installed suffice"
    elif installed:
        answer += f"; the {installed:,} installed " + (
            f"run out in year {runs_out}" if runs_out else "are too few already"
        )
    return answer + "."


def _load_answer(summary: Summary) -> str:
    channels = plural(summary["channels"], "channel")
    goal = _goal(summary).replace("to keep", "and still keep")
    return f"With {channels}, the load can reach {exact(summary['load'])} Erlangs {goal}."


def _around_answer(summary: Summary) -> Listing:
    other = "more load" if summary["options"]["find"] == "load" else "one fewer"
    rows = [
        [
            name,
            figure(at["channels"]),
            figure(at["load"], 4),
            figure(at["blocking"]["mean"]),
            span(at["blocking"]),
        ]
        for name, at in (("answer", summary), (other, summary["next"]))
        if at
    ]
    return Listing("At the answer", ["", "channels", "load (E)", "blocking", "95% interval"], rows)


def _years(summary: Summary) -> Listing:
    permanent, fibers = summary["traffic"]["permanent"], summary["fibers"] is not None
    header = ["year", "connections" if permanent else "load (E)", "channels", *["fibers"] * fibers]
    header += (
        ["median", "95th pct", "99th pct"]
        if permanent
        else ["blocking", "95% interval", "at one fewer"]
    )
    rows = []
    for year in summary["years"]:
        row = [
            str(year["year"]),
            figure(year["connections" if permanent else "load"], 4),
            figure(year["channels"]),
        ]
        row += [figure(year["fibers"])] * fibers
        if permanent:
            row += [figure(year["distribution"][key]) for key in ("median", "p95", "p99")]
        else:
            fewer = year["next"] and span(year["next"]["blocking"])
            row += [figure(year["blocking"]["mean"]), span(year["blocking"]), fewer or "-"]
        rows.append(row)
    return Listing("Year by year", header, rows, 0)


def _notes(summary: Summary) -> list[str]:
    notes = []
    if loads := summary["load_range"]:
        notes.append(
            f"{exact(loads['low'])} Erlangs are shown to meet the target and "
            f"{exact(loads['high'])} to miss it. The budget cannot separate the loads between."
        )
    if summary["options"]["worst_pair"] and summary["blocking"]["mean"]:
        notes.append(worst_pair_note(summary["blocking"]))
    target, bands = summary["options"]["target_blocking"], summary.get("bandwidth_classes", [])
    worst = max(bands, key=lambda band: band["blocking"]["mean"], default=None)
    if target and worst and len(bands) > 1 and worst["blocking"]["mean"] > 1.5 * target:
        notes.append(
            f"Requests of {band_name(worst, summary['units']['bandwidth'])} have blocking "
            f"{figure(worst['blocking']['mean'])}, well above the target. To hold every bandwidth "
            "to it, use --target-on each-bandwidth."
        )
    if busiest := summary["busiest_period"]:
        notes.append(f"In the busiest period, blocking is {figure(busiest['blocking'])}.")
    return notes
