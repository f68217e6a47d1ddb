"""The carrier for a setup: which grid it works on, and its compiled loop."""

import threading
from collections.abc import Callable
from typing import Any

from simulator.channels import masks
from simulator.channels.cores import Cores
from simulator.channels.spectrum import Spectrum
from simulator.channels.state import LineState, State, pays_for_hints
from simulator.compiled.kernels import Kernel, built_once
from simulator.compiled.user_code import compile_choice, fingerprint
from simulator.engine import meter
from simulator.engine.carriers import (
    coupled,
    direct,
    fibers,
    grids,
    lane_changes,
    limited,
    moves,
    switched,
    watched,
)
from simulator.engine.carriers.operations import Grid
from simulator.engine.grid_kinds import Coupled, Fixed, Flexible, GridKind
from simulator.engine.loop import Advance, Carrier, loop_around
from simulator.engine.setup import Setup
from simulator.policies.slots.offers import for_offers
from simulator.policies.table import GIVEN, POLICIES, Policy

_MOST_SCANNED = 4096  # channels; the two grids for first-fit alone look through all of them

#: What a run is for. The less is asked of it, the leaner its state can be.
ANYTHING, MEASUREMENT, BLOCKING = range(3)

_users_kernels: dict[object, Kernel[Advance]] = {}
_users_lock = threading.Lock()


def grid_for(setup: Setup, purpose: int) -> Grid[Any]:
    """The setup decides the type of the state, so mypy cannot know it from here on."""
    return _GRIDS[type(setup.grid_kind)](setup, purpose)


def _of_slots(setup: Setup, purpose: int) -> Grid[Spectrum]:
    return grids.SLOT_POOL if setup.policy.is_pooled else grids.SLOTS


def _of_cores(setup: Setup, purpose: int) -> Grid[Spectrum] | Grid[Cores]:
    """A pool has no cores, and `lane_changes` keeps its own account of crosstalk."""
    return _of_slots(setup, purpose) if setup.policy.is_pooled or setup.cuts else grids.CORES


def _of_channels(setup: Setup, purpose: int) -> Grid[State] | Grid[masks.Masks]:
    if setup.policy.is_pooled:
        return grids.CHANNEL_POOL
    if setup.limits:
        return grids.CHANNELS if setup.policy == GIVEN else grids.LIMITED
    traffic, few = setup.traffic, 0 < (setup.plan.installed or 0) <= _MOST_SCANNED
    plain = setup.policy == POLICIES["first-fit"] and not setup.cuts and few
    if plain and purpose != ANYTHING:
        if traffic.is_unshared and setup.line.links <= masks.MOST_LINKS and setup.standing is None:
            return grids.MASKS
        if purpose == BLOCKING:
            return grids.BARE
    permanent = setup.expected_requests * (traffic.permanent and not setup.cuts)
    return grids.PERMANENT if pays_for_hints(setup.line.links, permanent) else grids.CHANNELS


_GRIDS: dict[type[GridKind], Callable[[Setup, int], Grid[Any]]] = {
    Fixed: _of_channels,
    Flexible: _of_slots,
    Coupled: _of_cores,
}


def kernel_for(setup: Setup, grid: Grid[Any]) -> Kernel[Advance]:
    return _kernel(setup.policy, grid, way_of(setup))


def users_kernel(
    setup: Setup, grid: Grid[Any], line: watched.Watched[LineState]
) -> Kernel[Advance]:
    """It is compiled in each process, and again whenever the function's fingerprint changes."""
    classes, policy = tuple(setup.traffic.classes), setup.custom_policy
    key = fingerprint(policy), grid, classes, not setup.plan.installed
    assert grid.watch
    with _users_lock:
        if key not in _users_kernels:
            decide = compile_choice(policy, watched.signature_of(line, setup))
            carrier = watched.carrier(carrier_for(GIVEN, grid), grid.watch, decide, classes, key[0])
            observe, elapse = GIVEN.algorithm().observe, meter.elapse_with(meter.integrate)
            name = getattr(policy, "__name__", "policy")
            _users_kernels[key] = loop_around(carrier, observe, elapse, name, on_disk=False)
        return _users_kernels[key]


def way_of(setup: Setup) -> str:
    """Return how connections change channel; nothing if they never do."""
    if not setup.cuts:
        return ""
    if setup.moves and setup.plan.installed:
        return "moves"
    return "fiber switching" if setup.kept_wavelengths else "switches"


@built_once
def carrier_for(policy: Policy, grid: Grid[Any], way: str = "") -> Carrier[Any, Any]:
    choose, label = grid.own_choice or policy.algorithm().choose, label_of(policy, grid, way)
    if grid is grids.LIMITED:
        choose = limited.among_present(choose, label)
    if grid is grids.CORES:
        if policy.name in ("first-fit", "same-fiber"):
            choose = coupled.first_allowed
        elif policy != GIVEN:
            choose = coupled.among_allowed(for_offers(policy.algorithm(), label), label)
        return coupled.carrier(direct.carrier(grid, choose, label), label)
    if not way:
        return direct.carrier(grid, choose, label)
    if way == "moves":
        return switched.carrier(grid, moves.assigner(choose, label), label)
    if way == "fiber switching" and grid is grids.SLOTS:
        return lane_changes.carrier(
            grid, for_offers(policy.algorithm(), label), policy.keeps_fiber, label
        )
    if way == "fiber switching":
        return switched.carrier(grid, fibers.assigner(choose, label), label)
    return switched.carrier(grid, switched.each_by_itself(grid, choose, label), label)


@built_once
def _kernel(policy: Policy, grid: Grid[Any], way: str) -> Kernel[Advance]:
    account: meter.Account = meter.integrate_by_class if policy.ladders else meter.integrate
    elapse = meter.elapse_with(meter.keep_time if grid is grids.BARE else account)
    carrier, observe = carrier_for(policy, grid, way), policy.algorithm().observe
    return loop_around(carrier, observe, elapse, label_of(policy, grid, way))


def label_of(policy: Policy, grid: Grid[Any], way: str) -> str:
    details = ", ".join(filter(None, [grid.name * (grid is not grids.CHANNELS), way]))
    return policy.name + f" ({details})" * bool(details)
