"""From a scenario's values to its line and its channels."""

from simulator.formats.networks.recognition import read_corridor
from simulator.scenario.declaration import Values
from simulator.tables.reading import Reading, blaming
from topologies.channel_plan import ChannelPlan
from topologies.errors import InputError
from topologies.itu import ItuGrid
from topologies.line import Line
from topologies.network import Corridor


def corridor_of(values: Values, reading: Reading) -> Corridor:
    if values.topology:
        if both := {"nodes", "spans"} & values.model_fields_set:
            raise InputError(f"--topology gives the whole line. Leave out --{min(both)}")
        return reading.once(read_corridor, values.topology, values.between)
    if values.between:
        raise InputError("--between cuts a corridor from a network, so it needs --topology")
    with blaming("--nodes" if values.spans is None else "--nodes and --spans"):
        if isinstance(values.nodes, int):
            return Corridor(Line.numbered(values.nodes, values.spans))
        if isinstance(values.nodes, Line):
            return Corridor(Line(values.nodes.names, values.spans or values.nodes.km))
        return Corridor(Line(values.nodes, values.spans))


def plan_of(values: Values) -> ChannelPlan:
    grid = ItuGrid.named(values.grid, values.first_channel)
    if values.first_channel and not grid:
        raise InputError("--first-channel needs --grid 100GHz or --grid 50GHz")
    return ChannelPlan(values.channels, values.fibers, grid)
