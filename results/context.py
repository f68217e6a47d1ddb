"""What a result needs to know about the scenario that it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from results.csv_tables import Table
from results.grids import Grid, grid_of
from results.version import stamp
from topologies.channel_plan import ChannelPlan
from topologies.line import Line
from topologies.own_limits import OwnLimits


@dataclass(frozen=True)
class Context:
    scenario: dict[str, Any]  # every value, resolved, as JSON
    inputs: dict[str, str]  # the SHA-256 of each file that was read, by path
    line: Line
    plan: ChannelPlan
    capacity: float
    unit: str
    classes: Sequence[str]
    permanent: bool
    guarantee: str | None
    two_classes: bool  # the policy keeps small and large requests apart
    varies_by_seed: bool
    warnings: Sequence[str] = ()
    load: float | None = None
    rate: float | None = None
    memory: float | None = None  # how long the state stays correlated; None without a steady state
    least_duration: float = 0.0  # the time in which enough of the traffic's rare events happen
    endless_variance: bool = False  # of the holding times, so no batches of one run are independent
    busy_share: float | None = None  # time-varying traffic: the busy period's share of `period`
    period: float | None = None  # None for the whole run
    time_unit: str | None = None
    start: str | None = None
    switches: Sequence[int] = ()
    limits: OwnLimits | None = None  # of its links; `plan` is then theirs
    can_split: bool = False  # --splitting would work
    gsnr: dict[str, Any] | None = None  # GNPy's figures, as a summary has them
    reach_tables: Callable[[], dict[str, Table]] = dict  # with a catalog: `reach`, perhaps `gsnr`

    @property
    def is_pooled(self) -> bool:
        return bool(self.scenario["policy"] == "pooled")

    @property
    def grid(self) -> Grid:
        return grid_of(self.scenario)

    @property
    def load_of_channel(self) -> float:
        """The load of a full channel. On the flexible grid, loads are in slots."""
        return 1.0 if self.grid.load_unit else self.capacity

    def capped(self, precision: float, most: int) -> str:
        """Return the warning of a run that has reached its cap before its precision."""
        other = ", or use --splitting" * (self.can_split and not self.scenario["splitting"])
        return (
            f"--precision {100 * precision:g}% was not reached within the cap of {most:,} "
            f"requests. Raise --max-requests{other}"
        )

    def heading(self, kind: str) -> dict[str, Any]:
        """Return the keys that the summaries of all studies share."""
        return {
            **stamp(kind),
            "scenario": self.scenario,
            "inputs": self.inputs,
            "line": line_facts(self.line, self.plan)
            | {"switches": [self.line.names[node] for node in self.switches]}
            | {"limits": self.limits and self.limits.facts()},
            "gsnr": self.gsnr,
            "traffic": {"load": self.load, "rate": self.rate, "permanent": self.permanent},
            "units": {"bandwidth": self.unit, "time": self.time_unit, "time_zero": self.start},
        }


def line_facts(line: Line, plan: ChannelPlan) -> dict[str, Any]:
    return {
        "nodes": list(line.names),
        "spans_km": None if line.km is None else list(line.km),
        "length_km": line.length,
        "channels": plan.installed,
        "first_thz": plan.first_terahertz,
    }
