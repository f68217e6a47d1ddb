"""Which circuits of a design ride which lightpaths."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from results.csv_tables import records
from results.record import Record
from results.views.design_parts import has_transponders
from results.views.view import exact, plural, unit_words
from topologies.line import name_key

Row = dict[str, Any]


def _folded(text: str) -> str:
    """A search heeds neither case nor accents."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name_key(text)))


@dataclass(frozen=True)
class Chains:
    """A lightpath is known by its place in `lightpaths`."""

    design: Record

    @cached_property
    def lightpaths(self) -> list[Row]:
        return records(self.design.tables["lightpaths"])

    @cached_property
    def circuits(self) -> list[Row]:
        return records(self.design.tables["circuits"])

    @cached_property
    def chains(self) -> list[tuple[int, ...]]:
        """The lightpaths of each circuit. One that does not fit has none."""
        if has_transponders(self.design.facts):
            place = {row["lightpath"]: at for at, row in enumerate(self.lightpaths)}
            return [tuple(place[n] for n in row["lightpaths"].split()) for row in self.circuits]
        on_channel: dict[Any, list[int]] = defaultdict(list)
        for at, row in enumerate(self.lightpaths):
            on_channel[row["channel"]].append(at)
        routes = list(map(self._route, self.lightpaths))
        return [
            tuple(at for at in on_channel[row["channel"]] if low < routes[at][1] <= high)
            for row in self.circuits
            for low, high in [self._route(row)]
        ]

    @cached_property
    def _position(self) -> dict[str, int]:
        return {name: node for node, name in enumerate(self.design.facts["line"]["nodes"])}

    def _route(self, row: Row) -> list[int]:
        return sorted(self._position[row[end]] for end in ("source", "target"))

    @cached_property
    def riders(self) -> list[Counter[str]]:
        """For each lightpath, its circuits in words. Those that are alike are counted."""
        riders: list[Counter[str]] = [Counter() for _ in self.lightpaths]
        for row, chain in zip(self.circuits, self.chains, strict=True):
            for at in chain:
                riders[at][self.circuit_name(row)] += 1
        return riders

    def circuit_name(self, row: Row) -> str:
        rate = row.get("signal") or f"{exact(row['bandwidth'])} {unit_words(self.design.facts)}"
        return f"{row['id']}: {row['source']} to {row['target']}, {rate}".removeprefix(": ")

    def lightpath_name(self, row: Row) -> str:
        place = row.get("itu") or (f"{exact(row['thz'])} THz" if row.get("thz") else "")
        name = row.get("lightpath") or f"Channel {row['channel']}"
        details = [f"{row['source']} to {row['target']}", row.get("transponder"), place]
        return f"{name}: {', '.join(filter(None, details))}"

    def about(self, at: int, most: int = 15) -> list[str]:
        """Return lines that name a lightpath, and list its circuits."""
        row, riders = self.lightpaths[at], self.riders[at]
        listed = [f"{count} x " * (count > 1) + name for name, count in riders.items()]
        rest = sum(list(riders.values())[most:])
        state = [row.get("status"), plural(riders.total(), "circuit"), f"{row['fill']:.0%} full"]
        heading = [self.lightpath_name(row), ", ".join(filter(None, state))]
        return heading + listed[:most] + [f"and {rest:,} more"] * bool(rest)

    def search(self, text: str) -> Counter[tuple[str, tuple[int, ...]]]:
        """Return the circuits that have each word in some cell, with their chains.

        If the text is the very id of some, only those are found.
        """
        key, words = name_key(text), list(map(_folded, text.split()))
        rows = [at for at, row in enumerate(self.circuits) if name_key(str(row["id"])) == key]
        if not rows:
            rows = [at for at, own in enumerate(self._texts) if all(w in own for w in words)]
        return Counter((self.circuit_name(self.circuits[at]), self.chains[at]) for at in rows)

    @cached_property
    def _texts(self) -> list[str]:
        texts = ([own for own in row.values() if isinstance(own, str)] for row in self.circuits)
        return ["\n".join(map(_folded, own)) for own in texts]
