"""Running every combination of the varied values, here or on a cluster."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from pathlib import Path
from typing import Any

from results.csv_tables import Table, table_of
from results.folder import OutputFolder
from results.kinds import Sweep
from results.repeats import Original
from results.storage import require_formats
from results.summarize import flat_metrics, summarize
from results.views.sweeps import point_name
from simulator.engine.carriers.table import MEASUREMENT
from simulator.engine.machine import Machine
from simulator.engine.setup import Setup
from simulator.scenario.resolve import as_json
from simulator.scenario.scenario import Scenario
from simulator.studies.policy_lists import listed_policies
from simulator.studies.runs import measure, own_policy
from simulator.studies.splitting import compile_splitting
from simulator.studies.sweeps.combinations import Combinations, Point
from simulator.studies.sweeps.formulas import formula_for
from simulator.studies.sweeps.point_store import MARKER, PointStore, code_digest
from simulator.studies.workers.cluster import dask_executor
from simulator.studies.workers.compiling import compile_ahead
from simulator.studies.workers.forks import can_fork, forked
from simulator.studies.workers.parallel import Progress, Threads, as_finished, core_count
from topologies.errors import InputError, WdmlineError

Submit = Callable[[int], "Future[dict[str, Any]]"]

_log = logging.getLogger("wdmline")


def sweep(
    scenario: Scenario,
    vary: Mapping[Any, Iterable[Any] | str],
    *,
    policies: Sequence[Any] | str | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    plots: bool = True,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of `vary`, such as `{"load": [50, 100], "holding.mean": "1:3:1"}`.

    Keys in a tuple move together: `{("load", "channels"): [(50, 30), (100, 55)]}`. Each of the
    `policies` runs at every point, on the same traffic.

    With `out`, each finished point is stored there, and the same call resumes. Points run on
    `scenario.jobs` cores, on the Dask `scheduler` at an address, or on your own `executor`.
    `progress` is called with the number of points finished since its last call.
    """
    return run_sweep(
        Combinations(
            scenario.given(),
            with_policies(vary, policies, lambda: scenario),
            scenario.slow_readings,
        ),
        Path(out) if out else None,
        original=scenario.original,
        force=force,
        formats=("png",) if plots else (),
        scheduler=scheduler,
        executor=executor,
        progress=progress,
    )


def with_policies(
    vary: Mapping[Any, Any], policies: Any, scenario: Callable[[], Scenario]
) -> Mapping[Any, Any]:
    """Return `vary` with the policy as its first key. Only `all` needs the `scenario`."""
    if policies is None:
        return vary
    if "policy" in vary:
        raise InputError("--policies and --vary policy are the same. Give one of the two")
    return {"policy": listed_policies(scenario(), "all") if policies == "all" else policies, **vary}


