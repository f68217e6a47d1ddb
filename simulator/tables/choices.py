"""`--columns`: the user's word on which header has which role."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from simulator.tables.headers import NAMING, UNIT, split_header
from topologies.errors import InputError, blaming, quote

IGNORE = "ignore"

#: Other names of a role. One counts in a table that has no role of that very name.
_ALIASES = {
    "source": "src from",
    "target": "dst dest destination to",
    "bandwidth": "rate bw bitrate signal demand traffic size value",
    "demand": "traffic weight bandwidth rate value",
    "km": "length distance span weight",
    "time": "start arrival",
    "start": "time arrival",
    "holding": "duration value",
    "quantity": "qty count",
    "channel": "wavelength frequency",
    "node": "name site city",
    "format": "modulation name",
    "price": "cost",
    "width": "spacing",
}
_QUOTED = r'"(?:[^"]|"")*"'
_ENTRY = re.compile(
    rf"\s*(\w[\w -]*)=\s*((?:{_QUOTED})?.*?)\s*(?:,(?=\s*\w[\w -]*=)|,?\s*\Z)", re.S
)
_FORM = "Write role=Header, such as source=Von,target=Nach,km=Strecke"


class Choice(NamedTuple):
    role: str
    header: str  # as typed, perhaps with a unit

    def __str__(self) -> str:
        plain = not re.search('[,="]', self.header)
        quoted = '"' + self.header.replace('"', '""') + '"'
        return f"{self.role}={self.header if plain else quoted}"

    @property
    def as_typed(self) -> str:
        """The flag, for a shell."""
        return f"--columns {shlex.quote(str(self))}"

    def role_among(self, roles: Collection[str]) -> str | None:
        """Return what it stands for in a table that has these roles."""
        if self.role == IGNORE or self.role in roles:
            return self.role
        return next((role for role in roles if self.role in _ALIASES.get(role, "").split()), None)

    def find(self, row: Sequence[str], role: str) -> tuple[list[int], str]:
        """Return the columns that it names, and the unit that it gives them."""
        readings = [(self.header, "")]
        if role not in (*NAMING, IGNORE):
            for form in (r"(.+):([^:]+)", r"(.+)[(\[](?:in )?([^()]+)[)\]]"):
                if match := re.fullmatch(form, self.header, re.S):
                    readings.append((match[1].strip(), match[2].strip()))
        for header, unit in readings:
            for spell in (str, _folded):
                wanted = spell(header)
                if columns := [i for i, cell in enumerate(row) if spell(cell) == wanted]:
                    return columns, unit
        for header, unit in readings:  # the file's header may have a unit that was not typed
            name, own = split_header(header)
            columns = [i for i, cell in enumerate(row) if split_header(cell)[0] == name]
            if columns and name and not own and (not unit or UNIT.fullmatch(unit)):
                return columns, unit
        return [], ""


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:1000]).casefold().split())


def choices_in(given: Any) -> tuple[Choice, ...]:
    """Read `role=Header,...`, several such texts, or a mapping to a header or a list of them."""
    pairs: list[tuple[Any, Any]]
    if isinstance(given, Mapping):
        pairs = [(role, header) for role, own in given.items() for header in _listed(own)]
    else:
        pairs = [pair for text in _listed(given) for pair in _pairs_in(text)]
    choices = []
    for role, header in pairs:
        if not isinstance(role, str) or not re.fullmatch(r"\w[\w -]*", role.strip()):
            raise InputError(f"{quote(role)} is not a role. {_FORM}")
        if not isinstance(header, str | int) or not str(header).strip():
            raise InputError(f"{quote(role)} needs the header of a column. {_FORM}")
        choices.append(Choice(role.strip().lower(), str(header).strip()))
    return tuple(dict.fromkeys(choices))


def _listed(value: Any) -> Iterable[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _pairs_in(text: Any) -> list[tuple[str, str]]:
    """A comma ends a header only before the next `role=`, or in the list that `ignore` takes."""
    if not isinstance(text, str) or len(text) > 10_000:
        raise InputError(f"{quote(text)} is not a list of columns. {_FORM}")
    pairs, at = [], 0
    while text[at:].strip():
        entry = _ENTRY.match(text, at)
        if not entry:
            raise InputError(f"{quote(text[at:])} names no role. {_FORM}")
        role, headers, at = entry[1].strip(), [entry[2]], entry.end()
        if role.lower() == IGNORE:
            headers = re.findall(rf"\s*({_QUOTED}|[^,]+)", entry[2]) or headers
        for header in headers:
            quoted = re.fullmatch(rf"({_QUOTED})(.*)", header, re.S)
            pairs.append(
                (role, quoted[1][1:-1].replace('""', '"') + quoted[2] if quoted else header)
            )
    return pairs


def merged(old: Sequence[Choice], new: Sequence[Choice]) -> tuple[Choice, ...]:
    """Return both, less the `old` entries whose header has a `new` one, whatever its unit."""

    def is_named_by(one: Choice, other: Choice) -> bool:
        headers = [one.header, one.header.rpartition(":")[0] or one.header]
        return bool(other.find(headers, other.role)[0])

    kept = (c for c in old if not any(is_named_by(c, n) or is_named_by(n, c) for n in new))
    return (*kept, *new)


def added_to(stored: Sequence[Choice], given: Any) -> str:
    """Return the flag that has the `given` entries, and the `stored` ones that they leave."""
    with blaming("--columns"):
        return as_flag(merged(stored, choices_in(given)))


def rivals(choices: Sequence[Choice], own: Choice, header: Sequence[str]) -> list[Choice]:
    """Return the other entries that give its role to a column of that header."""
    others = (c for c in choices if c != own and c.role == own.role != IGNORE)
    return [c for c in others if c.find(header, c.role)[0]]


def as_flag(choices: Iterable[Choice]) -> str:
    """Return the text that `choices_in` reads back."""
    return ",".join(map(str, choices))
