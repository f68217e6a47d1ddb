"""Wavelengths on the fixed grids of ITU-T G.694.1, and their usual labels.

Cn is at 190 + n / 10 THz, so C21 is 192.1 THz and 1560.61 nm. Hn is 50 GHz above Cn.
"""

import re
from dataclasses import dataclass

from topologies.errors import InputError, quote

SPACINGS = {"100GHz": 100, "50GHz": 50}
USUAL_FIRST = 192_100
THZ, NM = (179.0, 238.0), (1260.0, 1675.0)  # from the O band to the U band

_LIGHT = 299_792_458  # nm x GHz
_WRITTEN = re.compile(r"(?i)(?:itu[ -]?)?(c|h|ch)?[ -]?(-?\d{1,4}(?:[.,]\d{1,6})?) ?(thz|nm)?")


def gigahertz(text: str, bare: str = "itu") -> int:
    """Read `C21`, `H21`, `192.1 THz` or `1560.61 nm`. `bare` is the unit of a small number."""
    written = _WRITTEN.fullmatch(text.strip())
    if written:
        number, label = float(written[2].replace(",", ".")), (written[1] or "").lower()
        unit = (written[3] or "").lower() or ("itu" if label else _unit_by_size(number) or bare)
        if number > 0 or unit == "itu":
            exact = {
                "itu": 190_000 + 100 * number + 50 * (label == "h"),
                "thz": 1000 * number,
                "nm": _LIGHT / (number or 1),
            }[unit]
            nearest = 50 * round(exact / 50)
            # A wavelength to one decimal is within 7 GHz.
            slack = 8 if unit == "nm" else 1
            if THZ[0] <= exact / 1000 <= THZ[1] and abs(exact - nearest) <= slack:
                return nearest
    raise InputError(
        f"{quote(text)} is not on the ITU grid. Write it like C21, 192.1 THz or 1560.61 nm"
    )


def _unit_by_size(number: float) -> str | None:
    if THZ[0] <= number <= THZ[1]:
        return "thz"
    return "nm" if number >= NM[0] else None


def label_of(ghz: int) -> str:
    number, half = divmod(ghz - 190_000, 100)
    return f"{'H' if half else 'C'}{number}"


@dataclass(frozen=True)
class ItuGrid:
    """Wavelength 1 is at `first` GHz, and each further one `spacing` higher."""

    spacing: int
    first: int = USUAL_FIRST

    @classmethod
    def named(cls, grid: str | None, first: str | None) -> "ItuGrid | None":
        """Return the grid of `--grid` and `--first-channel`, or None if they name no ITU grid."""
        if grid not in SPACINGS:
            return None
        return cls(SPACINGS[grid], gigahertz(first) if first else USUAL_FIRST)

    def frequency(self, wavelength: int) -> int:
        return self.first + self.spacing * (wavelength - 1)

    def describe(self, wavelength: int) -> tuple[str, float, float]:
        """Return the label, the THz and the nm."""
        ghz = self.frequency(wavelength)
        return label_of(ghz), ghz / 1000, round(_LIGHT / ghz, 2)

    def wavelength(self, ghz: int) -> int:
        steps, rest = divmod(ghz - self.first, self.spacing)
        name, first = label_of(ghz), label_of(self.first)
        if rest:
            raise InputError(f"{name} is not on the 100 GHz grid from {first}. Use --grid 50GHz")
        if steps < 0:
            raise InputError(f"{name} is below the first channel, {first}. Set --first-channel")
        return steps + 1
