"""The types of the scenario's fields. Each takes text too, as flags and sweeps give it."""

import os
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationError

from simulator.policies.marking import names_code
from simulator.policies.table import policy_name
from simulator.scenario.modulations import as_inline, formats_in, is_inline
from simulator.tables.choices import as_flag, choices_in
from topologies import fence, frequencies, itu, limits
from topologies.cores import Cladding, decibels
from topologies.errors import InputError, LimitError, blaming, quote, suggest
from topologies.line import Line


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def number(value: Any) -> float:
    from traffic_models.quantities import parse_number

    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"{quote(value)} is not a number")
    return parse_number(str(value))


def between(low: float, high: float, *, inclusive: bool = False) -> Callable[[Any], float]:
    """Return a check for a number above `low`, or with `inclusive` at least that, up to `high`."""

    def check(value: Any) -> float:
        found = number(value)
        if found < low or (found == low and not inclusive):
            raise InputError(
                f"must be {'at least' if inclusive else 'above'} {low:g}, not {found:g}"
            )
        if found > high:
            raise InputError(f"must be at most {high:g}, not {found:g}")
        return found

    return check


def count(low: int, high: int) -> Callable[[Any], int]:
    def check(value: Any) -> int:
        digits = isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 50
        exact = digits or (isinstance(value, Integral) and not isinstance(value, bool))
        found = int(value) if exact else number(value)
        if found != int(found) or found < low:
            raise InputError(f"must be a whole number of at least {low}, not {quote(value)}")
        if found > high:
            raise LimitError(f"{quote(value)} is past the limit of {high:,}")
        return int(found)

    return check


def time_limit(value: Any) -> float:
    """Return the seconds for the offline optimum, which are 5 when none are given."""
    with blaming("--time-limit"):
        return 5.0 if value is None else between(0, 1e6, inclusive=True)(value)


def growth(value: Any) -> float:
    share = between(-1, 100)(value)
    if share > 1 and "%" not in str(value):
        raise InputError(
            f"{value} may be a percentage or a factor. Write {value}%, or for {value} times the "
            f"traffic each year, {100 * (share - 1):g}%"
        )
    return share


def _precision(value: Any) -> float:
    if (share := number(value)) > 1 and "%" not in str(value):
        raise InputError(f"must be at most 1, not {share:g}. For a percentage, write {share:g}%")
    return between(0, 1)(value)


def checked(given: Mapping[str, Any], checks: Mapping[str, Callable[[Any], Any]]) -> dict[str, Any]:
    """Return a command's own options that are set, each converted by its check."""
    values = {}
    for key, value in given.items():
        if value is not None:
            with blaming(flag(key)):
                values[key] = checks[key](value)
    return values


