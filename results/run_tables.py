"""The tables of a run, in the user's units."""

from typing import Any

import numpy as np

from results.csv_tables import Table, make_table
from results.estimation.estimates import Estimates
from results.estimation.measurement import Floats
from results.places import channel_columns, route_columns
from topologies.cores import Cladding
from topologies.line import Line
from topologies.own_limits import OwnLimits
from topologies.type_table import NO_TYPE


def build(estimates: Estimates) -> dict[str, Table]:
    tables = {
        "timeline": timeline(estimates),
        "links": links(estimates),
        "channels": channels(estimates),
        "link_channels": link_channels(estimates),
        "link_load": link_load(estimates),
        "pairs": pairs(estimates),
        "bandwidths": bandwidths(estimates),
        "connections": connections(estimates),
    }
    if estimates.context.is_pooled:  # it assigns no channels
        del tables["channels"], tables["link_channels"], tables["connections"]
    elif cladding := estimates.context.plan.cladding:
        tables["cores"] = cores(cladding, tables["channels"], estimates.context.limits)
    for name, table in (("formats", formats(estimates)), ("types", types(estimates))):
        if len(table):
            tables[name] = table
    if estimates.context.classes:
        tables["classes"] = classes(estimates)
    if len(estimates.measurement.totals) > 1:
        tables["replications"] = replications(estimates)
    return tables | estimates.context.reach_tables()


def _over(top: Any, bottom: Any) -> Floats:
    return np.asarray(top / np.where(bottom > 0, bottom, 1.0))


def timeline(estimates: Estimates) -> Table:
    periods = estimates.measurement.periods
    duration = periods["duration"]

    def mean(area: str, held: str) -> Floats:
        return np.where(duration > 0, _over(periods[area], duration), periods[held]).round(9)

    columns = {
        "time": estimates.measurement.times,
        "channels_used": periods["used"],
        "lower_bound": periods["bound"],
        "channels_used_mean": mean("used_area", "used"),
        "lower_bound_mean": mean("bound_area", "bound"),
        "duration": duration,
        "requests": periods["requests"].astype(np.int64),
        "blocked": periods["blocked"].astype(np.int64),
    }
    if estimates.context.two_classes:
        for size in ("small", "large"):
            columns[f"{size}_channels"] = periods[size]
            columns[f"{size}_channels_mean"] = mean(f"{size}_area", size)
    return make_table(columns)


def links(estimates: Estimates) -> Table:
    measurement, context = estimates.measurement, estimates.context
    area = measurement.areas.sum(0)
    available, own = measurement.totals["available_area"].sum(), {}
    if context.limits:
        counts, used = context.limits.channels, measurement.totals["used_area"].sum()
        available = np.array([used if n is None else n * _duration(estimates) for n in counts])
        own = {"channels": [np.nan if count is None else count for count in counts]}
    measured = {
        "mean_load": _over(area, _duration(estimates)) * context.load_of_channel,
        "utilization": _over(area, available),
    }
    return make_table(_link_columns(context.line, 1) | measured | own)


def _link_columns(line: Line, repeats: int) -> dict[str, Any]:
    """Return the columns that name every link, `repeats` times over."""
    link = np.tile(np.arange(line.links), repeats)
    return {"link": link} | route_columns(line, link, link + 1)


def _duration(estimates: Estimates) -> Any:
    """Return the measured time of all replications together."""
    return estimates.measurement.totals["duration"].sum()


def _utilization(estimates: Estimates, area: Floats) -> Floats:
    """Return areas by channel as shares of the time, with a zero for each unused channel."""
    unused = (estimates.context.plan.installed or len(area)) - len(area)
    return np.pad(_over(area, _duration(estimates)).clip(0, 1), (0, unused))


def channels(estimates: Estimates) -> Table:
    areas, limits = estimates.measurement.areas, estimates.context.limits
    mean = _over(areas.sum(1), limits.present(len(areas)).sum(0)) if limits else areas.mean(1)
    utilization = _utilization(estimates, mean)
    numbers = np.arange(1, len(utilization) + 1)
    return make_table(
        channel_columns(estimates.context.plan, numbers) | {"utilization": utilization}
    )


