"""The view of a comparison."""

from collections.abc import Mapping

from results.csv_tables import Table, records
from results.views.view import (
    Listing,
    Summary,
    View,
    exact,
    figure,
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
        "ratio to bound",
    ]
    header += (
        ["ratio to optimum"] * bool(optimum)
        + ["blocking"] * limited
        + ["difference", "95% interval"]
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
