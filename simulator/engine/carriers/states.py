"""The state that each carrier starts with, and how it grows."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from simulator.channels import masks
from simulator.channels.sections import Sections, new_sections, sum_up, with_each
from simulator.channels.spectrum import new_spectrum
from simulator.channels.standing import carry_for_good
from simulator.channels.state import State, new_state, reaching_past
from simulator.engine.carriers import fibers, grids, watched
from simulator.engine.carriers.clearing import new_mover
from simulator.engine.carriers.table import way_of
from simulator.engine.setup import Setup
from simulator.policies.marking import is_compiled
from topologies.line import Line


def new_line_state(setup: Setup, grid: grids.Grid, slots: int) -> Any:
    """Return the state at the start. `slots` is the room for live connections."""
    links, installed = setup.line.links, setup.plan.installed or 0
    if grid is grids.MASKS:
        return masks.new_masks(setup.traffic.scale.units, installed)
    whole = _section_state(setup, grid, 0, links, links)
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
    states = [_section_state(setup, grid, *ends, longest) for ends in pairwise(setup.cuts)]
    tools = None
    if way_of(setup) != "switches":
        states = [reaching_past(state, installed) for state in states]
    if setup.kept_wavelengths:
        tools = fibers.new_fibers(installed, setup.kept_wavelengths)
    line = new_sections(whole, states, setup.cuts, tools)
    sum_up.py_func(line)  # type: ignore[attr-defined]
    return with_room_for(line, setup, slots)


def _section_state(setup: Setup, grid: grids.Grid, start: int, stop: int, links: int) -> Any:
    """Return the state of the links from `start` to `stop`, in arrays for so many `links`."""
    plan, traffic = setup.plan, setup.traffic
    if plan.flex:
        line = setup.line if links == setup.line.links else Line.numbered(links + 1)
        per_unit = traffic.scale.capacity / traffic.scale.units
        return new_spectrum(line, plan.flex, plan.wavelengths or 0, plan.fibers, per_unit)
    hinted = grid is grids.PERMANENT
    state = new_state(
        links, traffic.scale.units, setup.policy.ladders, limit=plan.installed, hinted=hinted
    )
    if setup.standing is not None:
        state = reaching_past(state, setup.least_channels)
        first, last, need, channel = setup.standing
        first, last = first.clip(start, stop) - start, last.clip(start, stop) - start
        carry_for_good(state, *(column[first < last] for column in (first, last, need, channel)))
    return state


def with_room_for(state: Any, setup: Setup, slots: int) -> Any:
    """Return the state with scratch space for so many live connections, if it keeps any."""
    if way_of(setup) != "moves":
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