def cores(cladding: Cladding, channels: Table, limits: OwnLimits | None) -> Table:
    shares = channels["utilization"].reshape(cladding.cores, -1)
    links = limits.present(shares.shape[1]).sum(0) if limits else np.ones(shares.shape[1])
    neighbors = [" ".join(str(other + 1) for other in own) for own in cladding.neighbors]
    return make_table(
        {
            "core": np.arange(1, cladding.cores + 1),
            "neighbors": np.array(neighbors, dtype=object),
            "utilization": _over(shares @ links, links.sum()),
        }
    )


def link_channels(estimates: Estimates) -> Table:
    """Utilization by link and channel. Of very many channels, neighbors are averaged."""
    areas, line = estimates.measurement.areas, estimates.context.line
    count = max(estimates.context.plan.installed or len(areas), 1)
    starts = np.arange(0, count, -(-count // estimates.context.grid.most_bands))
    sizes = np.diff(starts, append=count)
    sums = np.zeros((len(starts), line.links))
    if len(used := starts[starts < len(areas)]):
        sums[: len(used)] = np.add.reduceat(areas, used)
    shares = sums / sizes[:, None]
    if limits := estimates.context.limits:  # what a link lacks has no utilization
        present = np.add.reduceat(limits.present(count).T, starts, dtype=np.int64)
        shares = np.where(present, _over(sums, present), np.nan)
    bands = {
        "first_channel": np.repeat(starts + 1, line.links),
        "last_channel": np.repeat(starts + sizes, line.links),
        "utilization": _over(shares, _duration(estimates)).clip(0, 1).ravel(),
    }
    return make_table(_link_columns(line, len(starts)) | bands)


def link_load(estimates: Estimates) -> Table:
    """The mean load of each link in at most 256 periods of the timeline."""
    measurement, line = estimates.measurement, estimates.context.line
    duration = measurement.periods["duration"]
    rows = max(len(duration) - 1, 1)
    starts = np.arange(0, rows, -(-rows // 256))
    lengths = np.add.reduceat(duration, starts)
    load = _over(np.add.reduceat(measurement.link_areas, starts), lengths[:, None])
    return make_table(
        {
            "time": np.repeat(measurement.times[starts], line.links),
            "duration": np.repeat(lengths, line.links),
            **_link_columns(line, len(starts)),
            "load": load.round(9).ravel() * estimates.context.load_of_channel,
        }
    )


def _blocking_columns(estimates: Estimates, tallies: Floats) -> dict[str, Any]:
    shares = estimates.shares(tallies)
    return {
        "requests": tallies[:, 0].astype(np.int64),
        "blocked": tallies[:, 1].astype(np.int64),
        "blocking": shares["mean"],
        "blocking_low": shares["low"],
        "blocking_high": shares["high"],
        "bandwidth_blocking": estimates.bandwidth_shares(tallies),
    }


def pairs(estimates: Estimates) -> Table:
    line, tallies = estimates.context.line, estimates.tallies("by_pair")
    asked = estimates.asked_for(tallies)
    first, last = np.divmod(asked, line.nodes)
    routes = route_columns(line, first, last) | {"links": last - first}
    return make_table(routes | _blocking_columns(estimates, tallies[asked]))


def bandwidths(estimates: Estimates) -> Table:
    edges, tallies = estimates.measurement.class_edges, estimates.tallies("by_bandwidth")
    asked = estimates.asked_for(tallies)
    mean = estimates.mean_bandwidths(tallies[asked]) * estimates.context.capacity
    mean = np.where(np.isclose(mean, edges[asked], 1e-9, 0), edges[asked], mean)  # of one rate
    bounds = {"above": np.append(0.0, edges)[asked], "up_to": edges[asked], "mean_bandwidth": mean}
    return make_table(bounds | _blocking_columns(estimates, tallies[asked]))


def classes(estimates: Estimates) -> Table:
    names = np.array(estimates.context.classes, dtype=object)
    tallies = estimates.tallies("by_class")[: len(names)]
    return make_table({"class": names} | _blocking_columns(estimates, tallies))


def connections(estimates: Estimates) -> Table:
    live, context = estimates.measurement.connections, estimates.context
    routes = route_columns(estimates.context.line, live["first"], live["last"])
    located = channel_columns(estimates.context.plan, live["channel"])
    columns = located | routes | {"bandwidth": live["bandwidth"]}
    if context.grid.load_unit:
        columns[context.grid.load_unit] = live["size"]
    if context.switches or context.scenario.get("moves"):
        for name in ["request"] + ["moved_from"] * bool(context.scenario.get("moves")):
            columns[name] = np.where(live[name] > 0, live[name], np.nan)
    return make_table(columns)


def formats(estimates: Estimates) -> Table:
    """The requests by the modulation format of their route. There are none on a fixed grid."""
    if estimates.context.plan.catalog:
        return _formats_of_types(estimates)
    context, by_pair = estimates.context, estimates.tallies("by_pair")
    known = context.plan.formats
    tallies = np.zeros((len(known) + 1, by_pair.shape[1]))
    if known:
        routes = np.divmod(np.arange(len(by_pair)), context.line.nodes)
        np.add.at(tallies, context.plan.band.formats_of(context.line, *routes), by_pair)
    columns = {
        "format": np.array([format.name for format in known], dtype=object),
        "bits": [float(format.bits) for format in known],
        "reach_km": [float(format.reach) if format.reach < np.inf else np.nan for format in known],
    }
    if context.plan.has_crosstalk:
        columns["crosstalk_db"] = [format.crosstalk for format in known]
    return make_table(columns | _blocking_columns(estimates, tallies[:-1]))


def _formats_of_types(estimates: Estimates) -> Table:
    """The types together that the catalog gives one modulation. It need not name any."""
    rows = estimates.context.plan.catalog
    labels = np.array([own.modulation for own in rows.types] if rows else [], dtype=object)
    names, by_type = list(dict.fromkeys(filter(None, labels))), estimates.tallies("by_type")[:-1]
    tallies = np.array([by_type[labels == name].sum(0) for name in names]).reshape(
        -1, by_type.shape[1]
    )
    unknown = np.full(len(names), np.nan)
    columns = {"format": np.array(names, dtype=object), "bits": unknown, "reach_km": unknown}
    return make_table(columns | _blocking_columns(estimates, tallies))


def types(estimates: Estimates) -> Table:
    """The requests by their type. Those that none serves have a last row, if there were any."""
    plan, tallies = estimates.context.plan, estimates.tallies("by_type")
    known = plan.catalog.types if plan.catalog else ()
    slots = plan.band.slots_for(0, np.arange(len(known))) if known else []
    columns = {
        "type": np.array([*(own.name for own in known), NO_TYPE], dtype=object),
        "rate": np.append([own.rate for own in known], np.nan),
        "slots": np.append(slots, np.nan),
        "reach_km": np.append(
            [np.nan if own.reach == np.inf else own.reach for own in known], np.nan
        ),
    }
    count = len(known) + len(estimates.asked_for(tallies[-1:]))
    if count == len(known):
        columns["slots"] = np.array(slots, np.int64)
    columns = {name: column[:count] for name, column in columns.items()}
    return make_table(columns | _blocking_columns(estimates, tallies[:count]))


def replications(estimates: Estimates) -> Table:
    totals = estimates.measurement.totals
    return make_table(
        {
            "replication": np.arange(1, len(totals) + 1),
            "requests": totals["requests"].astype(np.int64),
            "blocked": totals["blocked"].astype(np.int64),
            "channels_used_mean": _over(totals["used_area"], totals["duration"]),
            "channels_used_peak": totals["used"],
            "lower_bound_peak": totals["bound"],
        }
    )
