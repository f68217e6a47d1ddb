"""A forecast's traffic, as a scenario file that `run`, `sweep` and `plan` take."""

import json
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from results.csv_tables import Table, tidy
from results.estimation.statistics import round_up
from results.views.view import Summary, exact, plural

TRAFFIC = "traffic.toml"

_MOST_CLASSES = 12  # with more rates, they share one matrix
_USUAL_REQUESTS, _REQUESTS_PER_ERLANG = 100_000, 125  # a run must last 100 holding times


def traffic_file(summary: Summary, mix: Table) -> str:
    """`mix` has the share of the orders for each node pair and rate."""
    traffic, line = summary["traffic"], summary["line"]
    rates, load = np.unique(mix["bandwidth"]).tolist(), traffic["load"]
    has_classes = len(rates) <= _MOST_CLASSES
    requests = _REQUESTS_PER_ERLANG * load
    values = {
        "nodes": line["nodes"],
        "spans": line["spans_km"] and list(map(tidy, line["spans_km"])),
        "channels": traffic["channels"],
        "capacity": tidy(traffic["capacity"]),
        "switches": traffic["switches"] or None,
        "policy": "first-fit",
        "load": load,
        "holding": f"exponential:{traffic['holding']:.6g}",
        "requests": round_up(requests) if requests > _USUAL_REQUESTS else None,
    }
    lines = [*_comments(summary, has_classes), "", *_assignments(values)]
    if has_classes:
        for rate in rates:
            own = mix[mix["bandwidth"] == rate]
            name = exact(rate) + "G" * (traffic["capacity"] != 1)
            kind = {"load": _short(load * own["share"].sum()), "bandwidth": f"fixed:{exact(rate)}"}
            lines += ["", f"[classes.{_value(name)}]", *_assignments(kind)]
            lines += _matrix(line["nodes"], own, load)
    else:
        shares = {rate: mix["share"][mix["bandwidth"] == rate].sum() for rate in rates}
        choice = ":".join(f"{exact(rate)}={_short(load * own)}" for rate, own in shares.items())
        lines += _assignments({"bandwidth": f"choice:{choice}"}) + _matrix(line["nodes"], mix, load)
    return "\n".join(lines) + "\n"


def _short(value: float) -> float:
    return tidy(float(f"{value:.5g}"))


def _value(value: Any) -> str:
    """TOML reads the JSON of numbers, lists and printable text."""
    return json.dumps(value, ensure_ascii=False)


def _assignments(values: Summary) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in values.items() if value is not None]


def _matrix(nodes: list[str], mix: Table, load: float) -> list[str]:
    place, erlangs = {name: at for at, name in enumerate(nodes)}, np.zeros((len(nodes),) * 2)
    for row in mix:
        erlangs[place[row["source"]], place[row["target"]]] += load * row["share"]
    return ["matrix = [", *(f"  {_value(list(map(_short, row)))}," for row in erlangs), "]"]


def _comments(summary: Summary, has_classes: bool) -> Iterable[str]:
    traffic, fitted = summary["traffic"], summary["fitted"]
    channels, growth = traffic["channels"], round(100 * fitted["growth"], 1) + 0
    approximations = [
        f"It is a steady state, with today's {plural(traffic['load'], 'circuit')} as the load. It "
        "has no trend, no known starts or ends, and none of the fit's uncertainty.",
        "A circuit stays as long as the churn implies."
        if fitted["churn"]
        else "Nothing ceases in the forecast, so the holding time is nominal.",
        "All channels are of one type, with no limit of reach and no prices.",
        "Circuits share a channel link by link, as if every node could add and drop. Lightpaths "
        "with no switch between them need more.",
        f"Every link has {plural(channels, 'channel')}, the fewest that any link holds of that "
        "type. Where they lie in the band is left out, and so are fixed filters."
        if channels
        else "The channels are unlimited.",
        "first-fit places each circuit on an empty line, and not beside what is installed.",
    ]
    approximations += ["The rates are many, so each node pair has the same mix of them."] * (
        not has_classes
    )
    yield f"# The traffic of a forecast, as of {summary['as_of']}. Time is in years."
    yield "# A matrix has the Erlangs between the nodes, in line order." + (
        " Rates are in Gb/s." * (traffic["capacity"] != 1)
    )
    yield "#"
    yield "# What it approximates:"
    for text in approximations:
        yield textwrap.fill(text, 100, initial_indent="# - ", subsequent_indent="#   ")
    yield "#"
    yield "# To plan the channels for the forecast's growth:"
    yield f"#   wdmline plan {TRAFFIC} --growth {growth:g}% --years {len(summary['years'])}"
