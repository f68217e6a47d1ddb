"""The view of a comparison."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.views.notes import POINTER, sees_too_few
from results.views.view import (
    Listing,
    Summary,
    View,
    can_block,
    exact,
    figure,
    noun_of,
    plural,
    setting_of,
    span,
)

# What policies are judged by: its key among the differences, its name, and its column.
_BLOCKING = ("blocking", "blocking", "blocking_mean")
_FINAL = ("final_channels", "channels", "channels_used_final")
_MEAN = ("channels_used", "mean channels", "channels_used_mean")


def comparison_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    runs, baseline = summary["policies"], summary["baseline"]
    permanent = summary["traffic"]["permanent"]
    unlimited = _FINAL if permanent else _MEAN
    metric, what, column = _BLOCKING if can_block(summary) else unlimited
    rows = records(tables["compare"])
    cells = [_cells(summary, row, metric) for row in rows]
    listing = Listing("Policies", list(cells[0]), [list(row.values()) for row in cells])

    is_split = any(run.get("splitting") for run in runs.values())
    notes = [f"Differences are in {what}, against {baseline}, paired on the same requests."]
    if is_split:
        notes = [
            f"Differences are in blocking, against {baseline}. It comes from splitting, where each "
            "policy has its own copies. All else is from the same requests."
        ]
    elif any(map(sees_too_few, runs.values())):
        notes.append(POINTER)
    if yardstick := summary.get("yardstick"):
        pooled = yardstick["pooled"]["final" if metric == "final_channels" else "mean"]
        amount = (
            f"blocking {figure(pooled)}" if what == "blocking" else f"{_count(pooled)} channels"
        )
        notes.append(
            f"The yardstick, pooled, has {amount}: it admits whatever the lower bound allows, and "
            f"assigns nothing. The gap is that from {baseline} to it."
        )
    if summary["optimum"]:
        notes.append(_optimum_note(summary["optimum"]))
    guarantees = [f"{name} {run['guarantee']}" for name, run in runs.items() if run["guarantee"]]
    if guarantees:
        notes.append(f"Worst cases{', as nothing departs' * permanent}: {'; '.join(guarantees)}.")

    scores = {row["policy"]: row[column] for row in rows}
    rivals = {n: score for n, score in scores.items() if runs[n]["scenario"]["policy"] != "pooled"}
    answer = _answer(rivals or scores, baseline, what)
    requests = plural(runs[baseline]["requests"], "request")
    setting = f"{setting_of(summary)} {requests} for each policy."
    return View("Comparison of policies", answer, setting, [listing], notes)


def _answer(scores: dict[str, float], baseline: str, what: str) -> str:
    lowest = min(scores.values())
    best = [name for name, score in scores.items() if score == lowest]
    write = _count if what == "channels" else figure
    verb, least = "has" if len(best) == 1 else "have", "lowest" if what == "blocking" else "fewest"
    against = ""
    if baseline in scores and baseline not in best:
        against = f", against {write(scores[baseline])} for {baseline}"
    names = ", ".join([*best[:-2], " and ".join(best[-2:])])
    return f"{names} {verb} the {least} {what}: {write(lowest)}{against}."


def _cells(summary: Summary, row: Summary, metric: str) -> dict[str, str]:
    """Return one policy's row, by header."""
    name = row["policy"]
    cells = {"policy": name}
    if summary["traffic"]["permanent"]:
        cells[f"{noun_of(summary)}s"] = _count(row["channels_used_final"])
    else:
        cells[f"mean {noun_of(summary)}s"] = figure(row["channels_used_mean"])
        cells["peak"] = figure(row["channels_used_peak"])
    cells["ratio to bound"] = f"{row['ratio_to_lower_bound']:.3f}"
    if summary["optimum"]:
        ends = (f"{ratio:.3f}" for ratio in summary["optimum"]["ratios"][name].values())
        cells["ratio to optimum"] = " to ".join(dict.fromkeys(ends))
    if can_block(summary):
        cells["blocking"] = figure(row["blocking_mean"])
    if "moves_per_request" in row:
        cells["moves"] = figure(row["moves_per_request"], 2)
    if yardstick := summary.get("yardstick"):
        closed = yardstick["gap_closed"][name]
        cells["gap closed"] = "-" if closed is None else f"{closed:.0%}"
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
