"""What a plan is asked, checked before anything is simulated."""

from dataclasses import dataclass, replace
from typing import Any

from simulator.scenario import fields
from simulator.scenario.scenario import Scenario
from simulator.tables.reading import blaming
from topologies import limits
from topologies.errors import InputError


@dataclass(frozen=True)
class PlanOptions:
    target_blocking: float | None = None  # None: carry every permanent connection
    find: str = "channels"
    growth: float | None = None
    years: int | None = None
    wavelengths: int | None = None
    budget: int = 0
    worst_pair: bool = False


def _growth(value: Any) -> float:
    growth = fields.between(-1, 100)(value)
    if growth > 1 and "%" not in str(value):
        raise InputError(
            f"{value} may be a percentage or a factor. Write {value}%, or for {value} times the "
            f"traffic each year, {100 * (growth - 1):g}%"
        )
    return growth


_CHECKS = {
    "target_blocking": fields.between(0, 0.999, inclusive=True),
    "find": fields.one_of("channels", "load"),
    "growth": _growth,
    "years": fields.count(1, 50),
    "wavelengths": fields.count(1, limits.CHANNELS),
    "budget": fields.count(100_000, limits.REQUESTS),
    "worst_pair": bool,
}


def plan_options(scenario: Scenario, **given: Any) -> PlanOptions:
    """Return the options with their defaults. Raises `InputError` for any that cannot apply."""
    checked: dict[str, Any] = {}
    for key, value in given.items():
        if value is not None:
            with blaming(fields.flag(key)):
                checked[key] = _CHECKS[key](value)
    options = PlanOptions(**checked)
    _require_answerable(scenario, options)
    target = options.target_blocking
    if target is None and not scenario.setup.traffic.permanent:
        target = 0.01
    return replace(
        options,
        target_blocking=target,
        years=None if options.growth is None else options.years or 5,
        wavelengths=options.wavelengths or scenario.channels,
        budget=options.budget or round(min(max(30_000_000, 30_000 / (target or 1)), 3e9)),
    )


def _require_answerable(scenario: Scenario, options: PlanOptions) -> None:
    setup = scenario.setup
    if scenario.precision:
        raise InputError("--precision does not apply: a plan runs as long as it needs")
    if options.target_blocking == 0 and setup.context.memory is not None:
        raise InputError(
            "--target-blocking must be above 0: random traffic is blocked sooner or later"
        )
    if options.years and options.growth is None:
        raise InputError("--years needs --growth, such as --growth 30%")
    if options.growth is not None and scenario.trace:
        raise InputError("--growth needs generated traffic: a trace cannot be scaled")
    if options.find != "load":
        return
    if not setup.plan.installed:
        raise InputError("--find load needs the installed --channels")
    if scenario.trace or setup.traffic.permanent:
        raise InputError("--find load needs generated traffic with departures")
    if options.growth is not None:
        raise InputError("--growth gives the channels for each year. Leave out --find load")
