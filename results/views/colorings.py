"""The view of a coloring."""

from collections.abc import Mapping

from results.csv_tables import Table
from results.views.notes import guarantee_note
from results.views.view import (
    Listing,
    Summary,
    View,
    exact,
    plural,
)


def coloring_view(summary: Summary, tables: Mapping[str, Table]) -> View:
    options, table = summary["options"], tables["assignment"]
    verdict = (
        "which is optimal"
        if summary["optimal"]
        else f"and any coloring needs at least {summary['lower_bound']:,}"
    )
    answer = f"{options['policy']} takes {plural(summary['colors'], 'color')}, {verdict}."
    shape = "closed" if options["closed"] else "half-open"
    counted = plural(summary["intervals"], f"{shape} interval")
    setting = f"{counted}, capacity {exact(summary['capacity'])}."
    rows = [[exact(cell) for cell in row] for row in table[:20].tolist()]
    header = ["start", "end", "bandwidth", "color"]
    listing = Listing(
        "Assignment", header, rows, 0, total=len(table), file="assignment.csv, which --out writes"
    )
    notes = [guarantee_note(summary["guarantee"])] if summary["guarantee"] else []
    return View("Interval coloring", answer, setting, [listing], notes)
