"""From a scenario's traffic values to its trace, or its generated traffic."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from results.estimation.statistics import longer_run
from simulator.formats.demands import as_matrix, read_demands
from simulator.formats.series import read_empirical, read_rates
from simulator.formats.services.lists import ServiceList
from simulator.formats.traces import read_trace
from simulator.scenario.declaration import GENERATED, ClassValues, Values
from simulator.scenario.fields import file_in_spec
from simulator.tables.reading import Reading
from topologies import limits
from topologies.errors import InputError, blaming, quote
from topologies.network import Corridor
from traffic_models.arrivals import Arrivals
from traffic_models.distributions import Distribution, Forever, FrozenScipy
from traffic_models.generated import GeneratedTraffic, TrafficClass
from traffic_models.pairs import Matrix, Pairs, PairSampler
from traffic_models.quantities import Capacity
from traffic_models.spec import parse_spec
from traffic_models.trace import Trace
from traffic_models.varying import Daily, RateTable

_BASES = {"arrivals": Arrivals, "holding": Distribution, "bandwidth": Distribution, "pairs": Pairs}


class TrafficPart(NamedTuple):
    traffic: Trace | GeneratedTraffic
    stored: dict[str, Any]  # its values, as they were settled
    about: dict[str, Any]  # its fields of `Context`


def traffic_of(
    values: Values,
    reading: Reading,
    corridor: Corridor,
    capacity: Capacity,
    services: ServiceList | None,
) -> TrafficPart:
    """The rates of the `services` are exact on the traffic's scale too."""
    rates = tuple(np.unique(services.bandwidth).tolist()) if services else ()
    if values.trace:
        trace = reading.once(read_trace, Path(values.trace), corridor.line, capacity, rates)
        about = {"time_unit": trace.time_unit or values.time_unit, "start": trace.start}
        return TrafficPart(trace, dict.fromkeys(GENERATED), about)
    traffic, settled = _generated(values, reading, corridor, capacity, rates)
    about = _about(traffic, values.until, reading)
    return TrafficPart(traffic, settled, about | {"time_unit": values.time_unit})


def _about(traffic: GeneratedTraffic, until: float | None, reading: Reading) -> dict[str, Any]:
    about: dict[str, Any] = {
        "rate": traffic.rate,
        "load": None if traffic.permanent else traffic.load,
    }
    if isinstance(traffic.arrivals, Daily):
        about["period"] = traffic.arrivals.period
    if not traffic.arrivals.stationary:
        about["busy_share"] = 1 / 24
    elif not traffic.permanent:
        about["memory"] = traffic.memory
        about["least_duration"] = traffic.least_duration
        about["endless_variance"] = traffic.endless_variance
        if traffic.heavy_tailed:
            reading.warn(
                "the holding times have so long a tail that the line fills only slowly: results "
                "may be too low, and intervals too narrow. Check with a longer run: "
                f"--warmup {200 * traffic.memory:.0f} "
                f"{longer_run(2000 * traffic.memory * traffic.rate, until)}"
            )
    return about


def _generated(
    values: Values,
    reading: Reading,
    corridor: Corridor,
    capacity: Capacity,
    rates: tuple[float, ...],
) -> tuple[GeneratedTraffic, dict[str, Any]]:
    """Return the traffic, and the values that were settled on the way, for the stored scenario."""
    builder = _Builder(values, reading, corridor, capacity)
    with blaming("--arrivals"):
        arrivals = builder.model("arrivals", values.arrivals)
    settled: dict[str, Any] = {}
    if values.classes:
        limits.require_within(len(values.classes), limits.SERVICE_CLASSES, "service classes")
        classes = [builder.named(name, own) for name, own in values.classes.items()]
        if len({isinstance(kind.holding, Forever) for kind in classes}) > 1:
            raise InputError("classes: permanent connections cannot be mixed with ones that depart")
    else:
        classes = [builder.traffic_class("", ClassValues(), "--")]

    permanent = isinstance(classes[0].holding, Forever)
    load, rate = values.load, values.rate
    if not load and not rate:
        if isinstance(arrivals, RateTable):
            rate = arrivals.highest
        elif not values.classes:
            load, rate = (None, 1.0) if permanent else (100.0, None)
            settled = {"load": load, "rate": rate}
    if total := load or rate:
        present = math.fsum(kind.load if load else kind.rate for kind in classes)
        classes = [replace(kind, rate=kind.rate / present * total) for kind in classes]
    for kind in classes:
        if not 1e-12 <= kind.rate <= 1e15:
            raise InputError(
                f"the arrival rate would be {kind.rate:g}, outside 1e-12 to 1e15. "
                "Change --load, --rate or the unit of --holding"
            )
    if builder.has_matrix and not isinstance(values.pairs, Matrix):
        settled["pairs"] = None
    return GeneratedTraffic(corridor.line, capacity, arrivals, classes, rates), settled


