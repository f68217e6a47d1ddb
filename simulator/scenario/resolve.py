"""From a scenario's values to what the engine runs. Each feature resolves its own part."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from results.context import Context
from simulator.engine.grid_kinds import kind_of
from simulator.engine.setup import Setup
from simulator.formats.designs import StoredDesign
from simulator.formats.services.lists import ServiceList
from simulator.policies.marking import origin_of
from simulator.policies.table import GIVEN, Policy
from simulator.scenario.changes import Changes, changes_of, defaults_with_moves, idle_changes
from simulator.scenario.declaration import Values
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.flex import flexible_part
from simulator.scenario.grid_part import GridPart
from simulator.scenario.idle import idle_values, idle_warnings, varies_by_seed
from simulator.scenario.length import Length, length_of
from simulator.scenario.line import corridor_of, fixed_part, stored_line
from simulator.scenario.plant.designs import Lightpaths, brought_by, design_of
from simulator.scenario.plant.limits import heeded, idle_counts, own_channels
from simulator.scenario.standing import services_of, standing_of
from simulator.scenario.traffic import TrafficPart, traffic_of
from simulator.tables.choices import choices_in
from simulator.tables.reading import Reading
from topologies import limits
from topologies.line import Line
from topologies.network import Corridor
from topologies.own_limits import OwnLimits
from traffic_models.distributions import FrozenScipy
from traffic_models.model import Model
from traffic_models.pairs import Matrix


def resolve(values: Values, files: dict[Any, Any], displaced: Mapping[str, str]) -> Setup:
    """`displaced` are values that were given, and then made void by a later one."""
    reading = reading_for(values, files)
    implied, design = _implied(values, reading)
    given, values = values, _with_given(values, implied)
    reading = replace(reading_for(values, files), digests=reading.digests)
    corridor = heeded(values, reading, corridor_of(values, reading))
    if values.grid != "flex":
        implied |= own_channels(values, corridor)
        values = _with_given(values, implied)
    line, asked = corridor.line, asked_of(values, corridor.line)
    FEATURES.require(asked)

    grid = _grid_of(values, reading, corridor)
    values = _with_defaults(values, {**grid.defaults, **defaults_with_moves(values)})
    policy = GIVEN if callable(values.policy) else grid.policy_named(values.policy)
    changes = changes_of(values, line, grid.plan)
    services = services_of(values, reading, corridor, grid, policy, design)
    listed = services if isinstance(services, ServiceList) else None
    offered = traffic_of(values, reading, corridor, grid.capacity, listed)
    widest = grid.widest_request(grid.plan, offered.traffic)
    length = length_of(values, reading, line, grid.plan, offered.traffic)

    reading.excuse_columns(but=given.columns)
    idle = {**displaced, **idle_values(values, reading, offered.traffic)}
    idle |= idle_changes(values, line, grid.plan) | FEATURES.idle(asked)
    idle |= idle_counts(values, grid.limits)
    brought = implied.keys() - {"columns"}
    idle = {key: why for key, why in idle.items() if key.split()[0] not in brought}
    if design and "channels" in implied and "channels" in given.model_fields_set:
        idle["channels unlimited"] = f"the design has {implied['channels']:,}. Give a number"
    for warning in idle_warnings(idle):
        reading.warn(warning)

    parts = _Parts(line, grid, policy, changes, services, offered, widest, length)
    can_split = not FEATURES.refusal({**asked, "splitting": True})
    context = replace(_context(values, parts, reading), can_split=can_split)
    setup = _setup(values, parts, context, idle)
    return replace(setup, implied=implied)


class _Parts(NamedTuple):
    line: Line
    grid: GridPart
    policy: Policy
    changes: Changes
    services: ServiceList | Lightpaths | None
    offered: TrafficPart
    widest: int
    length: Length


def _implied(values: Values, reading: Reading) -> tuple[dict[str, Any], StoredDesign | None]:
    """Return the values that a catalog or a design brings, and the design."""
    is_open = not values.grid and not values.channels
    has_types = values.transponders is not None or bool(values.gsnr)
    on_slots = values.grid == "flex" or (is_open and has_types)
    design = design_of(values, reading, on_slots)
    on_slots |= is_open and bool(design and design.facts.get("line", {}).get("slot_width"))
    implied = brought_by(design, values, on_slots) if design else {}
    return implied | ({"grid": "flex"} if on_slots and not values.grid else {}), design


def _with_given(values: Values, more: Mapping[str, Any]) -> Values:
    return Values.model_construct(
        values.model_fields_set | more.keys(), **dict(values) | dict(more)
    )


def _grid_of(values: Values, reading: Reading, corridor: Corridor) -> GridPart:
    grid = (flexible_part if values.grid == "flex" else fixed_part)(values, reading, corridor)
    if corridor.limits:
        own = OwnLimits.of(corridor, grid.plan)
        reading.warnings += own.warnings()
        count = {} if any(own.heeding) else {f"{own.plan.noun}s": own.plan.wavelengths}
        grid = replace(grid, plan=own.plan, limits=own, stored={**grid.stored, **count})
    reading.warnings += grid.plan.band_warnings(grid.plan.wavelengths or 0)
    return grid


def _with_defaults(values: Values, defaults: Mapping[str, Any]) -> Values:
    given = values.model_fields_set
    own = {key: value for key, value in defaults.items() if key not in given}
    return Values.model_construct(given, **dict(values) | own)


def _stored(values: Values, parts: _Parts) -> dict[str, Any]:
    """Return the values that repeat the run exactly."""
    stored: dict[str, Any] = as_json(dict(values) | values.given())
    stored |= {**parts.grid.stored, **parts.offered.stored, **stored_line(values, parts.line)}
    stored |= {"warmup": parts.length.warmup, "requests": parts.length.requests}
    stored["switches"] = stored["switches"] or None
    stored["gsnr_from"] = None  # the summary has the figures itself
    del stored["jobs"]
    return stored


def _context(values: Values, parts: _Parts, reading: Reading) -> Context:
    grid, traffic = parts.grid, parts.offered.traffic
    guarantee = parts.policy.guarantee_on(parts.line.nodes, traffic.permanent)
    is_short = parts.line.nodes <= limits.EQUIPPED_NODES  # the tables have every pair and type
    return Context(
        scenario=_stored(values, parts),
        inputs=reading.digests,
        line=parts.line,
        plan=grid.plan,
        capacity=grid.capacity.value,
        unit=grid.capacity.unit,
        classes=traffic.classes,
        permanent=traffic.permanent,
        guarantee=None if grid.plan.installed or grid.limits or parts.services else guarantee,
        switches=parts.changes.switches,
        two_classes=parts.policy.name == "adamy-erlebach",
        varies_by_seed=varies_by_seed(values),
        warnings=reading.warnings,
        limits=grid.limits,
        gsnr=grid.reach.facts() if grid.reach else None,
        reach_tables=grid.reach.tables if grid.reach and is_short else dict,
        **parts.offered.about,
    )


def _setup(values: Values, parts: _Parts, context: Context, idle: Mapping[str, str]) -> Setup:
    traffic, length = parts.offered.traffic, parts.length
    kind = kind_of(parts.line, parts.grid.plan, traffic)
    return Setup(
        line=parts.line,
        plan=parts.grid.plan,
        capacity=parts.grid.capacity,
        traffic=traffic,
        policy=parts.policy,
        custom_policy=values.policy if callable(values.policy) else None,
        seed=values.seed,
        replications=values.replications,
        jobs=values.jobs,
        warmup=traffic.clock.tick(length.warmup) if length.warmup else 0,
        requests=length.requests,
        until=None if values.until is None else traffic.clock.tick(values.until),
        precision=values.precision,
        splitting=bool(values.splitting),
        max_requests=values.max_requests or limits.REQUESTS,
        expected_requests=length.expected,
        context=context,
        idle=idle,
        standing=standing_of(parts.services, kind) if parts.services else None,
        widest=parts.widest,
        limits=parts.grid.limits,
        **parts.changes._asdict(),
    )


def reading_for(values: Values, files: dict[Any, Any]) -> Reading:
    options = (values.decimal, values.date_order, values.time_unit, values.encoding, values.sheet)
    return Reading(*options, choices_in(values.columns or ()), cache=files)


def as_json(value: Any) -> Any:
    """Return values in the form that a scenario file would give them."""
    if isinstance(value, dict):
        if isinstance(value.get("pairs"), Matrix):
            value = value | {"pairs": None, "matrix": value["pairs"]}
        if isinstance(line := value.get("nodes"), Line):
            value = value | {"nodes": line.names, "spans": value.get("spans") or line.km}
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, Matrix):
        value = value.demands
    if hasattr(value, "rvs"):
        value = FrozenScipy.of(value)
    if isinstance(value, Model):
        return value.spec()
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if origin := origin_of(value):
        return origin
    if callable(value):
        return f"python:{getattr(value, '__qualname__', type(value).__qualname__)}"
    return value
