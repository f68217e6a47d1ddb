"""The view of a plan."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.grids import fibers_of
from results.views.blocking import band_name, blocking_listings
from results.views.notes import limit_notes, policy_notes
from results.views.view import (
    Listing,
    Summary,
    View,
    exact,
    figure,
    noun_of,
    plural,
    policy_of,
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
    if summary.get("placement"):
        listings.append(_placement(summary))
    if summary.get("yardstick"):
        listings.append(_yardstick(summary))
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
    header = [
        "year",
        f"{noun_of(summary)}s",
        "load (E)",
        "blocking",
        "95% interval",
        "requests",
        "target",
    ]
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
    setting += f" Policy {policy_of(summary['scenario'])}; {effort} simulated"
    setting += ", with splitting." if summary["scenario"].get("splitting") else "."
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
        traced = summary["scenario"]["replications"] == 1
        return "to carry every connection" + " in 99% of the replications" * (not traced)
    return f"to keep {held_to_target(summary)} at or below {exact(options['target_blocking'])}"


def _equipment(year: Summary, summary: Summary) -> str:
    count, word = fibers_of(summary["scenario"])
    fibers = (
        year["fibers"]
        and f" ({plural(year['fibers'], word)} of {summary['options']['wavelengths']})"
    )
    if year.get("slots") and year["slots"] < year["channels"]:
        fibers = f" ({count} {word}s of {year['slots']:,})"
    return plural(year["channels"], noun_of(summary)) + (fibers or "")


def _channel_answer(summary: Summary) -> str:
    answer = f"The line needs {_equipment(summary, summary)} {_goal(summary)}"
    steps = summary.get("placement", [])
    # The first of the best: any further switch saves nothing.
    placed = min(range(len(steps)), key=lambda count: steps[count]["channels"], default=0)
    where = steps[placed]["switches"] if steps else []
    if where:
        answer += f", with {'switches' if len(where) > 1 else 'a switch'} at {', '.join(where)}"
    installed, runs_out = summary["installed"], summary["runs_out_in_year"]
    if len(summary["years"]) > 1:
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
    answer += "."
    if year := summary.get("unreachable_in_year"):
        answer += f" From year {year} on, no number of {noun_of(summary)}s meets the target."
    if summary["years"] and summary["scenario"].get("services"):
        answer += " Only the random traffic grows: the services stay as they are."
    if spare := len(steps[placed + 1 :]):
        more = "more " * bool(where)
        others = f"One {more}switch" if spare == 1 else f"Up to {spare} {more}switches"
        answer += f" {others} would save no {noun_of(summary)}{' today' * bool(summary['years'])}."
    return answer


def _load_answer(summary: Summary) -> str:
    channels = plural(summary["channels"], noun_of(summary))
    goal = _goal(summary).replace("to keep", "and still keep")
    return f"With {channels}, the load can reach {_load(summary['load'])} Erlangs {goal}."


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
    header = ["", f"{noun_of(summary)}s", "load (E)", "blocking", "95% interval"]
    return Listing("At the answer", header, rows)


def _placement(summary: Summary) -> Listing:
    steps = summary["placement"]
    close = [not step["separated"] for step in steps]
    rows = [
        [
            ", ".join(step["switches"]) or "none",
            "about " * close[at] + figure(step["channels"]),
            "about " * (at > 0 and (close[at] or close[at - 1])) + figure(step["saved"]),
            figure(step["blocking"]["mean"]),
        ]
        for at, step in enumerate(steps)
    ]
    header = ["switches at", f"{noun_of(summary)}s", "saved", "blocking"]
    return Listing("What each further switch saves", header, rows)


def _yardstick(summary: Summary) -> Listing:
    """The gap is from plain first-fit to pooled, which no limit of wavelengths hinders."""
    key, found = summary["options"]["find"], summary["yardstick"]
    gap, rows = found["gap_closed"] is not None, []
    for name, own, closed in (
        ("plain first-fit", found["first-fit"], 0.0),
        ("this plan", summary, found["gap_closed"]),
        ("pooled", found["pooled"], 1.0),
    ):
        about = "about " * (own is not summary and (key == "load" or not own["separated"]))
        rows.append([name, about + figure(own[key], 4), f"{closed:.0%}" if gap else "-"])
    unit = "load (E)" if key == "load" else f"{noun_of(summary)}s"
    is_plain = not found["first-fit"]["simulated_requests"]
    return Listing("Against the yardstick", ["", unit, "gap closed"], rows[is_plain:])


def _years(summary: Summary) -> Listing:
    permanent, fibers = summary["traffic"]["permanent"], summary["fibers"] is not None
    header = ["year", "connections" if permanent else "load (E)", f"{noun_of(summary)}s"]
    header += [f"{fibers_of(summary['scenario'])[1]}s"] * fibers
    header += (
        ["median", "95th pct", "99th pct"]
        if summary["distribution"]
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
        if summary["distribution"]:
            row += [figure(year["distribution"][key]) for key in ("median", "p95", "p99")]
        else:
            fewer = year["next"] and span(year["next"]["blocking"])
            row += [figure(year["blocking"]["mean"]), span(year["blocking"]), fewer or "-"]
        rows.append(row)
    return Listing("Year by year", header, rows, 0)


def _load(erlangs: float) -> str:
    return exact(float(f"{erlangs:.4g}"))


def _range_note(low: float | None, high: float | None) -> str:
    if low and high:
        return (
            f"{_load(low)} Erlangs are shown to meet the target and {_load(high)} to miss it. "
            "Too few requests were simulated to separate the loads between."
        )
    if low or high:
        shown, other = ("meet", "miss") if low else ("miss", "meet")
        return (
            f"{_load(low or high or 0)} Erlangs are shown to {shown} the target. Too few requests "
            f"were simulated to show any load to {other} it."
        )
    return "Too few requests were simulated to show that any load meets or misses the target."


def _notes(summary: Summary) -> list[str]:
    notes = limit_notes(summary)
    if loads := summary["load_range"]:
        notes.append(_range_note(loads["low"], loads["high"]))
    if summary["scenario"].get("services") and not (summary["next"] or loads):
        notes.append(
            f"The services reach up to the last of these {noun_of(summary)}s, so no fewer will do."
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
    if summary["scenario"].get("moves") and summary["moves_per_request"]:
        notes.append(f"That takes {figure(summary['moves_per_request'])} moves a request.")
    if not all(step["every_set"] for step in summary.get("placement", [])):
        notes.append("There were too many sets of nodes to try all, so a better one may exist.")
    return notes + policy_notes(summary)