def unset_by(word: str, check: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Let a word stand for the default, so that a flag can undo a file's value."""
    return lambda value: None if isinstance(value, str) and value.lower() == word else check(value)


def one_of(*choices: str) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        if str(value).lower() not in choices:
            raise InputError(f"{quote(value)} is not one of {', '.join(choices)}")
        return str(value).lower()

    return check


def _items(value: Any) -> tuple[Any, ...]:
    if isinstance(value, str):
        return tuple(item.strip() for item in value.split(","))
    if isinstance(value, Mapping) or not hasattr(value, "__iter__"):
        return (value,)
    return tuple(value)


def is_single(value: Any) -> bool:
    return value is not None and len(_items(value)) == 1


def _nodes(value: Any) -> Any:
    if isinstance(value, Line):
        return value
    items = _items(value)
    if len(items) == 1:
        return count(2, limits.NODES)(items[0])
    if not all(isinstance(item, str | Integral) for item in items):
        raise InputError("must be a number of nodes, or a list of their names")
    return tuple(map(str, items))


def _ends(value: Any) -> tuple[str, ...]:
    if len(items := _items(value)) != 2:
        raise InputError("needs the names of two nodes")
    return tuple(map(str, items))


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
        raise InputError(f"{quote(value)} is not the path of a file")
    path = os.path.abspath(os.path.expanduser(value))
    fence.within(Path(path))
    return path


def _topology(value: Any) -> str:
    return value if isinstance(value, str) and value.startswith("topohub:") else _path(value)


def _matrix(value: Any) -> Any:
    return _path(value) if isinstance(value, str | os.PathLike | Real) else value


def _capacity(value: Any) -> float | str:
    from traffic_models.quantities import Capacity

    return Capacity.parse(value).stored()


def _policy(value: Any) -> Any:
    if names_code(value):
        raise InputError(
            f"{quote(value)} names code, which is loaded only from the command line. Give it "
            "there, or in Python, give the function itself"
        )
    if isinstance(value, str):
        return policy_name(value)
    if isinstance(value, type) or not callable(value):
        raise InputError("must be a policy's name, or a function (request, channels) -> channel")
    return value


def _time_unit(value: Any) -> str:
    from simulator.tables.times import time_unit

    return time_unit(str(value))


def _grid(value: Any) -> str:
    wanted = str(value).replace(" ", "").casefold()
    for name in (*itu.NAMES, "flex"):
        if wanted in (name.casefold(), name.removesuffix("GHz")):
            return name
    raise InputError(f"{quote(value)} is not one of {', '.join(itu.NAMES)}, flex")


def _switches(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in ("all", "none"):
        return "all" if value.strip().lower() == "all" else ()
    items = _items(value)
    if not all(isinstance(item, str | Integral) and not isinstance(item, bool) for item in items):
        raise InputError("must be all, or a list of nodes")
    return tuple(item if isinstance(item, str) else int(item) for item in items)


def _modulations(value: Any) -> str:
    if isinstance(value, os.PathLike) or (isinstance(value, str) and not is_inline(value)):
        return _path(value)
    return as_inline(formats_in(value))


def _catalog(value: Any) -> Any:
    """Rows are read with the rest of the scenario, and again for each copy of it."""
    if isinstance(value, str | os.PathLike):
        return None if value == "none" else _path(value)
    return list(value) if isinstance(value, Iterator) else value


def file_in_spec(spec: Any) -> tuple[str, str] | None:
    """Return the model's name and the path, for `empirical:FILE` and `table:FILE`."""
    if not isinstance(spec, str):
        return None
    name, _, rest = (part.strip() for part in spec.partition(":"))
    looks_like_file = (
        os.path.splitext(rest)[1][1:2].isalpha() or rest[:1].isalpha() or rest[:1] == "/"
    )
    if name.lower() in ("empirical", "table") and looks_like_file:
        return name.lower(), rest
    return None


def _model(role: str) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        from traffic_models.spec import spec_from_table, split_spec

        if isinstance(value, Mapping):
            value = spec_from_table(role, value)
        elif role == "bandwidth" and isinstance(value, str | Real) and str(value)[:1].isdigit():
            value = f"fixed:{value}"
        if not isinstance(value, str):
            return value
        if value.startswith("python:"):
            raise InputError(f"{quote(value)} was a Python object. Give it again, or give a SPEC")
        split_spec(role, value)
        named = file_in_spec(value)
        return f"{named[0]}:{_path(named[1])}" if named else value

    return check


def explain(error: ValidationError, keys: list[str]) -> InputError:
    """Return the first of pydantic's findings as the project's own error."""
    finding = error.errors()[0]
    location = [str(part) for part in finding["loc"]]
    if finding["type"] == "extra_forbidden":
        where = f" in {'.'.join(location[:-1])}" if location[:-1] else ""
        return InputError(
            f"unknown key {quote(location[-1])}{where}. {suggest(location[-1], keys)}"
        )
    cause = finding.get("ctx", {}).get("error")
    kind = type(cause) if isinstance(cause, InputError) else InputError
    place = flag(location[0]) if location[0] != "classes" else ".".join(location)
    return kind(f"{place}: {cause or finding['msg'].lower()}")


def _named_classes(value: Any) -> Any:
    """Take a list of tables with a `name` too, as `[[classes]]` gives."""
    if isinstance(value, list) and all(isinstance(v, Mapping) and "name" in v for v in value):
        named = {str(v["name"]): {k: x for k, x in v.items() if k != "name"} for v in value}
        if len(named) < len(value):
            raise InputError("two classes have the same name")
        return named
    return value


NamedClasses = BeforeValidator(_named_classes)
Nodes = Annotated[Any, BeforeValidator(_nodes)]
Spans = Annotated[
    Any, BeforeValidator(lambda v: tuple(map(between(0, 1e9, inclusive=True), _items(v))))
]
Ends = Annotated[Any, BeforeValidator(_ends)]
File = Annotated[str | None, BeforeValidator(_path)]
Topology = Annotated[str | None, BeforeValidator(_topology)]
MatrixSource = Annotated[Any, BeforeValidator(_matrix)]
ChannelCount = Annotated[
    int | None, BeforeValidator(unset_by("unlimited", count(1, limits.CHANNELS)))
]
FiberCount = Annotated[int, BeforeValidator(count(1, limits.CHANNELS))]
CoreCount = Annotated[
    int | None, BeforeValidator(unset_by("none", lambda v: Cladding(count(1, 10**6)(v)).cores))
]
Decibels = Annotated[float | None, BeforeValidator(unset_by("none", decibels))]
Margin = Annotated[
    float | None,
    BeforeValidator(lambda v: between(0, 30, inclusive=True)(str(v).lower().removesuffix("db"))),
]
RequestCount = Annotated[int | None, BeforeValidator(count(1, limits.REQUESTS))]
ReplicationCount = Annotated[int, BeforeValidator(count(1, limits.REPLICATIONS))]
JobCount = Annotated[int | None, BeforeValidator(count(1, 1024))]
Seed = Annotated[int, BeforeValidator(count(0, 2**128))]
CapacityValue = Annotated[Any, BeforeValidator(_capacity)]
Positive = Annotated[float | None, BeforeValidator(between(0, 1e15))]
Moment = Annotated[float | None, BeforeValidator(number)]
Warmup = Annotated[
    float | None, BeforeValidator(unset_by("auto", between(0, 1e18, inclusive=True)))
]
Share = Annotated[float | None, BeforeValidator(_precision)]
PolicyChoice = Annotated[Any, BeforeValidator(_policy)]
ArrivalsModel = Annotated[Any, BeforeValidator(_model("arrivals"))]
HoldingModel = Annotated[Any, BeforeValidator(_model("holding"))]
BandwidthModel = Annotated[Any, BeforeValidator(_model("bandwidth"))]
PairsModel = Annotated[Any, BeforeValidator(_model("pairs"))]
DecimalMark = Annotated[str | None, BeforeValidator(one_of("point", "comma"))]
DateOrder = Annotated[str | None, BeforeValidator(one_of("dmy", "mdy"))]
Columns = Annotated[str | None, BeforeValidator(lambda v: as_flag(choices_in(v)) or None)]
GridName = Annotated[str | None, BeforeValidator(_grid)]
Frequency = Annotated[str | None, BeforeValidator(lambda v: frequencies.plainly(str(v)))]
TimeUnit = Annotated[str | None, BeforeValidator(_time_unit)]
Switches = Annotated[Any, BeforeValidator(_switches)]
Switching = Annotated[str | None, BeforeValidator(one_of("channel", "fiber"))]
MoveCount = Annotated[int | None, BeforeValidator(count(0, limits.MOVES))]
SlotCount = Annotated[int | None, BeforeValidator(count(1, limits.SLOTS))]
GuardCount = Annotated[int | None, BeforeValidator(count(0, limits.SLOTS))]
SlotWidth = Annotated[
    float | None,
    BeforeValidator(lambda v: between(0.1, 1000, inclusive=True)(str(v).removesuffix("GHz"))),
]
Catalog = Annotated[Any, BeforeValidator(_catalog)]
Modulations = Annotated[str | None, BeforeValidator(_modulations)]
