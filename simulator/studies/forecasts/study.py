"""A list of services in, a `Forecast` out."""

import datetime
import os
from typing import Any

import simpy

from results.kinds import Design, Forecast
from simulator.forecasting.state import Start
from simulator.formats.services.lists import ServiceList
from simulator.scenario.declaration import FORECAST_KEYS
from simulator.studies.designs.options import design_options
from simulator.studies.designs.progress import Percent
from simulator.studies.designs.study import Source
from simulator.studies.designs.transponders.brief import brief_of
from simulator.studies.designs.transponders.earlier import earlier_of
from simulator.studies.designs.transponders.inventory import circuits_by_row
from simulator.studies.designs.transponders.result import result_of
from simulator.studies.designs.transponders.search import Search
from simulator.studies.forecasts.demand import Timeline
from simulator.studies.forecasts.future import Future, World
from simulator.studies.forecasts.options import forecast_options
from simulator.studies.forecasts.outcomes import outcomes_of
from simulator.studies.forecasts.result import forecast_result
from simulator.studies.workers.parallel import Progress, core_count
from simulator.tables.reading import Reading
from topologies.errors import InputError

_OF_A_DESIGN = (
    *("minimize", "time_limit", "effort", "port_cost", "channel_cost", "switch_cost"),
    *("place_switches", "no_cuts"),
)


def forecast(
    services: Source,
    *,
    growth: float | str | None = None,
    churn: float | str | None = None,
    years: int | str | None = None,
    futures: int | str | None = None,
    as_of: datetime.date | str | None = None,
    future: int | str | None = None,
    progress: Progress | None = None,
    **design: Any,
) -> Forecast:
    """Design today's list, and say when the line runs out and what each year will cost.

    The orders follow from the list's dates, or from `growth` and `churn`, which are shares a year.
    `futures` (1,000) of `years` (5) are simulated, and the one numbered `future` is written out.
    `design` takes the other arguments of `simulator.design`. `progress` gets each gain in percent.
    """
    own = {"growth": growth, "churn": churn, "years": years, "futures": futures, "as_of": as_of}
    return Futures(services, **own, future=future, progress=progress, **design).result()  # type: ignore[arg-type]


class Futures:
    """Today's design, and the futures that may follow. It takes the arguments of `forecast`."""

    def __init__(
        self,
        services: Source,
        *,
        transponders: Source | None = None,
        from_: Design | str | os.PathLike[str] | None = None,
        progress: Progress | None = None,
        **values: Any,
    ) -> None:
        from_ = values.pop("from", from_)
        own = {
            key: values.pop(key, None)
            for key in ("growth", "churn", "years", "futures", "as_of", "future")
        }
        asked = {key: values.pop(key, None) for key in _OF_A_DESIGN}
        if unknown := values.keys() - set(FORECAST_KEYS):
            raise TypeError(f"forecast() got an unexpected keyword argument {min(unknown)!r}")
        given = {key: value for key, value in values.items() if value is not None}
        self._options = options = forecast_options(given.get("date_order"), **own)
        timelines = []

        def live_today(listed: ServiceList, reading: Reading) -> ServiceList:
            timelines.append(Timeline(listed, options, reading))
            reading.heeded.update(["date_order"] * bool(options.as_of))
            return timelines[0].live

        earlier = earlier_of(from_, services, has_catalog=True)
        self._brief = brief = brief_of(
            services, transponders, earlier, given, design_options(True, **asked), live_today
        )
        demand = timelines[0].demand(brief.inventory.rows)
        self._report, self._jobs = Percent(progress), brief.values.jobs
        search = Search(
            brief.inventory,
            brief.paid,
            brief.setting.line.names,
            brief.options,
            brief.values.seed,
            core_count(self._jobs),
            self._report.between(0, 0.5),
        )
        today = search.today(with_alternatives=False)
        #: Today's design, from which every future starts.
        self.design = result_of(brief, search, [today])
        inventory = today.inventory.after(today.solution.layout, [], [])
        kinds = circuits_by_row(brief.setting, brief.services)
        is_open = [own < 0 for own in brief.setting.stated_limits.usable]
        start = Start(inventory.problem, inventory.rows, kinds, demand.weights, is_open)
        self._world = World(inventory, timelines[0], demand, kinds, start, brief.values.seed)

    def follow(self, number: int = 1, env: simpy.Environment | None = None) -> Future:
        """Return a future, counted from 1, as a process on a SimPy environment."""
        if number not in range(1, self._options.futures + 1):
            raise InputError(f"the futures are 1 to {self._options.futures:,}, not {number!r}")
        return Future(self._world, number, env)

    def result(self) -> Forecast:
        """Simulate all the futures."""
        report, count, done = self._report.between(0.5, 1), self._options.futures, 0

        def pulse(futures: int) -> None:
            nonlocal done
            done += futures
            report(done / count)

        outcomes, by_node = outcomes_of(self._world, count, self._jobs, pulse)
        return forecast_result(
            self._brief, self.design, self._options, self._world, outcomes, by_node
        )
