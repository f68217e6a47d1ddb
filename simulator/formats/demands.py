"""A corridor's traffic, from a matrix of its own or from one of the whole network."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from simulator.formats.matrices import NoLabelsError, read_matrix
from simulator.tables.reading import Reading
from topologies.errors import InputError
from topologies.line import Line
from topologies.network import Corridor, Demand, Network
from traffic_models.pairs import Matrix


def as_matrix(line: Line, demands: Iterable[Demand]) -> Matrix:
    amounts = np.zeros((line.nodes, line.nodes))
    for source, target, amount in demands:
        amounts[source, target] += amount
    return Matrix(amounts)


def read_demands(reading: Reading, path: Path, corridor: Corridor) -> Matrix:
    """Labels may name any node of the network. A matrix without them is in the line's order."""
    network = corridor.network
    if network and (everywhere := _all_nodes(network)):
        with contextlib.suppress(NoLabelsError):
            amounts = read_matrix(reading, path, everywhere, labeled=True)
            sites = network.nodes
            demands = [(sites[a], sites[b], amounts[a, b]) for a, b in np.argwhere(amounts)]
            if {site for demand in demands for site in demand[:2]} - set(corridor.sites):
                reading.warn(
                    f"{path.name} has nodes off the corridor. Their traffic takes its shortest "
                    "path, and counts only where that is on the corridor"
                )
            return as_matrix(corridor.line, network.project(demands, corridor.sites))
    return Matrix(read_matrix(reading, path, corridor.line))


def _all_nodes(network: Network) -> Line | None:
    """Return the nodes as a line, to look names up in; None if they are too many, or repeat."""
    try:
        return Line([network.names[site] for site in network.nodes])
    except InputError:
        return None
