"""The columns of a kind of file, and finding them in a header."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from simulator.tables.sheets import is_comment

_UNIT_SUFFIX = re.compile(
    r"(.+?)[\s_/,]+(?:in[\s_]+)?([kmgt]?b(?:it)?(?:ps|/s)|[mgt]|km|mi|miles|[nuµm]?s|secs?|seconds"
    r"|mins?|minutes|h|hrs?|hours|days|erl|%)",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def split_header(cell: str) -> tuple[str, str]:
    """Return a header's letters and digits in lower case, and its unit: `Rate (Gb/s)`, `t_ms`."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:80]).lstrip("#/").split())
    match = (
        re.fullmatch(r"(.+?) ?[(\[](?:in )?(.*)[)\]][ :*]*", text)
        or _UNIT_SUFFIX.fullmatch(text)
        or _UNIT_SUFFIX.fullmatch(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))  # RateGbps
    )
    name, unit = match.groups() if match else (text, "")
    return re.sub(r"[\W_]", "", name.casefold()), unit.strip()


@dataclass(frozen=True)
class Layout:
    """The columns of a kind of file. Each has its accepted headers, the usual one first."""

    required: Mapping[str, str]
    optional: Mapping[str, str]
    #: Columns whose first match is taken when several have the same header.
    repeats: tuple[str, ...] = ()
    #: What such a table is, for the notice.
    kind: str = "a table"
    #: Tests of a header's name and unit, for a column that has none of its accepted headers.
    likely: Mapping[str, Callable[[str, str], bool]] = field(default_factory=dict)
    #: Words in the name of its sheet, which settle the choice when several fit.
    sheet_words: str = ""
    #: Whether a last row of totals is usual.
    totals: bool = False

    def find(self, row: Sequence[str]) -> dict[str, list[int]]:
        headers = [split_header(cell) for cell in row[:300]]
        keys = [key for key, _ in headers]
        found = {}
        for role, accepted in {**self.required, **self.optional}.items():
            # Headers after a | are loose, and count only when no close one is there.
            for tier in accepted.split("|"):
                if columns := [i for i, key in enumerate(keys) if key and key in tier.split()]:
                    found[role] = columns
                    break
        for role, is_likely in self.likely.items():
            taken = {column for columns in found.values() for column in columns}
            columns = [i for i, h in enumerate(headers) if i not in taken and is_likely(*h)]
            if columns and role not in found:
                found[role] = columns
        return found

    def header_row(self, rows: Sequence[Sequence[str]]) -> int | None:
        complete = [
            i for i, row in enumerate(rows) if self.required.keys() <= self.find(row).keys()
        ]
        # A commented header counts (NumPy writes one), but a real one goes first.
        return min(complete, key=lambda i: (is_comment(rows[i][0]), i), default=None)

    def score(self, rows: Sequence[Sequence[str]]) -> int:
        row = self.header_row(rows)
        return 0 if row is None else 10_000 * len(self.find(rows[row])) - 5_000 + len(rows[row])