class _Builder:
    def __init__(
        self, values: Values, reading: Reading, corridor: Corridor, capacity: Capacity
    ) -> None:
        self._values, self._reading = values, reading
        self._corridor, self._capacity = corridor, capacity
        self._pairs = values.pairs if "pairs" in values.model_fields_set else None
        self.has_matrix = values.matrix is not None or bool(corridor.demands and not self._pairs)

    def named(self, name: str, own: ClassValues) -> TrafficClass:
        place = f"classes.{name}"
        if not name.strip() or not name.isprintable():
            raise InputError(f"classes: {quote(name)} is not a printable name")
        kind = self.traffic_class(name, own, f"{place}.")
        if bool(own.load) == bool(own.rate) or (own.load and isinstance(kind.holding, Forever)):
            raise InputError(f"{place}: give either a load or a rate; with forever, a rate")
        return replace(kind, rate=own.rate or (own.load or 0) / kind.holding.expected())

    def traffic_class(self, name: str, own: ClassValues, prefix: str) -> TrafficClass:
        """Return a class with the rate 1. `prefix` comes before a key's name in messages."""
        with blaming(f"{prefix}holding"):
            holding = self.model("holding", own.holding or self._values.holding)
            if not isinstance(holding, Forever) and not 1e-12 <= holding.expected() <= 1e15:
                raise InputError(
                    f"the mean of {holding.spec()} is infinite, or outside 1e-12 to 1e15. "
                    "For connections that never leave, use forever"
                )
        with blaming(f"{prefix}bandwidth"):
            bandwidth = self.model("bandwidth", own.bandwidth or self._values.bandwidth)
            for value in bandwidth.atoms() or [bandwidth.largest() or self._capacity.value]:
                self._capacity.require_fits(value)
        inherits = own.pairs is None and own.matrix is None
        pairs, matrix = (self._pairs, self._values.matrix) if inherits else (own.pairs, own.matrix)
        with blaming(prefix + ("pairs" if matrix is None else "matrix")):
            ends = self._ends(pairs, matrix)
            PairSampler(ends, self._corridor.line)
        return TrafficClass(name, 1.0, holding, bandwidth, ends)

    def model(self, role: str, given: Any) -> Any:
        capacity = self._capacity if role == "bandwidth" else None
        if named := file_in_spec(given):
            if role == "arrivals":
                return self._reading.once(read_rates, Path(named[1]))
            return self._reading.once(read_empirical, Path(named[1]), capacity)
        if isinstance(given, str):
            return parse_spec(role, given, capacity)
        if isinstance(given, _BASES[role]):
            return given
        if _BASES[role] is Distribution and hasattr(given, "rvs"):
            return FrozenScipy.of(given)
        raise InputError(
            f"{quote(given)} is neither a SPEC nor a traffic_models.{_BASES[role].__name__}"
        )

    def _ends(self, pairs: Any, matrix: Any) -> Pairs:
        if matrix is not None:
            if pairs is not None:
                raise InputError("give pairs or a matrix, not both")
            if isinstance(matrix, str):
                return self._reading.once(read_demands, Path(matrix), self._corridor)
            return matrix if isinstance(matrix, Matrix) else Matrix(matrix)
        if pairs is None and self._corridor.demands:
            return as_matrix(self._corridor.line, self._corridor.demands)
        model: Pairs = self.model("pairs", pairs or "uniform")
        return model
