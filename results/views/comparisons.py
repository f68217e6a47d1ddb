"""The view of a comparison."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.views.view import Listing, Summary, View, exact, figure, plural, setting_of, span

# What policies are judged by: its key among the differences, its name, and its column.
_BLOCKING = ("blocking", "blocking", "blocking_mean")
_FINAL = ("final_channels", "channels", "channels_used_final")
_MEAN = ("channels_used", "mean channels", "channels_used_mean")


def comparison_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    runs, baseline = summary["policies"], summary["baseline"]
    unlimited = _FINAL if summary["traffic"]["permanent"] else _MEAN
    metric, what, column = _BLOCKING if summary["line"]["channels"] else unlimited
    rows = records(tables["compare"])
    cells = [_cells(summary, row, metric) for row in rows]
    listing = Listing("Policies", list(cells[0]), [list(row.values()) for row in cells])

    notes = [f"Differences are in {what}, against {baseline}, paired on the same requests."]
    if summary["optimum"]:
        notes.append(_optimum_note(summary["optimum"]))
    guarantees = [f"{name} {run['guarantee']}" for name, run in runs.items() if run["guarantee"]]
    if guarantees:
        notes.append(f"Worst cases, as nothing departs: {'; '.join(guarantees)}.")

    answer = _answer({row["policy"]: row[column] for row in rows}, baseline, what)
    requests = plural(runs[baseline]["requests"], "request")
    setting = f"{setting_of(summary)} {requests} for each policy."
    return View("Comparison of policies", answer, setting, [listing], notes)


def _answer(scores: dict[str, float], baseline: str, what: str) -> str:
    lowest = min(scores.values())
    best = [name for name, score in scores.items() if score == lowest]
    write = _count if what == "channels" else figure
    verb, least = "has" if len(best) == 1 else "have", "lowest" if what == "blocking" else "fewest"
    against = "" if baseline in best else f", against {write(scores[baseline])} for {baseline}"
    names = ", ".join([*best[:-2], " and ".join(best[-2:])])
    return f"{names} {verb} the {least} {what}: {write(lowest)}{against}."


def _cells(summary: Summary, row: Summary, metric: str) -> dict[str, str]:
    """Return one policy's row, by header."""
    name = row["policy"]
    cells = {"policy": name}
    if summary["traffic"]["permanent"]:
        cells["channels"] = _count(row["channels_used_final"])
    else:
        cells["mean channels"] = figure(row["channels_used_mean"])
        cells["peak"] = figure(row["channels_used_peak"])
    cells["ratio to bound"] = f"{row['ratio_to_lower_bound']:.3f}"
    if summary["optimum"]:
        ends = (f"{ratio:.3f}" for ratio in summary["optimum"]["ratios"][name].values())
        cells["ratio to optimum"] = " to ".join(dict.fromkeys(ends))
    if summary["line"]["channels"]:
        cells["blocking"] = figure(row["blocking_mean"])
    if name == summary["baseline"]:
        return cells | {"difference": "-", "95% interval": "-"}
    found = summary["differences"][name][metric]
    return cells | {"difference": _signed(found["mean"]), "95% interval": span(found, _signed)}


def _count(value: float) -> str:
    """Write a number of channels, or its mean over replications."""
    return exact(round(value, 2))


def _signed(value: float) -> str:
    return f"+{figure(value)}" if value > 0 else figure(value)


def _optimum_note(optimum: Summary) -> str:
    subject = "The offline optimum"
    if optimum["replications"] > 1:
        subject = f"The mean offline optimum of the first {optimum['replications']} replications"
    low, high = _count(optimum["low"]), _count(optimum["high"])
    if optimum["optimal"]:
        return f"{subject} is {low}, proved."
    return f"{subject} is {low} to {high}; the search did not close the gap."
