"""What all readers of files share."""

import hashlib
import logging
import os
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from simulator.tables.choices import IGNORE, Choice, choices_in
from topologies import fence, limits
from topologies.errors import InputError, quote, shortlist, suggest

T = TypeVar("T")


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """Split `FILE#SHEET`. A file that has the whole name goes first."""
    if "#" in path.name and not os.path.lexists(path):
        for mark in (at for at, letter in enumerate(path.name) if letter == "#" and at):
            if os.path.lexists(file := path.parent / path.name[:mark]):
                return file, path.name[mark + 1 :]
    return path, None


@dataclass
class Reading:
    """The options that settle what a file leaves open, and a record of what was read."""

    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: tuple[Choice, ...] = ()
    digests: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    heeded: set[str | Choice] = field(default_factory=set)  # what some file was read by
    roles: set[str] = field(default_factory=set)  # those that the tables could have had
    is_quiet: bool = False  # for tables that are not the user's
    currency: str | None = None  # of the catalog's prices, if they show one
    cache: dict[Hashable, Any] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def announce(self, place: str, kind: str, left_out: Sequence[str] = ()) -> None:
        """Say in one notice what a file was taken for, and what of it was not read."""
        shown = shortlist(left_out, 12)
        rest = f". Left out: {shown}" if left_out else ""
        if not self.is_quiet:
            logging.getLogger("wdmline").info("%s was read as %s%s", place, kind, rest)

    def excuse_columns(self, but: Any) -> None:
        """Only the entries that the user gave are warned of, and not those that a design brings."""
        self.heeded |= set(self.columns) - set(choices_in(but or ()))

    def idle_options(self) -> dict[str, str]:
        """Return the options that were given, and why no file had a use for them."""
        reasons = {
            "decimal": "no table of numbers was read from a text file",
            "date_order": "no dates were read",
            "encoding": "no file in a code page was read",
            "sheet": "no such sheet was read",
        }
        idle = {k: why for k, why in reasons.items() if getattr(self, k) and k not in self.heeded}
        unused = (choice for choice in self.columns if choice not in self.heeded)
        return idle | {f"columns {choice}": self._why_unused(choice) for choice in unused}

    def _why_unused(self, choice: Choice) -> str:
        if not self.roles:
            return "no table with a header was read"
        if choice.role_among(self.roles):
            return f"no table that it applies to has the header {quote(choice.header)}"
        hint = suggest(choice.role, [*sorted(self.roles), IGNORE]).removesuffix(".")
        return f"no table that was read has the role {quote(choice.role)}. {hint}"

    def bytes_of(self, path: Path, limit: int | None = None) -> bytes:
        path = fence.within(split_sheet(path)[0])
        limit = limit or limits.TABLE_BYTES
        try:
            limits.require_within(path.stat().st_size, limit, f"bytes in {path}")
            with path.open("rb") as file:
                data = file.read() if path.is_file() else file.read(limit + 1)
        except FileNotFoundError:
            raise InputError(f"{path}: there is no such file") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(
                f"{path}: cannot be read: {getattr(error, 'strerror', error)}"
            ) from None
        limits.require_within(len(data), limit, f"bytes in {path}")
        if not data or data.isspace():
            raise InputError(f"{path}: the file is empty")
        self.digests[os.path.abspath(path)] = hashlib.sha256(data).hexdigest()
        return data

    def once(self, reader: Callable[..., T], *arguments: Hashable, keep: bool = False) -> T:
        """Return `reader(self, *arguments)`. Copies of a scenario read a file only once.

        Other results never push out one to `keep`, which is for what is small and slow.
        """
        options = (self.decimal, self.date_order, self.time_unit, self.encoding, self.sheet)
        key = (reader.__name__, options, self.columns, arguments)
        kept = self.cache.setdefault("kept", {})
        entry = (kept if keep else self.cache).get(key)
        if entry is None:
            own = replace(self, digests={}, warnings=[], heeded=set(), roles=set())
            entry = (reader(own, *arguments), own.digests, own.warnings, own.heeded, own.roles)
            if len(self.cache) > 8:  # a sweep over many large traces must not keep them all
                self.cache.clear()
                self.cache["kept"] = kept
            (kept if keep else self.cache)[key] = entry
        value: T = entry[0]
        self.digests |= entry[1]
        self.heeded |= entry[3]
        self.roles |= entry[4]
        for message in entry[2]:
            self.warn(message)
        return value
