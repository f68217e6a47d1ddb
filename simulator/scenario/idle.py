"""Values that were given, and that the rest of the scenario leaves with no effect."""

from collections.abc import Mapping

from simulator.scenario.declaration import Values
from simulator.scenario.fields import flag
from simulator.tables.reading import Reading
from traffic_models.trace import Trace
from traffic_models.traffic import Traffic


def varies_by_seed(values: Values) -> bool:
    """A trace is always the same, so only a policy that may draw tells two seeds apart."""
    return not values.trace or callable(values.policy) or values.policy.endswith("random-fit")


def idle_values(values: Values, reading: Reading, traffic: Traffic) -> dict[str, str]:
    """Return each such key with the reason."""
    idle = reading.idle_options()
    own = [dict(kind) for kind in (values.classes or {}).values()]
    for key, others in {
        "holding": ["holding"],
        "bandwidth": ["bandwidth"],
        "pairs": ["pairs", "matrix"],
        "matrix": ["pairs", "matrix"],
    }.items():
        if own and all(any(kind[other] is not None for other in others) for kind in own):
            name = next(iter(values.classes or {}))
            idle[key] = f"every class has its own, so set classes.{name}.{key}"
    if not (values.precision or values.splitting or _is_default(values, "max_requests")):
        idle["max_requests"] = "it is the cap for --precision and --splitting. Use --requests"
    if not varies_by_seed(values) and not _is_default(values, "seed"):
        idle["seed"] = "the trace is the whole traffic, and this policy draws nothing"
    if isinstance(traffic, Trace) and (values.requests or 0) > len(traffic.requests.tick):
        idle["requests"] = f"the trace has only {len(traffic.requests.tick):,}"
    return {key: why for key, why in idle.items() if key.split()[0] in values.model_fields_set}


def _is_default(values: Values, key: str) -> bool:
    """A command that repeats a result spells the defaults out, and must not be warned of them."""
    return bool(getattr(values, key) == Values.model_fields[key].default)


def idle_warnings(idle: Mapping[str, str]) -> list[str]:
    """After a space, a key may have the part of its value that is meant."""
    parts = ((key.partition(" "), why) for key, why in idle.items())
    return [f"{flag(key)}{space}{part} has no effect: {why}" for (key, space, part), why in parts]
