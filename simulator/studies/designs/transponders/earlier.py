"""`--from`: an earlier design, and what of it is installed."""

import logging
import math
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from results.csv_tables import records
from results.kinds import Design, load
from results.storage import SUMMARY, stored_input
from simulator.equipment.problem import Circuit, Layout, Lightpath, Stock
from simulator.formats.designs import line_values, lit_rows, require_same_line, with_columns
from simulator.formats.services.lists import services_of_rows
from simulator.physics.answers import Stored
from simulator.scenario.declaration import FILE_KEYS
from simulator.studies.designs.transponders.lit import lit_layout
from simulator.studies.designs.transponders.setting import Band, Fastest, Setting, circuit_of
from simulator.tables.reading import Reading
from topologies.errors import InputError, blaming, quote
from topologies.transponders import Transponder

_LEGACY = "{} (earlier)"  # an installed type whose name the catalog has given to another
_GRID = ("grid", "first_channel", "channels", "slots", "slot_width")


class Installed(NamedTuple):
    """Lightpaths with their ids, and the circuits on them with theirs."""

    layout: Layout
    names: list[str]
    circuits: list[Circuit]
    ids: list[str]
    stock: Stock
    highest: int  # the number in the last id that was given out


def earlier_of(given: Any, services: Any, has_catalog: bool) -> "Earlier | None":
    """Return the design of `--from`, or else the one with transponders whose own list this is."""
    if given is None and isinstance(services, str | os.PathLike):
        path = Path(services).expanduser().absolute()
        beside = [path.parent / name for name in (SUMMARY, "materials.csv")]
        if path.name in ("circuits.csv", "design.xlsx") and all(map(Path.is_file, beside)):
            notice = "%s is a design's own list, so that design counts as installed"
            logging.getLogger("wdmline").info(notice, path.name)
            given = path.parent
    earlier = None if given is None else Earlier(given)
    if earlier and not earlier.has_types and not has_catalog:
        raise InputError(
            "--from needs --transponders, since the earlier design had none. Without them, give "
            "its circuits.csv as the list, with the new rows added"
        )
    return earlier