def run_sweep(
    combinations: Combinations,
    out: Path | None,
    *,
    original: Original,
    force: bool,
    formats: Sequence[str],
    scheduler: str | None,
    executor: Executor | None = None,
    own_process: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    require_formats(formats)
    report = progress or (lambda _: None)
    with contextlib.ExitStack() as stack:
        # Workers first: a fork must not inherit the folder's lock.
        submit, window = stack.enter_context(
            _workers(combinations, scheduler, executor, own_process)
        )
        folder = stack.enter_context(OutputFolder(out, force=force, marker=MARKER)) if out else None
        stored = (
            PointStore(folder, combinations.points, force, combinations.inputs) if folder else None
        )
        outcomes: dict[int, dict[str, Any] | str] = {}
        for index, point in enumerate(combinations.points):
            if known := point.error or (stored and stored.get(point)):
                outcomes[index] = known
        if resumed := sum(isinstance(outcome, dict) for outcome in outcomes.values()):
            _log.info(
                "resuming: %d of %d points are stored already", resumed, len(combinations.points)
            )
        report(len(outcomes))

        pending = [index for index in range(len(combinations.points)) if index not in outcomes]
        for index, future in as_finished(submit, pending, window):
            outcome = _outcome(future)
            outcomes[index] = outcome
            if stored and isinstance(outcome, dict):
                stored.put(combinations.points[index], outcome)
            report(1)

        in_order = [outcomes[index] for index in range(len(combinations.points))]
        result = original.checked(_result(combinations, in_order))
        if folder and stored:
            done = [
                p
                for index, p in enumerate(combinations.points)
                if isinstance(outcomes[index], dict)
            ]
            result.write(folder, formats, stored.files(done))
    return result


def run_point(
    setup: Setup, code: str, jobs: int = 1, pulse: Progress | None = None
) -> dict[str, Any]:
    """Return one point's summary. `setup` holds all its data, so a worker needs no file."""
    if code != code_digest():
        raise WdmlineError("a worker has another version of wdmline. Install the same everywhere")
    return summarize(measure(own_policy(setup), jobs, pulse)) | {"theory": formula_for(setup)}


@contextlib.contextmanager
def _workers(
    combinations: Combinations, scheduler: str | None, executor: Executor | None, own_process: bool
) -> Iterator[tuple[Submit, int]]:
    """Yield the function that starts a point, and how many to keep under way."""
    cores = core_count(combinations.base.jobs)
    count = min(cores, len(combinations.points))

    def here(index: int, pulse: Progress | None = None) -> dict[str, Any]:
        # Cores that no point takes go to each point's replications.
        return run_point(
            combinations.setup(combinations.points[index]), code_digest(), cores // count, pulse
        )

    if scheduler:
        with dask_executor(scheduler) as (cluster, window):
            yield partial(_send, combinations, cluster), window
    elif executor:
        yield partial(_send, combinations, executor), 64
    elif count > 1 and can_fork(own_process):
        compile_ahead(combinations.one_of_each_policy.values(), cores, own_process)
        for setup in combinations.one_of_each_policy.values():
            Machine(setup, 0, MEASUREMENT)  # compiles once, for all workers
            if setup.splitting:
                compile_splitting(setup)
        code_digest()
        with forked(here, count, own_process) as submit:
            yield submit, 2 * count
    else:
        with Threads(count) as threads:
            yield lambda index: threads.pool.submit(here, index, threads.pulse), count + 1


def _send(combinations: Combinations, executor: Executor, index: int) -> "Future[dict[str, Any]]":
    try:
        setup = combinations.setup(combinations.points[index])
    except InputError as error:
        failed: Future[dict[str, Any]] = Future()
        failed.set_exception(error)
        return failed
    return executor.submit(run_point, setup, code_digest())


def _outcome(future: "Future[dict[str, Any]]") -> dict[str, Any] | str:
    """Return a point's summary, or why it failed."""
    try:
        return future.result()
    except (CancelledError, BrokenExecutor):
        raise  # the workers are gone, which is no fault of this point
    except WdmlineError as error:
        return str(error)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _result(combinations: Combinations, outcomes: list[dict[str, Any] | str]) -> Sweep:
    points, rows, formulas = [], [], []
    failed: list[dict[str, Any]] = []
    doubts: dict[str, list[Point]] = {}
    for point, outcome in zip(combinations.points, outcomes, strict=True):
        if isinstance(outcome, str):
            failed.append({"values": point.values, "error": outcome})
            continue
        formulas.append(theory := outcome.pop("theory"))
        points.append(outcome | {"values": point.values})
        measured = flat_metrics(outcome)
        if theory:
            measured |= {"theory": theory["formula"], "theory_blocking": theory["blocking"]}
        rows.append(
            point.values
            | {f"{k}_total" if k in point.values else k: v for k, v in measured.items()}
        )
        for warning in outcome["warnings"]:
            doubts.setdefault(warning, []).append(point)
    if not points:
        raise InputError(
            f"every point failed. The first, {point_name(failed[0]['values'])}: {outcomes[0]}"
        )
    warnings = [
        warning
        if len(at) == len(points)
        else f"{point_name(at[0].values)}{' and others' * (len(at) > 1)}: {warning}"
        for warning, at in doubts.items()
    ]
    if len(warnings) > 5:
        warnings[4:] = [
            f"{len(warnings) - 4} more warnings stand with their points in summary.json"
        ]
    given = as_json(combinations.base.given())
    given = {key: value for key, value in given.items() if key not in ("jobs", "gsnr_from")}
    if not isinstance(given.get("transponders", ""), str):
        given["transponders"] = combinations.context.scenario["transponders"]
    tables = {"sweep": table_of(rows)} | _shared_gsnr(combinations, points)
    summary = combinations.context.heading("sweep") | {
        "scenario": given,  # not resolved: a default may differ from point to point
        "inputs": combinations.inputs,
        "options": {"vary": combinations.shown(), "together": combinations.together},
        "points": points,
        "theory": formulas,
        "failed": failed,
        "warnings": warnings,
    }
    del summary["traffic"]
    return Sweep(summary, tables)


def _shared_gsnr(combinations: Combinations, points: list[dict[str, Any]]) -> dict[str, Table]:
    """Spare the points the figures that the sweep has itself. Returns the tables all share."""
    context = combinations.context
    if not context.gsnr:
        return {}
    is_shared = True
    for point in points:
        own = point.get("gsnr")
        is_shared &= not own or own["digest"] == context.gsnr["digest"]
        if own and all(own[key] == context.gsnr[key] for key in ("digest", "signals")):
            point["gsnr"] = {key: own[key] for key in ("gnpy", "margin_db")}
    tables = context.reach_tables() if is_shared else {}
    if combinations.vary.keys() & {"gsnr", "margin", "transponders", "equipment", "slot_width"}:
        tables.pop("reach", None)
    return tables
