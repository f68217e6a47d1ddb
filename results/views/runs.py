"""The view of a run."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.grids import grid_of
from results.views.blocking import blocking_listings
from results.views.margins import gsnr_note
from results.views.notes import guarantee_note, limit_notes, policy_notes, splitting_notes
from results.views.view import (
    Listing,
    Summary,
    View,
    can_block,
    exact,
    figure,
    load_unit,
    noun_of,
    percent,
    plural,
    policy_of,
    setting_of,
    span,
    with_span,
    worst_pair_note,
)
from topologies.type_table import NO_TYPE


def run_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    scenario, limited = summary["scenario"], can_block(summary)
    counted = plural(summary["requests"], "request")
    if scenario["replications"] > 1:
        counted += f" in {scenario['replications']} replications"
    if scenario["warmup"]:
        unit = summary["units"]["time"] or "time units"
        counted += f", after a warm-up of {exact(scenario['warmup'])} {unit}"
    shares = blocking_listings(summary if limited else {**summary, "bandwidth_classes": []})
    listings = [_metrics(summary, limited), *shares, _links(summary, tables["links"])]
    if "cores" in tables:
        listings.append(_cores(tables["cores"]))
    if limited:
        listings.append(_worst_pairs(summary, tables["pairs"]))
    setting = f"{setting_of(summary)} {counted}; seed {scenario['seed']}."
    notes = [
        *limit_notes(summary),
        *_idle_links(summary, tables["links"]),
        *_notes(summary, limited),
    ]
    return View("Simulation run", _answer(summary, limited), setting, listings, notes)


def _answer(summary: Summary, limited: bool) -> str:
    policy = policy_of(summary["scenario"])
    used, bound = summary["channels_used"], summary["lower_bound"]
    if limited:
        installed, count = "the links' own limits", summary["line"]["channels"]
        if count and not summary["line"].get("limits"):
            installed = plural(count, noun_of(summary))
        if not summary["blocking"]["mean"]:
            high = summary["blocking"]["high"]
            ceiling = (
                "" if high is None else f"; blocking is below {figure(high, 2)} with 95% confidence"
            )
            return f"With {installed}, {policy} blocks none of the requests{ceiling}."
        return f"With {installed}, {policy} has blocking {with_span(summary['blocking'])}."
    if summary["traffic"]["permanent"] and summary["scenario"]["replications"] > 1:
        return (
            f"{policy} ends with {figure(used['final'], 4)} channels on average, and "
            f"{used['peak']:,} at most; any assignment needs at least "
            f"{figure(bound['final'], 4)} on average."
        )
    if _is_random(summary):
        busiest = summary["busiest_period"]
        rush = (
            f", and {figure(busiest['channels_used_mean'])} in the busiest period"
            if busiest
            else ""
        )
        return (
            f"{policy} uses {figure(used['mean'])} channels on average{rush}; any assignment needs "
            f"at least {figure(bound['mean'])} on average. For the number to install, run "
            "wdmline plan."
        )
    mean = (
        ""
        if summary["traffic"]["permanent"]
        else f" at the peak and {figure(used['mean'])} on average"
    )
    return (
        f"{policy} uses {plural(used['peak'], 'channel')}{mean}; "
        f"any assignment needs at least {bound['peak']:,}{' at the peak' * bool(mean)}."
    )


def _is_random(summary: Summary) -> bool:
    """Whether connections come and go at random, so that a longer run finds a higher peak."""
    return not summary["traffic"]["permanent"] and not summary["scenario"]["trace"]


def _metrics(summary: Summary, limited: bool) -> Listing:
    names = {
        "channels_used": f"{noun_of(summary)}s used",
        "lower_bound": "lower bound",
        "utilization": grid_of(summary["scenario"]).utilization,
    }
    if limited:
        names = {"blocking": "blocking", "bandwidth_blocking": "bandwidth blocking"} | names
    rows = []
    for key, name in names.items():
        write = percent if key == "utilization" else figure
        found = summary[key]
        rows.append([name, write(found["mean"]), span(found, write), figure(found.get("peak"))])
    return Listing("Results", ["", "mean", "95% interval", "peak"], rows)


def _links(summary: Summary, links: Table) -> Listing:
    measured = summary["line"]["spans_km"] is not None
    header = [
        "from",
        "to",
        *["km"] * measured,
        f"mean load ({load_unit(summary)})",
        "utilization",
    ]
    rows = [
        [
            row["source"],
            row["target"],
            *[exact(row["km"])] * measured,
            figure(row["mean_load"]),
            percent(row["utilization"]),
        ]
        for row in records(links)
    ]
    return Listing("Links", header, rows, labels=2, detail=True, file="links.csv")


def _cores(cores: Table) -> Listing:
    rows = [[str(r["core"]), r["neighbors"], percent(r["utilization"])] for r in records(cores)]
    header = ["core", "neighbors", "utilization"]
    return Listing("Cores", header, rows, labels=2, detail=True, file="cores.csv")


def _worst_pairs(summary: Summary, pairs: Table) -> Listing:
    keys = ["source", "target"] + ["km"] * (summary["line"]["spans_km"] is not None)
    rows = [
        [
            *(exact(row[key]) for key in keys),
            figure(row["requests"]),
            figure(row["blocking"]),
            span(row, prefix="blocking_"),
        ]
        for row in records(pairs[(-pairs["blocking"]).argsort(kind="stable")[:15]])
    ]
    header = [*keys, "requests", "blocking", "95% interval"]
    return Listing("Node pairs that block most", header, rows, 2, True, len(pairs), "pairs.csv")


def _idle_links(summary: Summary, links: Table) -> list[str]:
    """A trace on too long a line, such as the default one, seems to use its channels poorly."""
    idle = int((links["mean_load"] == 0).sum())
    if not 0 < idle < len(links):
        return []
    note = f"Utilization counts all {len(links):,} links, and {idle:,} of them carried nothing."
    if summary["scenario"]["trace"] and isinstance(summary["scenario"]["nodes"], int):
        note += " If the trace is of a shorter line, set --nodes."
    return [note]


def _notes(summary: Summary, limited: bool) -> list[str]:
    notes, blocks = splitting_notes(summary), summary["blocking"]["mean"] > 0
    if limited and blocks and len(summary["line"]["nodes"]) > 2:
        notes.append(worst_pair_note(summary["worst_pair"]))
    if (unserved := summary.get("types", {}).get(NO_TYPE)) and summary["blocked"]:
        notes.append(
            f"In {percent(unserved['requests'] / summary['blocked'])} of the blocks, no type "
            "reaches with the request's rate. More slots cannot mend those."
        )
    crosstalk = summary.get("crosstalk_blocks")
    if crosstalk is not None and blocks:
        notes.append(
            f"Crosstalk caused {percent(crosstalk)} of the blocks: some place had room, but a "
            "connection would have passed its limit."
        )
    if summary.get("fragmentation") is not None and blocks and crosstalk != 1:
        notes.append(
            f"Fragmentation caused {percent(summary['fragmentation'])} of the blocks: every link "
            "had enough free slots, but not the same adjacent ones."
        )
    if summary["scenario"].get("moves") and summary["requests"]:
        each = figure(summary["moves"] / summary["requests"]) if summary["moves"] else "0"
        notes.append(f"There were {plural(summary['moves'], 'move')}, or {each} a request.")
    if summary["line"].get("switches") and summary["scenario"]["policy"] != "pooled":
        notes.append(f"The {noun_of(summary)}s used are those of the fullest section.")
    if not limited and _is_random(summary):
        notes.append("The peak only grows with the length of the run, so it is not what to buy.")
    if busiest := summary["busiest_period"]:
        blocking = f", blocking {figure(busiest['blocking'])}" * limited
        notes.append(
            f"The busiest period is from {figure(busiest['start'], 4)} to "
            f"{figure(busiest['end'], 4)}: "
            f"{plural(busiest['requests'], 'request')}{blocking}, and up to "
            f"{plural(busiest['channels_used_peak'], noun_of(summary))}. The rate varies, so the "
            "means are of the whole run and describe no steady state."
        )
    if summary["guarantee"]:
        notes.append(guarantee_note(summary["guarantee"]))
    return notes + list(filter(None, [gsnr_note(summary)])) + policy_notes(summary)
