"""What a plan is asked, checked before anything is simulated."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

from results.estimation.estimates import Estimates
from results.estimation.statistics import Estimate
from simulator.engine.setup import Setup
from simulator.scenario import fields
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.scenario import Scenario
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
    target_on: str = "requests"
    place_switches: int | None = None


#: What a target can be held to, and the estimate of it at a level of confidence.
TARGETS: dict[str, Callable[[Estimates, float], Estimate]] = {
    "requests": lambda found, level: found.blocking(level),
    "bandwidth": lambda found, level: found.bandwidth_blocking(level),
    "each-bandwidth": lambda found, level: found.worst_bandwidth(level),
    "each-class": lambda found, level: found.worst_class(level),
    "each-pair": lambda found, level: found.worst_pair(level),
}


_CHECKS = {
    "target_blocking": fields.between(0, 0.999, inclusive=True),
    "find": fields.one_of("channels", "load"),
    "growth": fields.growth,
    "years": fields.count(1, 50),
    "wavelengths": fields.count(1, limits.CHANNELS),
    "budget": fields.count(100_000, limits.REQUESTS),
    "worst_pair": bool,
    "target_on": fields.one_of(*TARGETS),
    "place_switches": fields.count(1, limits.NODES),
}


def plan_options(scenario: Scenario, **given: Any) -> PlanOptions:
    """Return the options with their defaults. Raises `InputError` for any that cannot apply."""
    checked = fields.checked(given, _CHECKS)
    if checked.get("worst_pair") and checked.setdefault("target_on", "each-pair") != "each-pair":
        raise InputError("--worst-pair is --target-on each-pair. Give only one of the two")
    checked["worst_pair"] = checked.get("target_on") == "each-pair"
    options = PlanOptions(**checked)
    FEATURES.require(asked_of(scenario, scenario.line, "plan", **checked))
    _require_answerable(scenario, options)
    target = options.target_blocking
    if target is None and not scenario.setup.traffic.permanent:
        target = 0.01
    if splits(scenario, target) and (target or 0) < limits.RAREST:
        raise InputError(f"--target-blocking: --splitting goes no lower than {limits.RAREST:g}")
    fiber_size = None if scenario.setup.limits else scenario.setup.grid_kind.fiber_size
    return replace(
        options,
        target_blocking=target,
        years=None if options.growth is None else options.years or 5,
        wavelengths=options.wavelengths or fiber_size,
        budget=options.budget or _usual_budget(scenario, target),
    )


def splits(scenario: Scenario, target: float | None) -> bool:
    """Whether a plan for this target uses splitting."""
    if scenario.splitting is not None:
        return scenario.splitting
    return 0 < (target or 0) < limits.RARE and scenario.setup.context.can_split


def _usual_budget(scenario: Scenario, target: float | None) -> int:
    context, wanted = scenario.setup.context, 30_000 / (target or 1)
    if splits(scenario, target):  # its work grows with the square of the thresholds
        in_memory = max((context.memory or 0) * (context.rate or 0), 200)
        wanted = float(f"{1500 * in_memory * math.log(target or 1) ** 2:.2g}")
    return round(min(max(30_000_000, wanted, _for_rare_events(scenario.setup)), 3e9))


def _for_rare_events(setup: Setup) -> float:
    return 12 * setup.context.least_duration * (setup.context.rate or 0)


def yardstick_budget(setup: Setup, options: PlanOptions) -> int:
    """A yardstick may be off by a channel, so it gets only a part of the budget."""
    part = min(options.budget / 4, max(7_500_000, 300 / (options.target_blocking or 1)))
    return round(min(max(part, _for_rare_events(setup), 1_000_000), options.budget))


def idle_options(scenario: Scenario, options: PlanOptions) -> dict[str, str]:
    """Return what plays a part in a run of the scenario, and none in this plan."""
    setup = scenario.setup
    idle = _idle_by_table(scenario, options)
    idle = {key: why for key, why in idle.items() if why != setup.idle.get(key)}
    is_usual = options.budget == _usual_budget(scenario, options.target_blocking)
    if setup.context.memory is None and not is_usual:
        idle["budget"] = "traffic with no steady state runs whole for each candidate"
    if (
        scenario.splitting
        and scenario.max_requests != Scenario.model_fields["max_requests"].default
    ):
        idle["max_requests"] = "the cap of a plan is --budget"
    if options.target_blocking is None and options.target_on != "requests":
        idle["target_on"] = "with no --target-blocking, the plan carries every connection"
    return idle


def no_longer_idle(scenario: Scenario, options: PlanOptions) -> dict[str, str]:
    """Return what plays no part in a run of the scenario, but does in this plan."""
    setup = scenario.setup
    keys = set(FEATURES.idle(asked_of(scenario, setup.line)))
    if options.place_switches:
        keys.add("switching")
    if setup.kept_wavelengths and options.wavelengths:  # the plan adds fibers
        keys.add("switches")
    keys -= _idle_by_table(scenario, options).keys()
    return {key: why for key, why in setup.idle.items() if key in keys}


def _idle_by_table(scenario: Scenario, options: PlanOptions) -> dict[str, str]:
    return FEATURES.idle(asked_of(scenario, scenario.line, "plan", **asdict(options)))


def _require_answerable(scenario: Scenario, options: PlanOptions) -> None:
    setup = scenario.setup
    if options.target_blocking == 0 and setup.context.memory is not None:
        raise InputError(
            "--target-blocking must be above 0: random traffic is blocked sooner or later"
        )
    if options.target_on == "each-class" and not setup.traffic.classes:
        raise InputError("--target-on each-class needs service classes, in a scenario or a trace")
    if options.wavelengths and setup.limits:
        raise InputError(
            "--wavelengths does not work with a line's own limits: they hold on each fiber, so the "
            "plan keeps the fibers and finds the channels of each. Set --fibers"
        )
    if count := options.place_switches:
        nodes = setup.line.nodes
        limits.require_within(nodes, limits.PLACEMENT_NODES, "nodes for --place-switches")
        if count > (left := nodes - 2 - len(setup.switches)):
            raise InputError(
                f"--place-switches {count}: only {left} node(s) can take a further switch"
            )
