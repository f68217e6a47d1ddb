"""Times in cells: numbers, clock times and date-times, kept as exact decimals."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from simulator.inputs.table import Table
from topologies.errors import InputError, quote

_UNITS = {
    "ns": (Fraction(1, 10**9), "ns nanoseconds"),
    "us": (Fraction(1, 10**6), "us µs μs microseconds"),
    "ms": (Fraction(1, 1000), "ms msec millis milliseconds"),
    "s": (Fraction(1), "s sec secs second seconds"),
    "min": (Fraction(60), "min mins minute minutes"),
    "h": (Fraction(3600), "h hr hrs hour hours"),
    "d": (Fraction(86400), "d day days"),
}
_NEVER = {"", "inf", "+inf", "infinity", "forever", "never", "permanent", "∞"}
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))? ?([ap]\.?m\.?)?", re.I)
_DATE = re.compile(r"(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})\.?(?:[T, ]+(.+))?")
_NAMED = re.compile(
    r"(?:[a-z]{3,9},? )??(?:(\d{1,2})[ .-]+([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d{1,2})),?[ -](\d{4})"
    r"(?:[, ]+(.+))?",
    re.I,
)
_MONTHS = "january february march april may june july august september october november december"
_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)


def time_unit(text: str) -> str:
    """Return the short name of a unit of time."""
    for name, (_, spellings) in _UNITS.items():
        if text.casefold() in spellings.split():
            return name
    raise InputError(f"{quote(text)} is not a unit of time. Use {', '.join(_UNITS)}")


def seconds_in(unit: str) -> Fraction:
    return _UNITS[unit][0]


@dataclass(frozen=True)
class Times:
    """A column of times: `base` + `offsets`, in `unit`. An offset of infinity means never."""

    offsets: NDArray[np.float64]
    base: Decimal = Decimal(0)  # what floats have no digits for; for dates, seconds since 1970
    unit: str | None = None
    dated: bool = False


def read_moments(table: Table, roles: Sequence[str]) -> list[Times]:
    """Read columns of points in time that share one base. All but the first may say never."""
    first = str(table.texts(roles[0])[0])
    dated = _DATE.fullmatch(first) or _NAMED.fullmatch(first) or re.fullmatch(r"\d{8}T\d.*", first)
    if dated and not re.fullmatch(r"\d{1,3}\.\d{3}\.\d{3}(,\d+)?", first):  # not thousands
        return _dates(table, roles)
    columns = [read_lengths(table, role, points=True, endless=role != roles[0]) for role in roles]
    lowest, highest = columns[0].offsets.min(), columns[0].offsets.max()
    if abs(lowest) > highest - lowest and np.strings.str_len(table.texts(roles[0])).max() > 16:
        # Far from zero, floats drop digits that tell these times apart.
        base = Decimal(int(lowest))
        return [
            _rebased(table, role, times, base) for role, times in zip(roles, columns, strict=True)
        ]
    return columns


def read_lengths(table: Table, role: str, *, points: bool = False, endless: bool = True) -> Times:
    """Read a column of durations, or with `points`, of times without a date."""
    cells = table.texts(role)
    stated = table.unit(role)
    try:
        neutral = not stated or re.fullmatch(
            r"utc|optional|a\.?u\.?|[hms:]*:[hms:]*|units?", stated, re.I
        )
        unit = (
            None
            if neutral
            else "s"
            if stated.casefold() in ("unix", "epoch")
            else time_unit(stated)
        )
    except InputError as error:
        table.fail(role, None, error)
    quick = table.notation.quickly(cells, math.inf if endless else None)
    if quick is not None:
        return Times(quick, unit=unit)

    marked: set[bool] = set()  # whether the cells carry their own unit

    def in_seconds(value: float | Fraction, own: str) -> float:
        marked.add(True)
        return float(Fraction(str(value)) * seconds_in(time_unit(own)) / seconds_in(unit or "s"))

    number = table.notation.parser(cells, in_seconds)

    def parse(cell: str) -> float:
        if endless and cell.casefold() in _NEVER:
            return math.inf
        if clock := _CLOCK.fullmatch(cell):
            if not points and not clock[3]:
                raise InputError(f"{quote(cell)} may be hours or minutes. Write it as h:mm:ss")
            return in_seconds(_clock_seconds(clock), "s")
        if not cell[-1:].isalpha():
            marked.add(False)
        if len(marked) == 2 and not unit:
            raise InputError("some cells have a unit and some have none. Put it in the header")
        return number(cell)

    values = table.each(role, parse, float).astype(np.float64)
    if len(marked) == 2 and not unit:
        table.fail(role, None, "some cells have a unit and some have none. Put it in the header")
    return Times(values, unit=unit or ("s" if True in marked else None))


def _clock_seconds(clock: re.Match[str]) -> Fraction:
    hours = int(clock[1])
    if clock[4]:
        if not 1 <= hours <= 12:
            raise InputError(f"{quote(clock[0])} is not a time of day")
        hours = hours % 12 + 12 * (clock[4][0] in "pP")
    return 3600 * hours + 60 * int(clock[2]) + Fraction((clock[3] or "0").replace(",", "."))


def _rebased(table: Table, role: str, times: Times, base: Decimal) -> Times:
    def offset(cell: str, rounded: float) -> float:
        try:
            return float(Decimal(cell.replace(",", ".")) - base)
        except InvalidOperation:
            return float(Decimal(repr(rounded)) - base)

    offsets = map(offset, table.texts(role).tolist(), times.offsets.tolist())
    return Times(np.fromiter(offsets, np.float64), base, times.unit)


def _dates(table: Table, roles: Sequence[str]) -> list[Times]:
    order = table.reading.date_order or _shown_order(table, roles)
    zoned: set[bool] = set()
    never = np.iinfo(np.int64).max

    def microseconds(cell: str) -> int:
        moment = _parse_date(cell, order)
        zoned.add(moment.tzinfo is not None)
        if len(zoned) == 2:
            raise InputError(
                "some times have a time zone and some have none. Give all one, or none"
            )
        offset = moment.utcoffset() or datetime.timedelta()
        return (moment.replace(tzinfo=None) - _EPOCH - offset) // _MICROSECOND

    def or_never(cell: str) -> int:
        return never if cell.casefold() in _NEVER else microseconds(cell)

    columns = [
        table.each(role, microseconds if role == roles[0] else or_never, np.int64).astype(np.int64)
        for role in roles
    ]
    base = int(columns[0].min())
    return [
        Times(np.where(c == never, np.inf, (c - base) / 1e6), Decimal(base).scaleb(-6), "s", True)
        for c in columns
    ]


def _shown_order(table: Table, roles: Sequence[str]) -> str | None:
    """Return the order of day and month, if some date with a whole year can be read one way only."""
    for role in roles:
        for cell in table.texts(role).tolist():
            date = _DATE.fullmatch(cell)
            if date and len(date[1]) == 4:
                break
            if date and len(date[4]) == 4 and max(int(date[1]), int(date[3])) > 12:
                return "dmy" if int(date[1]) > 12 else "mdy"
    return None


def _parse_date(cell: str, order: str | None) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(cell if not cell.isdigit() else "")
    except ValueError:
        pass
    try:
        year, month, day, rest = _date_parts(cell, order)
        time, zone = re.fullmatch(r"(.*?) ?(Z|UTC|GMT|[+-]\d\d:?\d\d)?", rest or "0:00").groups()  # type: ignore[union-attr]
        clock = _CLOCK.fullmatch(time.replace("\u202f", " "))
        if not clock or int(clock[1]) > 24:
            raise ValueError(time)
        offset = "" if not zone else zone if zone[0] in "+-" else "Z"
        midnight = datetime.datetime.fromisoformat(f"{year:04}-{month:02}-{day:02}T00:00{offset}")
        return midnight + round(_clock_seconds(clock) * 10**6) * _MICROSECOND
    except InputError:
        raise
    except (ValueError, OverflowError):
        way = {"dmy": ", day first", "mdy": ", month first"}.get(order or "", "")
        raise InputError(
            f"{quote(cell)} is not a date{way}. Write it like 2025-03-01 14:30:00"
        ) from None


def _date_parts(cell: str, order: str | None) -> tuple[int, int, int, str | None]:
    if named := _NAMED.fullmatch(cell):
        word = (named[2] or named[3]).lower()
        month = [name.startswith(word) for name in _MONTHS.split()].index(True) + 1
        return int(named[5]), month, int(named[1] or named[4]), named[6]
    date = _DATE.fullmatch(cell)
    if not date or (len(date[1]) != 4 and len(date[4]) not in (2, 4)):
        raise ValueError(cell)
    a, b, c = int(date[1]), int(date[3]), int(date[4])
    if len(date[1]) == 4:
        return a, b, c, date[5]
    if not order and (a != b or len(date[4]) == 2):
        raise InputError(
            f"{quote(cell)} is ambiguous: is the day or the month first? "
            "Add --date-order dmy or --date-order mdy"
        )
    year = c if len(date[4]) == 4 else 2000 + c - 100 * (c > 68)
    return (year, a, b, date[5]) if order == "mdy" else (year, b, a, date[5])


def as_date(seconds: Decimal) -> datetime.datetime:
    """Return the date-time of the `base` of dated times."""
    try:
        return _EPOCH + int(seconds.scaleb(6)) * _MICROSECOND
    except OverflowError:
        raise InputError("a date is out of range") from None


def as_decimals(values: NDArray[np.float64]) -> tuple[NDArray[np.int64], int, bool]:
    """Return integers and d such that `values` are the integers / 10^d, and whether exactly so."""
    largest = float(np.abs(values).max(initial=0)) or 1.0
    most = min(math.floor(15.6 - math.log10(largest)), 18)  # the integers stay exact as floats
    for decimals in range(most + 1):
        scale = 10.0**decimals
        if all((np.rint(part * scale) / scale == part).all() for part in (values[:100], values)):
            return np.rint(values * scale).astype(np.int64), decimals, True
    return np.rint(values * 10.0**most).astype(np.int64), most, False
