"""The shape of a view, and how numbers are written."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from results.grids import fibers_of, grid_of

Summary = Mapping[str, Any]

_MOST_ROWS = {"text": 60, "page": 300}


@dataclass(frozen=True)
class Listing:
    """A table of text. A `detail` is left out of the terminal and the notebook."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # the leading columns that are words, and so aligned left
    detail: bool = False
    total: int = 0  # the rows of the whole table, when `rows` is only its start
    file: str = ""
    folded: bool = False  # the page shows it only when it is opened
    leads: bool = False  # the page shows it with the answer, before any picture

    def shown(self, medium: str) -> Sequence[Sequence[str]]:
        return self.rows[: _MOST_ROWS[medium]]

    def left_out(self, medium: str) -> str:
        rest = max(self.total, len(self.rows)) - len(self.shown(medium))
        return f"{rest:,} more rows are in {self.file or 'the CSV file'}." if rest else ""

    def as_text(self) -> str:
        rows = [self.header, *self.shown("text")]
        widths = [max(len(row[column]) for row in rows) for column in range(len(self.header))]
        lines = [
            "  ".join(
                cell.ljust(width) if column < self.labels else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in rows
        ]
        return "\n".join(filter(None, [*lines, self.left_out("text")]))


@dataclass(frozen=True)
class View:
    title: str
    answer: str
    setting: str
    listings: Sequence[Listing]
    notes: Sequence[str] = ()

    def as_text(self) -> str:
        def wrapped(text: str) -> str:
            return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)

        tables = [listing.as_text() for listing in self.listings if not listing.detail]
        return "\n\n".join(
            [wrapped(self.answer), wrapped(self.setting), *tables, *map(wrapped, self.notes)]
        )


def figure(value: float | None, digits: int = 3) -> str:
    """Write a measured number with a few significant digits, and no exponent above 1e-5."""
    if value is None or math.isnan(value):
        return "-"
    if isinstance(value, int) or abs(value) >= 10**digits:
        return f"{value:,.0f}"
    if abs(value) < 1e-5:
        return f"{value:.2g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def exact(value: Any) -> str:
    """Write a value that the user gave."""
    if value is None or value != value:
        return "-"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def span(estimate: Summary, write: Any = figure, prefix: str = "") -> str:
    low, high = estimate[f"{prefix}low"], estimate[f"{prefix}high"]
    return "-" if low is None else f"{write(low)} to {write(high)}"


def with_span(estimate: Summary) -> str:
    interval = "" if estimate["low"] is None else f" (95% interval {span(estimate)})"
    return figure(estimate["mean"]) + interval


def worst_pair_note(worst: Summary) -> str:
    pair = f"{worst['source']} to {worst['target']}"
    return f"The worst pair, {pair}, has blocking {with_span(worst)}."


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def line_words(line: Summary) -> list[str]:
    names = line["nodes"]
    text = f"{len(names)} nodes"
    if names != [str(node) for node in range(len(names))]:
        text += f" ({', '.join(names)})" if len(names) <= 10 else f" from {names[0]} to {names[-1]}"
    return [text] + [f"{exact(round(line['length_km'] or 0, 3))} km"] * (
        line["length_km"] is not None
    )


def noun_of(summary: Summary) -> str:
    """Return what the summary's `channels` are."""
    return grid_of(summary["scenario"]).noun


def load_unit(summary: Summary) -> str:
    return grid_of(summary["scenario"]).load_unit or str(summary["units"]["bandwidth"])


def unit_words(summary: Summary) -> str:
    """Return what follows an amount of bandwidth in a sentence."""
    unit = str(summary["units"]["bandwidth"])
    return "of a channel" if unit == "channels" else unit


def capacity_of(summary: Summary) -> float:
    """Return what a channel carries, in the unit of bandwidth."""
    return float(str(summary["scenario"]["capacity"]).split()[0])


def policy_of(scenario: Summary) -> str:
    """Return the policy's name, with no folder if it comes from a file."""
    return re.sub(r".*[/\\]", "", str(scenario["policy"]))


def _changes(summary: Summary) -> list[str]:
    scenario, switches, words = summary["scenario"], summary["line"].get("switches"), []
    if switches:
        kind = "fiber " * (scenario["switching"] == "fiber")
        if len(switches) == 1:
            words.append(f"a {kind}switch at {switches[0]}")
        elif len(switches) == len(summary["line"]["nodes"]) - 2:
            words.append(f"{kind}switches at all nodes")
        else:
            where = " and ".join(switches) if len(switches) < 4 else f"{len(switches)} nodes"
            words.append(f"{kind}switches at {where}")
    if scenario.get("moves"):
        words.append(f"up to {plural(scenario['moves'], 'move')} a request")
    return words


def as_numbered(summary: Summary) -> Summary:
    """Return the scenario, with the fibers and slots of the links that have the most."""
    scenario, line = summary["scenario"], summary["line"]
    if not line.get("limits"):
        return dict(scenario)
    fibers = max(line["limits"]["fibers"])
    return {**scenario, "fibers": fibers, "slots": scenario["slots"] and line["channels"] // fibers}


def can_block(summary: Summary) -> bool:
    """Whether any link has a limited number of channels."""
    line = summary["line"]
    return bool(line["channels"] or (line.get("limits") and any(line["limits"]["own_count"])))


def setting_of(summary: Summary, *, channels: bool = True, load: bool = True) -> str:
    """Describe the line and its traffic in a sentence or two."""
    line, scenario, traffic = summary["line"], as_numbered(summary), summary["traffic"]
    parts = line_words(line)
    if channels:
        count, (fibers, word) = line["channels"], fibers_of(scenario)
        installed = plural(count, noun_of(summary)) if count else "unlimited channels"
        parts.append(installed + (f" ({fibers} {word}s x {count // fibers})" if fibers > 1 else ""))
    if (unit := summary["units"]["bandwidth"]) != "channels":
        grid = grid_of(scenario)
        size = exact(scenario[grid.size_key]).split()[0]
        parts.append(grid.size_words.format(size=size, unit=unit))
    if scenario.get("crosstalk"):
        parts.append(f"crosstalk of {exact(scenario['crosstalk'])} dB over 1 km")
    if scenario["trace"]:
        parts.append("traffic from a trace")
    elif traffic["permanent"]:
        parts.append("permanent connections")
    elif load:
        steady = not scenario["arrivals"].startswith(("table", "growth"))
        parts.append(
            f"{traffic['load']:.6g} Erlangs" if steady else "a load that changes with time"
        )
    if line.get("limits"):
        parts.append("within the links' own limits")
    if scenario.get("services"):
        parts.append("beside the services")
    return ", ".join(parts + _changes(summary)) + "."
