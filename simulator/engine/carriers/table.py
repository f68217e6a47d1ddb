"""The carrier for a setup: which grid it works on, and its compiled loop."""

import functools
import threading
from collections.abc import Callable
from typing import Any

from simulator.channels import masks
from simulator.channels.state import pays_for_hints
from simulator.compiled.kernels import Kernel, bind, inlined_with, outlined
from simulator.compiled.user_code import compile_choice, fingerprint
from simulator.engine import loop, meter
from simulator.engine.carriers import direct, fibers, grids, moves, switched, watched
from simulator.engine.setup import Setup
from simulator.policies.table import GIVEN, POLICIES, Policy

_MOST_SCANNED = 4096  # channels; the two grids for first-fit alone look through all of them

#: What a run is for. The less is asked of it, the leaner its state can be.
ANYTHING, MEASUREMENT, BLOCKING = range(3)

_users_kernels: dict[Any, Kernel] = {}
_users_lock = threading.Lock()


def grid_for(setup: Setup, purpose: int) -> grids.Grid:
    if setup.plan.flex:
        return grids.SLOT_POOL if setup.policy.is_pooled else grids.SLOTS
    if setup.policy.is_pooled:
        return grids.CHANNEL_POOL
    traffic, few = setup.traffic, 0 < (setup.plan.installed or 0) <= _MOST_SCANNED
    plain = setup.policy == POLICIES["first-fit"] and not setup.cuts and few
    if plain and purpose != ANYTHING:
        if traffic.is_unshared and setup.line.links <= masks.MOST_LINKS and setup.standing is None:
            return grids.MASKS
        if purpose == BLOCKING:
            return grids.BARE
    permanent = setup.expected_requests * (traffic.permanent and not setup.cuts)
    return grids.PERMANENT if pays_for_hints(setup.line.links, permanent) else grids.CHANNELS


def kernel_for(setup: Setup, grid: grids.Grid) -> Kernel:
    return _kernel(setup.policy, grid, way_of(setup))


def users_kernel(setup: Setup, grid: grids.Grid, line: watched.Watched) -> Kernel:
    """It is compiled in each process, and again whenever the function's fingerprint changes."""
    classes, policy = tuple(setup.traffic.classes), setup.custom_policy
    key = fingerprint(policy), grid, classes, not setup.plan.installed
    with _users_lock:
        if key not in _users_kernels:
            plain, in_slots = carrier_of(GIVEN, grid), grid is grids.SLOTS
            service_of = watched.named_service if classes else watched.no_service
            parts = {
                "decide": compile_choice(policy, watched.signature_of(line, setup)),
                "service_of": inlined_with(service_of, key[0], CLASSES=classes),
                "fits": watched.slots_fit if in_slots else watched.channel_fits,
                "mirror": watched.mirror_slots if in_slots else watched.mirror_channel,
                "carry": plain["admit"],
                "take_off": plain["depart"],
            }
            for function in (watched.admit, watched.depart):
                plain[function.__name__] = inlined_with(function, key[0], **parts)
            name = getattr(policy, "__name__", "policy")
            _users_kernels[key] = Kernel(loop.advance, name, on_disk=False, **plain)
        return _users_kernels[key]


def way_of(setup: Setup) -> str:
    """Return how connections change channel; nothing if they never do."""
    if not setup.cuts:
        return ""
    if setup.moves and setup.plan.installed:
        return "moves"
    return "fiber switching" if setup.kept_wavelengths else "switches"


def carrier_of(policy: Policy, grid: grids.Grid, way: str = "") -> dict[str, Any]:
    """Return the compiled functions that the loop is bound to."""
    parts = grid._asdict() | {"choose": grid.own_choice or policy.compiled()}

    def bound(function: Callable[..., Any]) -> Any:
        return inlined_with(function, _label(policy, grid, way), **parts)

    if way == "moves":
        parts["carry_out"] = outlined(bind(moves.clear, policy.name, **parts))
        parts["make_room"] = outlined(bind(moves.search, policy.name, **parts))
    assign = {"moves": moves.assign, "fiber switching": fibers.assign}
    parts["assign"] = bound(assign.get(way, switched.each_by_itself))
    admit = bound(switched.admit if way else direct.admit)
    integrate = meter.integrate_by_class if policy.ladders else meter.integrate
    return {
        "admit": admit,
        "depart": _depart(grid, bool(way)),
        "observe": policy.observer(),
        "elapse": _elapse(meter.keep_time if grid is grids.BARE else integrate),
    }


@functools.cache
def _elapse(integrate: Any) -> Any:
    return inlined_with(meter.elapse, integrate.__name__, account=integrate)


@functools.cache
def _depart(grid: grids.Grid, in_sections: bool) -> Any:
    """All policies share it, so it is compiled only once."""
    function = switched.depart if in_sections else direct.depart
    return inlined_with(function, grid.name, **grid._asdict())


@functools.cache
def _kernel(policy: Policy, grid: grids.Grid, way: str) -> Kernel:
    return Kernel(loop.advance, _label(policy, grid, way), **carrier_of(policy, grid, way))


def _label(policy: Policy, grid: grids.Grid, way: str) -> str:
    details = ", ".join(filter(None, [grid.name * (grid is not grids.CHANNELS), way]))
    return policy.name + f" ({details})" * bool(details)
