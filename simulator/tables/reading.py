"""What all readers of files share."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from topologies import limits
from topologies.errors import InputError

T = TypeVar("T")


@contextlib.contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put the flag, file or cell at fault before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise type(error)(f"{place}: {error}") from None


@dataclass
class Reading:
    """The options that settle what a file leaves open, and a record of what was read."""

    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    digests: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    cache: dict[Hashable, Any] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def bytes_of(self, path: Path, limit: int | None = None) -> bytes:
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

    def once(self, reader: Callable[..., T], *arguments: Hashable) -> T:
        """Return `reader(self, *arguments)`. Copies of a scenario read a file only once."""
        options = (self.decimal, self.date_order, self.time_unit, self.encoding, self.sheet)
        key = (reader.__name__, options, arguments)
        entry = self.cache.get(key)
        if entry is None:
            own = replace(self, digests={}, warnings=[])
            entry = (reader(own, *arguments), own.digests, own.warnings)
            if len(self.cache) >= 8:  # a sweep over many large traces must not keep them all
                self.cache.clear()
            self.cache[key] = entry
        value: T = entry[0]
        self.digests |= entry[1]
        for message in entry[2]:
            self.warn(message)
        return value
