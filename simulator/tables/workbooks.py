"""Excel and OpenDocument workbooks, as rows of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from topologies import limits
from topologies.errors import InputError


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes) -> list[tuple[str, Iterator[list[str]], bool]]:
    """Return the name and rows of each visible sheet, and whether any cell lacks its value."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    limits.require_within(len(data), limits.DOCUMENT_BYTES, "bytes in a workbook", "Save it as CSV")
    try:
        has_errors = data.startswith(b"PK") and _inspect(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            (sheet.name, book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        ]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise InputError(
            f"this is no workbook, or it is damaged or has a password ({error})"
        ) from None
    return [(name, (list(map(as_cell, row)) for row in rows), has_errors) for name, rows in sheets]


def _inspect(data: bytes) -> bool:
    """Refuse a workbook that would unpack past the limits; return whether values are missing."""
    missing = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_within(size, limits.TABLE_BYTES, "unpacked bytes", "Save it as CSV")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = archive.read(name)
                missing |= bool(re.search(rb' t="e"|</f>(<v ?/>|<v></v>)?</c>', xml))
                # The reader allocates the whole rectangle, so one stray far cell costs gigabytes.
                filled = re.finditer(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml)
                rows, column = 0, b""
                for cell in filled:
                    rows = max(rows, int(cell[2]))
                    column = max(column, cell[1].rjust(3, b"@"))
                columns = sum((letter - 64) * 26**i for i, letter in enumerate(column[::-1]))
                fix = "Clear the stray cells far from the table"
                limits.require_within(rows * columns, limits.TABLE_CELLS // 2, "cells", fix)
    return missing


def _elapsed(day: datetime.date) -> datetime.timedelta:
    """A time of 24 hours or more reaches us as a date just after the workbook's day zero."""
    moment = datetime.datetime.fromisoformat(day.isoformat())
    if moment.year == 1904:
        return moment - datetime.datetime(1904, 1, 1)
    # Excel counts a 29 February 1900, which never was.
    return moment - datetime.datetime(
        1899, 12, 31 if moment < datetime.datetime(1900, 3, 1) else 30
    )


def as_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else repr(float(value))
    if isinstance(value, datetime.date) and value.year <= 1904:
        value = _elapsed(value)
    if isinstance(value, datetime.timedelta):
        minutes, rest = divmod(abs(value), datetime.timedelta(minutes=1))
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest.seconds:02}.{rest.microseconds:06}"
    return str(value)
