"""Where a connection may change channel: at switches, and by moves."""

from typing import Any

from simulator.policies.table import GIVEN, Policy
from simulator.scenario.declaration import Values
from simulator.tables.reading import blaming
from topologies.channel_plan import ChannelPlan
from topologies.errors import InputError
from topologies.line import Line


def changes_of(values: Values, line: Line, plan: ChannelPlan, policy: Policy) -> dict[str, Any]:
    """Return the `switches`, `kept_wavelengths` and `moves` of the setup."""
    with blaming("--switches"):
        switches = _switches(values.switches or (), line)
    lanes, moves = values.switching == "fiber", values.moves or 0
    for name, used in (("--switches", switches), ("--moves", moves)):
        if used and policy == GIVEN:
            raise InputError(
                f"{name} does not work with a policy in Python, which gives each request one "
                "channel for good. Use a built-in policy"
            )
    if moves and policy.ladders:
        raise InputError(
            f"--moves does not work with {policy.name}: a move would mix the groups of channels "
            "that it keeps apart. Use a greedy policy, such as first-fit or least-loss"
        )
    if lanes and plan.flex:
        raise InputError("--switching fiber does not work with --grid flex. Leave it out")
    if lanes and moves:
        raise InputError(
            "--moves does not work with --switching fiber: a connection would have to change its "
            "wavelength in all sections at once"
        )
    if lanes and not plan.wavelengths:
        raise InputError("--switching fiber needs --channels, the wavelengths, and --fibers")
    kept = plan.wavelengths if lanes and switches else None
    return {"switches": switches, "kept_wavelengths": kept, "moves": moves}


def _switches(given: Any, line: Line) -> tuple[int, ...]:
    if given == "all":
        return tuple(range(1, line.links))
    nodes = sorted({line.index(str(node) if str(node) in line.names else node) for node in given})
    for node in nodes:
        if node in (0, line.links):
            raise InputError(
                f"{line.names[node]} is an end of the line, so no connection passes through it"
            )
    return tuple(nodes)


def idle_changes(values: Values, line: Line, plan: ChannelPlan, policy: Policy) -> dict[str, str]:
    idle = {}
    if values.moves and not plan.installed:
        idle["moves"] = "with unlimited channels nothing is blocked. Set --channels"
    if values.switching and not values.switches:
        idle["switching"] = "there are no --switches"
    if values.switches and line.nodes == 2:
        idle["switches"] = "a line of two nodes has none between its ends"
    elif values.switches and values.switching == "fiber" and plan.fibers == 1:
        idle["switches"] = "they may change only the fiber, and there is one. Set --fibers"
    if policy.is_pooled:
        given = [key for key in ("switches", "switching", "moves") if getattr(values, key)]
        idle |= dict.fromkeys(given, "pooled assigns no channels")
    return idle
