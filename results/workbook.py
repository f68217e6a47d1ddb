"""A record as a spreadsheet: the answer, and then a sheet for each table. Text stays text."""

import io
import math
from pathlib import Path
from typing import Any

from results.csv_tables import Table, tidy
from results.record import Record
from results.views import view_of


def write_workbook(path: Path, record: Record) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        view, front = view_of(record), book.add_worksheet("Summary")
        warnings = [f"Warning: {warning}." for warning in record.facts["warnings"]]
        front.set_column(0, 0, 24)
        front.set_column(1, 9, 14)
        for row, text in enumerate([view.answer, view.setting, *warnings, *view.notes]):
            front.write_string(row, 0, text, None if row else bold)
        for listing in (listing for listing in view.listings if not listing.file):
            row += 1
            for cells in (listing.header, *listing.rows):
                row += 1
                for column, cell in enumerate(cells):
                    _write_figure(
                        front, row, column, cell, bold if cells is listing.header else None
                    )
        for name, table in record.tables.items():
            _write_table(book.add_worksheet(name.replace("_", " ").capitalize()), table, bold)
    path.write_bytes(buffer.getvalue())


def _write_figure(sheet: Any, row: int, column: int, cell: str, look: Any) -> None:
    try:
        sheet.write_number(row, column, float(cell.replace(",", "")), look)
    except (ValueError, TypeError):
        sheet.write_string(row, column, cell, look)


def _write_table(sheet: Any, table: Table, bold: Any) -> None:
    names = table.dtype.names or ()
    for column, name in enumerate(names):
        cells = table[name].tolist()
        sheet.write_string(0, column, name, bold)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(row, column, cell)
            elif not math.isnan(cell):
                sheet.write_number(row, column, tidy(cell))
        widest = max(len(cell) for cell in [f"{name}   ", *cells[:1000]] if isinstance(cell, str))
        sheet.set_column(column, column, min(max(widest, 8) + 2, 50))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(names) - 1)
