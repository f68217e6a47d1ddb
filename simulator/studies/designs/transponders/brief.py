"""All that a design with transponders is asked, read and checked."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from simulator.formats.catalogs import catalog_of_rows, read_catalog
from simulator.formats.services.lists import ServiceList
from simulator.scenario.changes import switches_on
from simulator.scenario.declaration import Values
from simulator.scenario.idle import idle_warnings
from simulator.scenario.reach import library_types, reach_of
from simulator.scenario.resolve import as_json, reading_for
from simulator.studies.designs import inputs
from simulator.studies.designs.options import DesignOptions
from simulator.studies.designs.transponders.earlier import Earlier
from simulator.studies.designs.transponders.inventory import (
    Inventory,
    inventory_of,
)
from simulator.studies.designs.transponders.setting import Band, Fastest, Setting, usable_types
from simulator.tables.reading import Reading
from topologies import limits
from topologies.errors import InputError, blaming
from topologies.network import Corridor
from topologies.transponders import Transponder
from traffic_models.quantities import Capacity


@dataclass(frozen=True)
class Brief:
    values: Values
    options: DesignOptions
    reading: Reading
    setting: Setting
    services: ServiceList
    inventory: Inventory
    paid: frozenset[int]  # the switches that are installed
    stored: dict[str, Any]  # the options, as a summary has them
    source: str | None  # the list's file
    has_catalog: bool  # its own, or that of the earlier design


def brief_of(
    services: Any,
    catalog: Any,
    earlier: Earlier | None,
    given: Mapping[str, Any],
    options: DesignOptions,
    live_today: Callable[[ServiceList, Reading], ServiceList] | None = None,
) -> Brief:
    """`given` are the values for the line and the files.

    A forecast has the list's dates read, and picks what is `live_today`. It may have no catalog:
    then there is one type, of the capacity's rate, and a switch at every node.
    """
    values = Values(**(earlier.with_defaults(given) if earlier else given))
    reading, capacity = reading_for(values, {}), Capacity.parse(values.given().get("capacity"))
    gigabits = 10.0 ** (capacity.exponent or 0)
    has_types = catalog is not None or bool(values.gsnr or (earlier and earlier.has_types))
    source: str | None = None
    rows: tuple[Transponder, ...] = (_only_type(capacity, gigabits, options),)
    if has_types:
        source, rows = _catalog_of(catalog, earlier, values, reading, "equipment" in given)
    if (
        not values.grid
        and (rows[0].width or rows[0].slots)
        and not (earlier and earlier.is_on_plain_channels)
    ):
        if values.channels:
            raise InputError(
                "the catalog has widths, so the grid is flexible, and --channels does not work "
                "with that. For channels add --grid 50GHz or --grid 100GHz; for slots, use --slots"
            )
        values = Values(**values.given() | {"grid": "flex"})
    command = "forecast" if live_today else "design"
    inputs.require_together(values, options, command=command, transponders=has_types or None)
    band = Band.of(values, reading)
    too_wide = tuple(filter(band.is_too_wide, rows))
    rows = usable_types(rows, band, options.port_cost, reading) if has_types else rows
    legacy = earlier.legacy(rows, band) if earlier else ()
    corridor = inputs.corridor_if_given(values, reading)
    most = Fastest(max(row.rate for row in rows + legacy), 0, too_wide) if has_types else capacity
    path, listed = inputs.read_list(
        services, reading, corridor, most, band.plan, True, bool(live_today)
    )
    listed = listed if has_types else replace(listed, bandwidth=listed.bandwidth * gigabits)
    listed = live_today(listed, reading) if live_today else listed
    limits.require_within(
        listed.line.nodes, limits.EQUIPPED_NODES, "nodes in a design with transponders"
    )
    corridor = corridor or Corridor(listed.line)
    reach = reach_of(values, reading, corridor, rows, legacy, earlier.gsnr if earlier else None)
    setting = Setting(corridor, band, rows, reach, legacy)
    before = earlier.installed(setting, reading) if earlier else None
    paid = frozenset(map(listed.line.index, earlier.switches if earlier else ()))
    paid = paid if has_types else frozenset(range(1, listed.line.links))
    with blaming("--switches"):
        switches = paid | frozenset(switches_on(values.switches or (), listed.line))
    line_rate = capacity.value * gigabits if "capacity" in given else None
    inventory = inventory_of(setting, listed, switches, before, line_rate, reading)
    if earlier:
        earlier.note_inputs(reading)
    stored = as_json({k: v for k, v in values.given().items() if k not in ("jobs", "gsnr_from")})
    stored |= asdict(options) | {
        "transponders": source or (None if catalog is None else "python:rows")
    }
    stored["from"] = earlier and (str(earlier.folder) if earlier.folder else "python:design")
    brief = Brief(
        values, options, reading, setting, listed, inventory, paid, stored, path, has_types
    )
    reading.excuse_columns(but=given.get("columns"))
    reading.warnings += idle_warnings(_idle(brief, given, bool(earlier), has_types))
    return brief


def _only_type(capacity: Capacity, gigabits: float, options: DesignOptions) -> Transponder:
    rate, price = capacity.value * gigabits, 1.0 if options.port_cost is None else options.port_cost
    return Transponder(
        "transponder" if capacity.unit == "channels" else f"{rate:g}G", rate, price=price
    )


def _catalog_of(
    catalog: Any, earlier: Earlier | None, values: Values, reading: Reading, new_library: bool
) -> tuple[str | None, tuple[Transponder, ...]]:
    """Return its path, if it is a file, and its types."""
    with blaming("--transponders"):
        if isinstance(catalog, str | os.PathLike):
            path = os.path.abspath(os.path.expanduser(catalog))
            return path, read_catalog(reading, Path(path))
        if catalog is not None:
            return None, catalog_of_rows(reading, catalog)
    if earlier and earlier.has_types and not (new_library and earlier.has_library_types):
        logging.getLogger("wdmline").info(
            "the types and their prices are those of the earlier design"
        )
        reading.currency = earlier.currency
        return None, earlier.catalog
    return None, library_types(values, reading, earlier.gsnr if earlier else None)


def _idle(
    brief: Brief, given: Mapping[str, Any], has_earlier: bool, has_types: bool
) -> dict[str, str]:
    options, problem, services = brief.options, brief.inventory.problem, brief.services
    idle = {
        key: why for key, why in brief.reading.idle_options().items() if key.split()[0] in given
    }
    if (
        has_types
        and "capacity" in given
        and (has_earlier or not any(services.is_lit & (np.array(services.types) == "")))
    ):
        idle["capacity"] = "the catalog has the rates, and no lit row lacks its type"
    if (
        options.switch_cost is not None
        and not options.place_switches
        and problem.switches == brief.paid
    ):
        idle["switch_cost"] = "there is no switch to buy. Add --switches or --place-switches"
    if options.no_cuts:
        idle["no_cuts"] = "with transponders, no live lightpath is ever cut"
    if options.place_switches and len(problem.switches) == problem.nodes - 2:
        idle["place_switches"] = "no node between the ends is without a switch"
    return idle
