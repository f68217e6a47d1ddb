"""The points of a sweep: which values vary, and the scenario at each combination."""

import copy
import hashlib
import itertools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from results.context import Context
from simulator.engine.setup import Setup
from simulator.scenario.declaration import GSNR_KEYS, ClassValues, Values, displaced, overridden
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.idle import idle_warnings
from simulator.scenario.resolve import as_json
from simulator.scenario.scenario import Scenario
from simulator.studies.sweeps.vary import expand
from topologies import limits
from topologies.errors import InputError, blaming, quote, suggest
from traffic_models.model import Model
from traffic_models.spec import MODELS, with_parameter

_FLAT_WHEN_POOLED = ("switches", "switching", "moves", "crosstalk")
_LATER_KEYS = ("columns", "cores", "crosstalk", "transponders", "splitting", *GSNR_KEYS)


@dataclass(frozen=True)
class Point:
    changes: dict[str, Any]
    values: dict[str, Any]  # the changes, as JSON
    key: str = ""  # a digest of all that decides its result
    error: str | None = None  # why it has no scenario
    reusable: bool = False  # False when a Python object, which no digest covers, is part of it


def _with_value(given: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Set `load`, `holding.mean`, `classes.gold.load` or `classes.gold.holding.mean`."""
    scope, rest, known = given, key, list(Values.model_fields)
    name = None
    if key.startswith("classes."):
        classes = given.get("classes") or {}
        name = max((n for n in classes if key.startswith(f"classes.{n}.")), key=len, default=None)
        if name is None:
            raise InputError(
                f"the scenario has no such class. It has: {', '.join(classes) or 'none'}"
            )
        scope, rest, known = classes[name], key[len(name) + 9 :], list(ClassValues.model_fields)
    field, _, parameter = rest.replace("-", "_").partition(".")
    if field not in known:
        raise InputError(f"unknown key {quote(field)}. {suggest(field, known)}")
    if parameter:
        if field not in MODELS:
            raise InputError(f"{field} has no parameters; only {', '.join(MODELS)} have")
        model = scope.get(field) or given.get(field) or Values.model_fields[field].default
        spec = model.spec() if isinstance(model, Model) else str(model)
        value = with_parameter(field, spec, parameter, value)
    scope = overridden(scope, {field: value})
    return scope if name is None else given | {"classes": given["classes"] | {name: scope}}


class Combinations:
    """All combinations of the varied values, with the last key changing fastest.

    A key or a value that is wrong by itself raises `InputError`. A combination that gives no
    scenario becomes a failed point, unless all do.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        vary: Mapping[Any, Any],
        files: Mapping[Any, Any] | None = None,
        most: int = limits.SWEEP_POINTS,
    ) -> None:
        self.base = Values(**given)
        self._files = dict(files or {})
        if not vary:
            raise InputError("a sweep needs --vary, such as --vary load=50:150:25")
        self.vary: dict[str, list[Any]] = {}
        self.together = [list(keys) for keys in vary if isinstance(keys, tuple) and len(keys) > 1]
        axes = [self._axis(keys, values) for keys, values in vary.items()]
        limits.require_within(math.prod(map(len, axes)), most, "sweep points")
        if {"load", "rate"} <= self.vary.keys() or {"pairs", "matrix"} <= self.vary.keys():
            raise InputError(
                "--vary: load and rate, like pairs and matrix, set the same thing. Vary one"
            )
        firsts = {key: values[0] for key, values in self.vary.items()}
        for key, values in self.vary.items():
            for value in values:
                self._checked(firsts | {key: value})

        self.inputs: dict[str, str] = {}
        self.one_of_each_policy: dict[str, Setup] = {}
        combinations = (itertools.chain(*rows) for rows in itertools.product(*axes))
        self.points = [self._point(dict(zip(self.vary, c, strict=True))) for c in combinations]
        if not self.one_of_each_policy:
            raise InputError(self.points[0].error)
        self.context = next(iter(self.one_of_each_policy.values())).context
        self.digest = _digest([[point.key, point.values] for point in self.points])[:10]

    def _axis(self, keys: str | tuple[str, ...], values: Any) -> list[tuple[Any, ...]]:
        """Return a row of values for each step of one key, or of some that move together."""
        names = keys if isinstance(keys, tuple) else (keys,)
        with blaming(f"--vary {'+'.join(names)}"):
            rows = expand(values)
            if not isinstance(keys, tuple):
                rows = [(value,) for value in rows]
            elif not all(isinstance(row, tuple | list) and len(row) == len(keys) for row in rows):
                raise InputError(f"each step needs {len(keys)} values, one for each key")
            shown = [json.dumps(list(map(_shown, row))) for row in rows]
            if not shown or (len(set(shown)) < len(shown) and "python:" not in "".join(shown)):
                raise InputError("it needs values, each given once")
            for name, column in zip(names, zip(*rows, strict=True), strict=True):
                if name in self.vary:
                    raise InputError(f"{name} is varied twice")
                self.vary[name] = expand(column)
        return list(zip(*(self.vary[name] for name in names), strict=True))

    def shown(self) -> dict[str, list[Any]]:
        """Return each key's values, as JSON."""
        return {key: list(map(_shown, values)) for key, values in self.vary.items()}

    def setup(self, point: Point) -> Setup:
        """Build a point's scenario. None is kept, since many of them would fill memory."""
        setup = self._build(point.changes)
        if _key(setup.context, point.values) != point.key:
            raise InputError("an input file changed while the sweep was running")
        return setup

    def _checked(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        given = copy.copy(self.base.given())
        # A whole model is set before any parameter of it.
        for key in sorted(changes, key=lambda key: key.count(".")):
            with blaming(f"--vary {key}"):
                given = _with_value(given, key, changes[key])
                try:
                    given = Values(**given).given()
                except InputError as error:
                    raise type(error)(str(error).partition(": ")[2]) from None
        return given

    def _build(self, changes: Mapping[str, Any]) -> Setup:
        """A point fails when a varied value has no effect on it: it would only repeat another."""
        lost = displaced(self.base.given(), changes)
        scenario = Scenario(**self._checked(changes), _files=self._files, _displaced=lost)
        FEATURES.require(asked_of(scenario, scenario.line, "sweep"))
        setup = scenario.setup
        if setup.policy.is_pooled:
            setup = self._as_yardstick(setup)
        varied = {key: key.replace("-", "_").partition(".")[0] for key in changes}
        deciding = {key: changes[key] for key in ("trace", "holding") if key in changes}
        idle = {**setup.idle, **displaced(dict.fromkeys(varied.values(), True), deciding)}
        for key, field in varied.items():
            if why := idle.get(field):
                raise InputError(f"--vary {key} has no effect: {why.replace('so set', 'so vary')}")
        return setup

    def _as_yardstick(self, pooled: Setup) -> Setup:
        """Switches, moves and crosstalk leave it flat. Beside other policies, no warning is due."""
        flat = {key: why for key, why in pooled.idle.items() if key in _FLAT_WHEN_POOLED}
        alone = all(policy == "pooled" for policy in self.vary.get("policy", ()))
        expected = [] if alone else idle_warnings(flat)
        warnings = [warning for warning in pooled.context.warnings if warning not in expected]
        idle = {key: why for key, why in pooled.idle.items() if key not in flat}
        return replace(pooled, idle=idle, context=replace(pooled.context, warnings=warnings))

    def _point(self, changes: dict[str, Any]) -> Point:
        values = {key: _shown(value) for key, value in changes.items()}
        try:
            setup = self._build(changes)
        except InputError as error:
            return Point(changes, values, error=str(error))
        context = setup.context
        self.inputs |= context.inputs
        kind = f"{context.scenario['policy']} {bool(setup.cuts)} {bool(setup.moves)}"
        kind += f" {setup.plan.has_crosstalk} {bool(setup.limits)} {setup.splitting}"
        self.one_of_each_policy.setdefault(kind, setup)
        opaque = '"python:' in json.dumps(context.scenario).replace('"python:scipy.', "")
        opaque |= setup.custom_policy is not None
        return Point(changes, values, _key(context, values), reusable=not opaque)


def _shown(value: Any) -> float | str | None:
    shown = as_json(value)
    if (
        shown is None
        or isinstance(shown, str)
        or (isinstance(shown, int | float) and math.isfinite(shown))
    ):
        return shown
    return json.dumps(shown) if isinstance(shown, list | dict) else str(shown)


def _key(context: Context, values: dict[str, Any]) -> str:
    line = [context.line.names, context.line.km]
    # Without the unset _LATER_KEYS, a point has the key under which earlier releases stored it.
    scenario = {k: v for k, v in context.scenario.items() if v is not None or k not in _LATER_KEYS}
    return _digest([scenario, context.inputs, line, values])[:24]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
