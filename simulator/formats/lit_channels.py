"""Where the services of a list are lit: by number, by ITU label, in THz or in nm."""

import re

import numpy as np
from numpy.typing import NDArray

from simulator.tables.layout import split_header
from simulator.tables.table import Table
from topologies import itu, limits
from topologies.channel_plan import ChannelPlan
from topologies.errors import InputError, quote

_HEADER = re.compile(
    r"(?:lit|assigned|existing|current|dwdm|wdm|optical)?(?:itu(?:t|grid)?)?"
    r"(?:channel|chan|ch|wavelength|wave|lambda|\u03bb|frequency|freq|thz|nm|label|(?<=itu))"
    r"(?:number|no|nr|id|itu|thz|nm)?"
)
_NOT_LIT = ("", "-", "\u2013", "\u2014", "new", "tbd", "tba", "none", "n/a", "unassigned", "auto")


class _NoGridError(InputError):
    """A wavelength is named on the ITU grid, and the line has none."""


def read_lit_channels(table: Table, plan: ChannelPlan) -> tuple[NDArray[np.int64], list[int]]:
    """Return each row's channel, or 0, and the columns that were read. All of them must agree."""
    keys = {column: split_header(table.header[column])[0] for column in table.unread}
    named = [c for c, key in keys.items() if _HEADER.fullmatch(key) and key != "label"]
    fiber = [c for c, key in keys.items() if key in ("fiber", "fibre") and plan.fibers > 1][:1]
    fibers = np.zeros(len(table.rows), np.int64)
    if named and fiber:
        table.columns["fiber"] = fiber[0]
        given = table.numbers("fiber", 0.0)
        valid = np.isin(given, np.arange(plan.fibers + 1))
        table.require("fiber", valid, f"the fibers are 1 to {plan.fibers}, not {{}}")
        fibers = given.astype(np.int64)
    channels = np.zeros(len(table.rows), np.int64)
    for column in named:
        table.columns["channel"] = column
        cells = table.texts("channel").tolist()
        if table.sheet.has_errors and any(cells):
            empty = "the cell is empty, or is a formula with no value. Write - if it is not lit"
            table.require("channel", table.texts("channel") != "", empty)
        unit = _unit_of(table.header[column], cells)
        for index, cell in enumerate(cells):
            try:
                found = _channel(cell, unit, plan, int(fibers[index]))
            except InputError as error:
                if isinstance(error, _NoGridError) and channels[index]:
                    continue  # a mere label beside the number
                table.fail("channel", index, error)
            if found and channels[index] not in (0, found):
                other = f"is channel {found}, but another column says {channels[index]}"
                table.fail(
                    "channel", index, f"{quote(cell)} {other}. Check --grid and --first-channel"
                )
            channels[index] = found or channels[index]
    if named:
        table.columns["channel"] = named[0]
    return channels, named + fiber * bool(named)


def _unit_of(header: str, cells: list[str]) -> str | None:
    """Return what a plain whole number means in this column; None for the channel's own number."""
    for unit, words in (("nm", r"nm\b"), ("thz", "thz|freq"), ("itu", "itu")):
        if re.search(words, header.casefold()):
            return unit
    if any(re.fullmatch(r"(1[89]|2[0-3])\d[.,]0*[1-9]\d*( ?thz)?", cell, re.I) for cell in cells):
        return "thz"
    return None


def _channel(cell: str, unit: str | None, plan: ChannelPlan, fiber: int) -> int:
    if cell.casefold() in _NOT_LIT:
        return 0
    whole = re.fullmatch(r"(\d{1,9})(?:[.,]0*)?", cell)
    if whole and not unit:
        number = int(whole[1])
        if not 1 <= number <= (highest := plan.installed or limits.CHANNELS):
            raise InputError(
                f"there is no channel {number}: they are 1 to {highest:,}. "
                "For ITU numbers or nm, say so in the header; for more channels, set --channels"
            )
        own_fiber, wavelength = plan.locate(number)
        if own_fiber > 1 and fiber not in (0, own_fiber):
            raise InputError(f"channel {number} is on fiber {own_fiber}, not {fiber}")
        fiber = fiber or own_fiber
    else:
        if not unit and re.match(r"(?i)ch\W*\d", cell):
            raise InputError(f"is {quote(cell)} an ITU number? Write a plain number, or C21")
        ghz = itu.gigahertz(cell, unit or "nm")
        if not plan.itu:
            raise _NoGridError(
                f"{quote(cell)} is on the ITU grid. Add --grid 100GHz or --grid 50GHz"
            )
        wavelength = plan.itu.wavelength(ghz)
        if plan.wavelengths and wavelength > plan.wavelengths:
            last = plan.itu.describe(plan.wavelengths)[0]
            raise InputError(
                f"{quote(cell)} is past the last channel, {last}. Set --channels or --first-channel"
            )
    return int(max(fiber - 1, 0) * (plan.wavelengths or 0) + wavelength)
