"""`wdmline sweep`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from simulator.cli import console
from simulator.cli.common import Given, ScenarioFile, refuse_log, settled
from simulator.cli.flags import Output, option, with_flags


@with_flags()
def sweep(
    given: Given,
    output: Output,
    file: ScenarioFile = None,
    vary: Annotated[
        list[str] | None,
        option(
            "--vary", "KEY=VALUES", "load=50,100 or load=50:150:25 or holding.mean=1,2. Repeatable."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")
    ] = None,
) -> None:
    """Run every combination of the varied values. The same command resumes."""
    from results.views.sweeps import point_name
    from simulator.studies.combinations import Combinations
    from simulator.studies.sweeps import run_sweep
    from simulator.studies.vary import parse_vary

    refuse_log(output)
    values, own = settled("sweep", file, given, vary=vary)
    combinations = Combinations(values, parse_vary(own["vary"] or []))
    if scheduler and "jobs" in given:
        console.warn("--jobs has no effect: the cluster's workers run the points")
    folder = output.out or Path("runs", f"sweep-{combinations.digest}")
    with console.working(output, len(combinations.points), "points") as progress:
        result = run_sweep(
            combinations,
            folder,
            force=output.force,
            formats=output.formats,
            scheduler=scheduler,
            own_process=True,
            progress=progress,
        )
    console.show(result, output, folder)
    for failure in result.failed:
        name = point_name(failure["values"])
        print(f"error: the point {name} failed: {failure['error']}", file=sys.stderr)
    if result.failed:
        raise typer.Exit(1)