class Earlier:
    def __init__(self, given: Any) -> None:
        """`given` is a folder, or a `Design`."""
        self.folder = None
        with blaming("--from"):
            if isinstance(given, str | os.PathLike):
                path = Path(given).expanduser().absolute()
                self.folder = path.parent if path.is_file() else path
                given = load(self.folder)
            if not isinstance(given, Design):
                raise InputError("this is no design. Give the folder that wdmline design wrote")
        self._design, self._facts = given, given.facts
        self.has_types = "transponders" in self._facts
        self.currency: str | None = self._facts.get("currency")

    @property
    def is_on_plain_channels(self) -> bool:
        return "thz" not in (self._design.tables["lightpaths"].dtype.names or ())

    @property
    def switches(self) -> list[str]:
        return list(self._facts.get("switches", []))

    @cached_property
    def gsnr(self) -> Stored | None:
        return Stored([self._facts["gsnr"]]) if self._facts.get("gsnr") else None

    @property
    def has_library_types(self) -> bool:
        """Whether its catalog was the modes of its GNPy library."""
        modes = {mode["name"] for mode in self._facts["gsnr"]["modes"]} if self.gsnr else set()
        return {row.name for row in self.catalog} <= modes

    @property
    def catalog(self) -> tuple[Transponder, ...]:
        return tuple(row for row, for_sale in self._types() if for_sale)

    def _types(self) -> list[tuple[Transponder, bool]]:
        keys = [field.name for field in fields(Transponder)]
        return [
            (
                Transponder(**{key: own[key] for key in keys if own.get(key) is not None}),
                own["for_sale"],
            )
            for own in self._facts.get("transponders", [])
        ]

    def with_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values for the line, its grid and its GSNR. What is not given is as then."""
        then = self._facts["options"]
        keys = ["fibers", *(_GRID if given.get("grid") in (None, then.get("grid")) else ())]
        values = {key: then[key] for key in keys if then.get(key) is not None}
        if not given.keys() & {"nodes", "topology"}:
            with blaming("--from"):
                values |= line_values(self._facts, self.folder, FILE_KEYS)
        if then.get("gsnr") and given.get("gsnr") is not False:
            values |= {"gsnr": True, "margin": then.get("margin")}
            if then.get("equipment") and "equipment" not in given:
                with blaming("--from"):
                    values["equipment"] = stored_input(
                        self.folder, self._facts["inputs"], then["equipment"]
                    )
        return values | dict(given) | with_columns(values, given.get("columns"))

    def note_inputs(self, reading: Reading) -> None:
        for name in (SUMMARY, "circuits.csv", "lightpaths.csv") if self.folder else ():
            reading.bytes_of(Path(self.folder or "", name))

    def legacy(self, catalog: tuple[Transponder, ...], band: Band) -> tuple[Transponder, ...]:
        """Return the types that are installed or in stock, and that the catalog lacks."""
        used = {own["transponder"] for own in self._facts.get("stock", [])}
        used |= set(self._design.tables["lightpaths"]["transponder"]) if self.has_types else set()
        names = {row.name for row in catalog}
        return tuple(
            replace(row, name=_LEGACY.format(row.name)) if row.name in names else row
            for row, _ in self._types()
            if row.name in used and not any(_is_same(row, other, band) for other in catalog)
        )

    def installed(self, setting: Setting, reading: Reading) -> Installed:
        with blaming("--from"):
            require_same_line(self._facts, setting.line, reading)
            if self.is_on_plain_channels and setting.band.slot_width:
                raise InputError(
                    "its channels have no frequencies, so they have no place on --grid flex"
                )
            return (
                self._with_types(setting) if self.has_types else self._of_one_rate(setting, reading)
            )

    def _kinds(self, setting: Setting) -> dict[str, int]:
        """Return the setting's type for the name of each of the earlier design's."""
        return {
            then.name: at
            for then, _ in self._types()
            for at, own in reversed(list(enumerate(setting.rows)))
            if _is_same(then, own, setting.band)
            or own == replace(then, name=_LEGACY.format(then.name))
        }

    def _with_types(self, setting: Setting) -> Installed:
        line, tables, kinds = setting.line, self._design.tables, self._kinds(setting)
        rows, lightpaths = records(tables["lightpaths"]), []
        for row in rows:
            ends, kind = (
                [line.index(row[end]) for end in ("source", "target")],
                kinds[row["transponder"]],
            )
            center = 1000 * row["thz"] if "thz" in row else math.nan
            with blaming(f"lightpath {row['lightpath']}"):
                _, start, slots = setting.band.plan.place(
                    row["channel"], center, setting.types[kind].slots
                )
            fibers = [int(n) - 1 for n in row.get("fibers", "").split()] or [0] * abs(
                ends[0] - ends[1]
            )
            fibers = fibers if ends[0] < ends[1] else fibers[::-1]
            lightpaths.append(Lightpath(min(ends), max(ends), kind, start, slots, tuple(fibers)))
        names = [row["lightpath"] for row in rows]
        place = {name: at for at, name in enumerate(names)}
        live = [row for row in records(tables["circuits"]) if row["lightpaths"]]
        chains = (map(place.__getitem__, row["lightpaths"].split()) for row in live)
        ordered = tuple(
            tuple(sorted(chain, key=lambda at: lightpaths[at].first)) for chain in chains
        )
        circuits = [
            circuit_of(line.index(row["source"]), line.index(row["target"]), row["bandwidth"])
            for row in live
        ]
        stock = Counter[tuple[int, int]]()
        for own in self._facts["stock"]:
            stock[line.index(own["node"]), kinds[own["transponder"]]] += own["quantity"]
        ids, highest = [row["id"] for row in live], self._facts["last_lightpath"]
        return Installed(Layout(tuple(lightpaths), ordered), names, circuits, ids, stock, highest)

    def _of_one_rate(self, setting: Setting, reading: Reading) -> Installed:
        """Its circuits are a lit list, on types of its line rate where the catalog has any."""
        unit, capacity = self._facts["units"]["bandwidth"], self._facts["capacity"]
        if unit == "channels":
            raise InputError("it has no --capacity, so the rates of its circuits are unknown")
        rows = lit_rows(self._facts, self._design.tables["circuits"])
        fastest = Fastest(max(row.rate for row in setting.rows), 0)
        listed = services_of_rows(
            Reading(is_quiet=True), rows, setting.corridor, fastest, setting.band.plan, True
        )
        listed = replace(
            listed,
            place=f"circuits.csv of {quote(self.folder.name if self.folder else 'the design')}",
        )
        columns = (listed.source.tolist(), listed.target.tolist(), listed.bandwidth.tolist())
        circuits = list(map(circuit_of, *columns))
        line_rate = fastest.bandwidth(f"{capacity} {unit}")
        layout = lit_layout(setting, listed, range(len(circuits)), circuits, line_rate, reading)
        names = [f"L{number + 1}" for number in range(len(layout.lightpaths))]
        return Installed(layout, names, circuits, listed.ids, {}, len(names))


def _is_same(one: Transponder, other: Transponder, band: Band) -> bool:
    """A new price or reach does not make another type."""
    return (one.name, one.rate, band.slots_of(one)) == (
        other.name,
        other.rate,
        band.slots_of(other),
    )
