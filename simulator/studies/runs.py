"""One scenario: its replications, to a set length or a set precision."""

import contextlib
import copy
import functools
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from results.estimation.estimates import Estimates
from results.estimation.measurement import Measurement
from results.kinds import Run
from results.summarize import run_result
from simulator.engine.carriers.table import MEASUREMENT
from simulator.engine.network import Network
from simulator.engine.request_log import RequestLog
from simulator.engine.setup import Setup
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.scenario import Scenario
from simulator.studies.workers.parallel import Progress, in_order


def simulate(
    scenario: Scenario,
    *,
    log_requests: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Run:
    """Run a scenario.

    Nothing is written, but for the first replication's requests if `log_requests` is a path.
    `progress` is called now and then with the number of requests since its last call.
    """
    FEATURES.require(asked_of(scenario, scenario.line, "run"))
    log = Path(log_requests) if log_requests else None
    estimates = measure(scenario.setup, scenario.jobs, progress, log)
    return scenario.original.checked(run_result(estimates))


def measure(
    setup: Setup,
    jobs: int | None,
    progress: Progress | None = None,
    log: Path | None = None,
    prepare: Callable[[Network], None] | None = None,
) -> Estimates:
    """Run all replications. `prepare` is given the network of each before it starts."""
    if setup.splitting:
        from simulator.studies.splitting import until_precise

        main = measure(replace(setup, splitting=False, precision=None), jobs, progress, log)
        return until_precise(setup, main, jobs, progress)
    with RequestLog(log, setup) if log else contextlib.nullcontext() as writer:
        networks: dict[int, Network] = {}

        def replicate(requests: int | None, number: int, pulse: Progress | None) -> Measurement:
            network = networks.get(number) or Network(
                own_policy(setup) if setup.replications > 1 else setup,
                number,
                log=None if number else writer,
                purpose=MEASUREMENT,
            )
            if prepare and number not in networks:
                prepare(network)
            if setup.precision:
                networks[number] = network
            network.progress = pulse
            return network.run(requests)

        requests = setup.requests
        cap = max(setup.max_requests // setup.replications, 1)
        if setup.precision and requests:
            requests = min(requests, cap)
        while True:
            task = functools.partial(replicate, requests)
            parts = in_order(task, list(range(setup.replications)), jobs, progress)
            estimates = Estimates(functools.reduce(Measurement.plus, parts), setup.context)
            if not setup.precision or not requests or estimates.is_precise(setup.precision):
                return estimates
            if requests >= cap:
                doubt = setup.context.capped(setup.precision, setup.max_requests)
                context = replace(setup.context, warnings=[*setup.context.warnings, doubt])
                return Estimates(estimates.measurement, context)
            requests = min(round(requests * estimates.shortfall(setup.precision)), cap)


def own_policy(setup: Setup) -> Setup:
    """Give one of several runs its own copy of a Python policy, which may keep state."""
    return replace(setup, custom_policy=copy.deepcopy(setup.custom_policy))
