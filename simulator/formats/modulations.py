"""Tables of modulation formats: a name, its bits, and its reach."""

import math
from pathlib import Path

from results.csv_tables import from_text
from simulator.tables.layout import Layout
from simulator.tables.reading import Reading, blaming
from simulator.tables.table import read_table
from topologies.flex_grid import ANY_REACH, Format, best_first

LAYOUT = Layout(
    required={
        "format": "format modulation modulationformat|name mode",
        "bits": "bits bitspersymbol spectralefficiency bitsperhz|se efficiency",
        "reach": "reach maxreach maximumreach reachkm|km maxlength maximumlength length distance",
    },
    optional={},
    kind="a table of modulation formats",
    sheet_words="modulation format",
)
_KM = {"": 1.0, "km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344}


def read_modulations(reading: Reading, path: Path) -> tuple[Format, ...]:
    table = read_table(reading, path, LAYOUT)
    if (unit := table.unit("reach").casefold()) not in _KM:
        table.fail("reach", None, f"the unit must be km, m or miles, not {unit}")

    def with_unit(value: float, own: str) -> float:
        if own.casefold() not in _KM:
            table.fail("reach", None, f"the unit must be km, m or miles, not {own}")
        return value * _KM[own.casefold()] / _KM[unit]

    def endless(cell: str) -> float | None:
        return 1e30 if cell.casefold() in ANY_REACH else None

    table.require("reach", table.texts("reach") != "", "it is empty. For no limit, write any")
    reach = table.numbers("reach", None, with_unit, endless) * _KM[unit]
    bits = table.numbers("bits", None)
    table.require("bits", bits > 0, "bits must be above 0, not {}")
    table.require("reach", reach > 0, "a reach must be above 0, not {}")
    rows = zip(table.texts("format").tolist(), bits.tolist(), reach.tolist(), strict=True)
    with blaming(table.sheet.place):
        formats = best_first(
            [Format(from_text(name), b, km if km < 1e20 else math.inf) for name, b, km in rows]
        )
    table.announce()
    return formats
