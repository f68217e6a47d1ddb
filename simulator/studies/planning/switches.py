"""Which nodes should get the switches: for one, for two, and so on up to the number asked for.

Short runs on the same traffic rank the sets of nodes. The best is planned in full. The others are
then tried with one channel fewer, and any that meets the target there takes its place. The answer
has no more switches than it takes to reach the fewest channels.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from results.estimation.estimates import Estimates
from simulator.engine.network import Network
from simulator.engine.setup import Setup
from simulator.studies.planning.options import TARGETS, PlanOptions
from simulator.studies.planning.trials import Judge, first_look
from simulator.studies.planning.years import Planner
from simulator.studies.runs import measure
from simulator.studies.workers.parallel import Progress, in_order

Nodes = tuple[int, ...]

_ALL_SETS = 70  # up to so many, every set is tried; beyond, the last answer is extended and shifted
_RUNNERS_UP = 3  # of a search that does not try every set


class Choice(NamedTuple):
    """The line with further switches at `nodes`, planned for year 0."""

    nodes: Nodes
    planner: Planner
    today: dict[str, Any]


class Placement:
    """`planner_for` gives the planner of the line with further switches at these nodes."""

    def __init__(
        self,
        planner_for: Callable[[Nodes, Progress | None], Planner],
        options: PlanOptions,
        progress: Progress | None,
    ) -> None:
        self._planner_for, self._options, self._progress = planner_for, options, progress
        self._planners: list[Planner] = []
        self._spent_on_sets = 0
        self.answer = self._latest = self._planned(())
        self.context = self.answer.planner.context  # of the line as it was given
        self._base = self.answer.planner.unlimited(0)
        self._open = [n for n in range(1, self._base.line.links) if n not in self._base.switches]
        self.steps = [self._step(None)]
        for count in range(1, (options.place_switches or 0) + 1):
            before = self._channels
            exhaustive = math.comb(len(self._open), count) <= _ALL_SETS
            self._settle(self._ranked(count, exhaustive), exhaustive)
            self.steps.append(self._step(before) | {"every_set": exhaustive})
            if self._channels < self.answer.today["channels"]:
                self.answer = self._latest

    @property
    def spent(self) -> int:
        """The requests simulated so far, in the answer's later years too."""
        return self._spent_on_sets + sum(planner.spent for planner in self._planners)

    @property
    def warnings(self) -> list[str]:
        if len(self.steps) == 1 or all(step["separated"] for step in self.steps):
            return []
        return [
            "the number of switches is in doubt: a count that is marked 'about' may be off by one "
            f"or more, and so may what a switch saves. {self.answer.planner.remedy}"
        ]

    def switches(self, choice: Choice) -> list[str]:
        """Return the names of its switches, and of those that were given."""
        nodes = sorted({*choice.nodes, *self._base.switches})
        return [self._base.line.names[node] for node in nodes]

    @property
    def _channels(self) -> int:
        return int(self._latest.today["channels"])

    def _planned(self, nodes: Nodes) -> Choice:
        self._planners.append(planner := self._planner_for(nodes, self._progress))
        return Choice(nodes, planner, planner.year(0))

    def _step(self, before: int | None) -> dict[str, Any]:
        today, channels = self._latest.today, self._channels
        return {
            "switches": self.switches(self._latest),
            "channels": channels,
            "saved": None if before is None else before - channels,
            "blocking": today["blocking"],
            "separated": today["separated"],
            "every_set": True,
        }

    def _one_fewer(self, nodes: Nodes) -> Setup:
        unlimited = self._planner_for(nodes, None).unlimited(0)
        per_fiber = self._channels // unlimited.usual_plan.fibers
        return unlimited.with_channels(max(per_fiber - 1, unlimited.least_channels))

    def _ranked(self, count: int, exhaustive: bool) -> list[Nodes]:
        scores: dict[Nodes, float] = {}

        def best_with(sets: Iterable[Iterable[int]]) -> Nodes:
            new = sorted({tuple(sorted(nodes)) for nodes in sets} - scores.keys())
            runs = in_order(self._glance, new, self._base.jobs, self._progress)
            for nodes, estimates in zip(new, runs, strict=True):
                scores[nodes] = TARGETS[self._options.target_on](estimates, 0.95)["mean"]
                self._spent_on_sets += estimates.effort
            return min(scores, key=scores.__getitem__)

        last: Nodes = ()
        if exhaustive:
            best_with(itertools.combinations(self._open, count))
        else:
            kept = self._latest.nodes
            best = best_with({*kept, n} for n in self._open if n not in kept)
            while best != last:
                last, best = best, best_with(self._shifted(best))
        return sorted(scores, key=scores.__getitem__)

    def _shifted(self, nodes: Nodes) -> Iterable[set[int]]:
        for node, step in itertools.product(nodes, (-2, -1, 1, 2)):
            if node + step in self._open and node + step not in nodes:
                yield {*nodes, node + step} - {node}

    def _glance(self, nodes: Nodes, pulse: Progress | None) -> Estimates:
        setup = self._one_fewer(nodes)
        if setup.context.memory is None:
            return measure(setup, 1, pulse)
        if setup.splitting:
            rough = replace(setup, requests=first_look(setup), precision=0.2)
            return measure(replace(rough, max_requests=self._options.budget // 30), 1, pulse)
        wanted = min(400 / (self._options.target_blocking or 1), self._options.budget / 30)
        run = Network(setup, progress=pulse).run(max(first_look(setup), round(wanted)))
        return Estimates(run, setup.context)

    def _settle(self, ranked: list[Nodes], exhaustive: bool) -> None:
        self._latest = self._planned(ranked[0])
        waiting = ranked[1 : None if exhaustive else 1 + _RUNNERS_UP]
        while waiting:
            verdicts = list(in_order(self._does_better, waiting, self._base.jobs, self._progress))
            self._spent_on_sets += sum(spent for _, spent in verdicts)
            waiting = [nodes for nodes, (meets, _) in zip(waiting, verdicts, strict=True) if meets]
            if waiting:
                rival = self._planned(waiting.pop(0))
                if rival.today["channels"] < self._channels:
                    self._latest = rival

    def _does_better(self, nodes: Nodes, pulse: Progress | None) -> tuple[bool, int]:
        judge, setup = Judge(self._options, pulse), self._one_fewer(nodes)
        is_fewer = (setup.usual_plan.installed or 0) < self._channels
        return is_fewer and judge(setup).meets, judge.spent
