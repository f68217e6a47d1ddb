"""How the results of each kind of grid are worded, and what they have beyond the others'."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Grid:
    noun: str  # what the summary's `channels` are
    utilization: str  # its word for that figure
    size_key: str  # the scenario's value that gives the size of one channel
    size_words: str  # a phrase for that `size`, and the `unit` of bandwidth
    picture: str  # the name of the picture of its connections
    most_bands: int  # of channels, in the table behind the heat map
    #: What loads count, and the column with each connection's share of them; None for bandwidth.
    load_unit: str | None = None
    #: The summary's keys that give a share of the blocks, each with its field of a `Measurement`.
    causes: Mapping[str, str] = field(default_factory=dict)


_CHANNELS = Grid(
    noun="channel",
    utilization="utilization",
    size_key="capacity",
    size_words="{size} {unit} a channel",
    picture="connections",
    most_bands=256,
)
_SLOTS = Grid(
    noun="slot",
    utilization="spectrum use",
    size_key="slot_width",
    size_words="a flexible grid of {size} GHz",
    picture="spectrum",
    most_bands=1024,
    load_unit="slots",
    causes={"fragmentation": "fragmented"},
)


def fibers_of(scenario: Mapping[str, Any]) -> tuple[int, str]:
    """Return the number of a stored scenario's fibers or cores, and the word for one."""
    return (scenario["cores"], "core") if scenario.get("cores") else (scenario["fibers"], "fiber")


def grid_of(scenario: Mapping[str, Any]) -> Grid:
    """Return the grid of a stored scenario. Those of the first release name none."""
    return _SLOTS if scenario.get("grid") == "flex" else _CHANNELS
