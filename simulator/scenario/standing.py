"""`--services`: the circuits that stand on the line before the random traffic comes."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from simulator.engine.grid_kinds import GridKind
from simulator.engine.setup import Standing
from simulator.formats.designs import StoredDesign, lit_rows, require_same_line
from simulator.formats.networks.document import malformed
from simulator.formats.services.lists import ServiceList, read_services, services_of_rows
from simulator.grooming.problem import UNPLACED, Goal, Integers, Problem, cutting
from simulator.grooming.rounds import Allowance
from simulator.grooming.solver import solve
from simulator.policies.table import Policy
from simulator.scenario.declaration import Values
from simulator.scenario.grid_part import GridPart
from simulator.scenario.plant.designs import Lightpaths, doubt_band, lightpaths_of
from simulator.tables.reading import Reading
from topologies.errors import InputError, blaming
from topologies.network import Corridor
from topologies.own_limits import OwnLimits
from traffic_models.scale import Scale

_EFFORT = 62_000  # steps: under a second for a usual list. Stored runs depend on it


def circuits_of(
    services: ServiceList, rows: Integers, capacity: float, installed: int | None
) -> Problem:
    """Return the problem with a circuit for each of `rows`, which may repeat."""
    scale = Scale.fitting(capacity, services.bandwidth)
    ends = np.sort([services.source[rows], services.target[rows]], axis=0)
    need = scale.to_units(services.bandwidth[rows]).astype(np.int64)
    lit = np.where(services.channel[rows] > 0, services.channel[rows] - 1, UNPLACED)
    return Problem(ends[0], ends[1], need, lit, scale.units, installed)


def _doubt_cuts(
    reading: Reading, services: ServiceList, problem: Problem, design: Integers
) -> None:
    circuits, ends = np.nonzero(cutting(problem, design))
    nodes = np.where(ends, problem.last[circuits], problem.first[circuits])
    if cuts := set(zip(design[circuits].tolist(), nodes.tolist(), strict=True)):
        channel, node = min(cuts)
        reading.warn(
            f"--services: placing the new circuits cuts live lightpaths {len(cuts):,} time(s), "
            f"such as channel {channel + 1} at {services.line.names[node]}, and each cut is an "
            "outage. To avoid that, give the circuits.csv of wdmline design --no-cuts"
        )


def services_of(
    values: Values,
    reading: Reading,
    corridor: Corridor,
    grid: GridPart,
    policy: Policy,
    design: StoredDesign | None,
) -> ServiceList | Lightpaths | None:
    """A design's lightpaths take no further traffic, unless it has one rate and is on channels."""
    if not values.services:
        return None
    if policy.ladders and not policy.guards:
        reading.warn(
            f"{policy.name} keeps its levels on channels of their own, so much of the room "
            "beside the services stays unused. A greedy policy such as first-fit uses it"
        )
    if not design:
        listed = reading.once(
            read_services, Path(values.services), corridor, grid.capacity, grid.plan
        )
        return _placed(reading, listed, grid, values.jobs or 2)
    with blaming("--services"), malformed("as a design"):
        require_same_line(design.facts, corridor.line, reading)
        if unplaced := design.facts["unplaced"]:
            reading.warn(
                f"--services: the design left {unplaced:,} circuit(s) out, and so does this"
            )
        doubt_band(design, grid.plan, reading)
        if design.has_types or not grid.shares_channels:
            return lightpaths_of(design, corridor.line, grid)
        rows = lit_rows(design.facts, design.tables["circuits"])
        if design.facts["units"]["bandwidth"] == "channels":
            scale = grid.capacity.value / design.facts["capacity"]
            rows = [row | {"bandwidth": scale * row["bandwidth"]} for row in rows]
        if not rows:
            return None
        listed = services_of_rows(Reading(), rows, corridor, grid.capacity, grid.plan)
    return _placed(reading, listed, grid, values.jobs or 2)


def standing_of(services: ServiceList | Lightpaths, kind: GridKind) -> Standing:
    if isinstance(services, Lightpaths):
        return services.standing(kind)
    first, last = np.sort([services.source, services.target], axis=0)
    need = kind.traffic.scale.to_units(services.bandwidth).astype(np.int64)
    return Standing(first, last, need, need, services.channel - 1)


def _within(limits: OwnLimits, problem: Problem, design: Integers) -> Integers:
    """Move each new circuit that is on a channel which its route lacks to the lowest with room."""
    line, design = limits.corridor.line, design.copy()
    count = limits.plan.installed or int(design.max()) + 1 + limits.edge + len(design)
    room = limits.present(max(count, design.max() + 1)) * np.int32(problem.units)
    homeless = []
    for at in np.lexsort((-problem.need, problem.lit == UNPLACED)):
        own = room[problem.first[at] : problem.last[at], design[at]]
        if own.min() >= problem.need[at]:
            own -= problem.need[at]
        elif problem.lit[at] == UNPLACED:
            homeless.append(at)
        else:
            link = problem.first[at] + own.argmin()
            raise InputError(
                f"--services: a circuit is lit on channel {design[at] + 1}, which the link "
                f"{line.route(link, link + 1)} does not have"
            )
    for at in homeless:
        route = room[problem.first[at] : problem.last[at]]
        if not len(fitting := np.flatnonzero(route.min(0) >= problem.need[at])):
            raise InputError(
                f"--services: within the line's own limits, no channel was found for a circuit "
                f"{line.route(problem.first[at], problem.last[at])}. See what fits with wdmline "
                "design --transponders, and give that design's folder"
            )
        design[at] = fitting[0]
        route[:, design[at]] -= problem.need[at]
    return design


def _placed(reading: Reading, services: ServiceList, grid: GridPart, cores: int) -> ServiceList:
    """Return a row for each circuit, all lit. No seed, clock or count of channels plays a part."""
    capacity, plan, limits = grid.capacity, grid.plan, grid.limits
    rows = np.arange(len(services.quantity)).repeat(services.quantity)
    channel = services.channel[rows]
    if not channel.all():
        arrays = (rows, services.source, services.target, services.bandwidth, channel)
        key = ("placed", capacity, *(array.tobytes() for array in arrays))
        if key not in reading.cache:
            problem = circuits_of(services, rows, capacity.value, None)
            allowance = Allowance(effort=_EFFORT, cores=cores, proves=False)
            reading.cache[key] = solve(problem, Goal(), allowance).design
        channel = reading.cache[key] + 1
        _doubt_cuts(
            reading, services, circuits_of(services, rows, capacity.value, None), channel - 1
        )
    if limits:
        channel = (
            _within(limits, circuits_of(services, rows, capacity.value, None), channel - 1) + 1
        )
    if plan.installed and channel.max() > plan.installed:
        raise InputError(
            f"--services: the list takes {channel.max():,} channels, and {plan.installed:,} are "
            "installed. Raise --channels, or see with wdmline design what fits"
        )
    numeric = ("source", "target", "bandwidth", "center")
    columns = {name: getattr(services, name)[rows] for name in numeric}
    return replace(
        services,
        **columns,
        ids=[],
        signals=[],
        quantity=np.ones_like(rows),
        channel=channel,
        others={},
        rows=[],
        framing=[],
        types=[],
        lightpaths=[],
    )
