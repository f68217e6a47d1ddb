"""The carrier for a setup: its state, its compiled loop, and how the state grows."""

import functools
import threading
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from simulator.channels import masks
from simulator.channels.sections import Sections, new_sections, sum_up, with_each
from simulator.channels.spectrum import new_spectrum
from simulator.channels.standing import carry_for_good
from simulator.channels.state import State, new_state, reaching_past
from simulator.compiled.kernels import Kernel, bind, inlined_with, outlined
from simulator.compiled.user_code import compile_choice, fingerprint
from simulator.engine import loop, meter
from simulator.engine.carriers import direct, fibers, grids, moves, switched, watched
from simulator.engine.carriers.clearing import new_mover
from simulator.engine.setup import Setup
from simulator.policies.marking import is_compiled
from simulator.policies.table import GIVEN, POLICIES, Policy
from topologies.line import Line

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
        unshared = 2 * int(traffic.class_edges[0]) > traffic.scale.units
        if unshared and setup.line.links <= masks.MOST_LINKS and setup.standing is None:
            return grids.MASKS
        if purpose == BLOCKING:
            return grids.BARE
    return grids.CHANNELS


def kernel_for(setup: Setup, grid: grids.Grid) -> Kernel:
    return _kernel(setup.policy, grid, _way(setup))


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


def _way(setup: Setup) -> str:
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


def new_line_state(setup: Setup, grid: grids.Grid, slots: int) -> Any:
    """Return the state at the start. `slots` is the room for live connections."""
    links, installed = setup.line.links, setup.plan.installed or 0
    if grid is grids.MASKS:
        return masks.new_masks(setup.traffic.scale.units, installed)
    whole = _section_state(setup, 0, links, links)
    if grid is grids.CHANNEL_POOL:
        whole.counts["used"], whole.counts["top"] = whole.counts["lower_bound"], 1
    if grid is grids.BARE:
        whole = reaching_past(whole, installed)
        whole.counts["top"] = installed
    if is_compiled(setup.custom_policy):
        return watched.watched(whole, setup)
    if not setup.cuts:
        return whole
    longest = int(np.diff(setup.cuts).max())
    states = [_section_state(setup, *ends, longest) for ends in pairwise(setup.cuts)]
    tools = None
    if _way(setup) != "switches":
        states = [reaching_past(state, installed) for state in states]
    if setup.kept_wavelengths:
        tools = fibers.new_fibers(installed, setup.kept_wavelengths)
    line = new_sections(whole, states, setup.cuts, tools)
    sum_up.py_func(line)  # type: ignore[attr-defined]
    return with_room_for(line, setup, slots)


def _section_state(setup: Setup, start: int, stop: int, links: int) -> Any:
    """Return the state of the links from `start` to `stop`, in arrays for so many `links`."""
    plan, traffic = setup.plan, setup.traffic
    if plan.flex:
        line = setup.line if links == setup.line.links else Line.numbered(links + 1)
        per_unit = traffic.scale.capacity / traffic.scale.units
        return new_spectrum(line, plan.flex, plan.wavelengths or 0, plan.fibers, per_unit)
    hinted = traffic.permanent and not setup.cuts
    state = new_state(
        links, traffic.scale.units, setup.policy.ladders, limit=plan.installed, permanent=hinted
    )
    if setup.standing is not None:
        state = reaching_past(state, setup.least_channels)
        first, last, need, channel = setup.standing
        first, last = first.clip(start, stop) - start, last.clip(start, stop) - start
        carry_for_good(state, *(column[first < last] for column in (first, last, need, channel)))
    return state


def with_room_for(state: Any, setup: Setup, slots: int) -> Any:
    """Return the state with scratch space for so many live connections, if it keeps any."""
    if _way(setup) != "moves":
        return state
    _, links, width = state.stack.room.shape
    return state._replace(tools=new_mover(links, width, slots, setup.moves))


def grown(state: Any, setup: Setup, change: Callable[[State], State]) -> Any:
    if isinstance(state, watched.Watched):
        return watched.watched(change(state.plain), setup)
    return with_each(state, change) if isinstance(state, Sections) else change(state)


def width_of(state: Any, setup: Setup) -> int:
    """Return a number of channels that no connection reaches."""
    if isinstance(state, Sections):
        state = state.stack
    elif isinstance(state, watched.Watched):
        state = state.plain
    return int(state.group.shape[-1] if isinstance(state, State) else setup.plan.installed or 0) + 1
