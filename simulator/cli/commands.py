"""One function for each command. Each imports what it needs, so that `--help` is quick."""

import contextlib
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from results.version import VERSION
from simulator.cli import console
from simulator.cli.flags import Output, option, switch, with_flags
from topologies.errors import InputError

if TYPE_CHECKING:
    from results.folder import OutputFolder

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

Given = dict[str, Any]
ScenarioFile = Annotated[
    Path | None,
    typer.Argument(metavar="SCENARIO", help="A TOML file or a summary.json; flags override it."),
]
TimeLimit = Annotated[
    str | None, option("--time-limit", "S", "Seconds for the offline optimum; 5 if not set.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"wdmline {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate WDM and SDM line networks. Start with: wdmline run"""


def _settled(kind: str, file: Path | None, given: Given, **own: Any) -> tuple[Given, Given]:
    """Return the scenario's values and the command's `own` options: flags first, then the file."""
    from simulator.inputs.scenario_file import read_study

    values, stored = read_study(file, given, kind) if file else (given, {})
    return values, {key: flag or stored.get(key, flag) for key, flag in own.items()}


def _folder(output: Output, kind: str) -> "OutputFolder":
    from results.folder import OutputFolder, new_run_folder
    from results.storage import require_formats

    require_formats(output.formats)
    return OutputFolder(output.out or new_run_folder(kind), force=output.force, new=not output.out)


def _refuse_log(output: Output) -> None:
    if output.log_requests:
        raise InputError("--log-requests is for run and compare. Repeat one point with wdmline run")


@app.command()
@with_flags()
def run(given: Given, output: Output, file: ScenarioFile = None) -> None:
    """Simulate one scenario."""
    from simulator.inputs.scenario import Scenario

    scenario = Scenario(**_settled("run", file, given)[0])
    total = (
        None if scenario.precision else scenario._setup.expected_requests * scenario.replications
    )
    with _folder(output, "run") as folder, console.working(output, total) as progress:
        from results.storage import store
        from simulator.studies.runs import simulate

        log = folder.stage("requests.csv") if output.log_requests else None
        result = simulate(scenario, log_requests=log, progress=progress)
        store(result, folder, output.formats)
    console.show(result, output, folder.path)


@app.command()
@with_flags()
def compare(
    given: Given,
    output: Output,
    file: ScenarioFile = None,
    policies: Annotated[
        str | None, option("--policies", "a,b,c", "Or all. Differences are against the first.")
    ] = None,
    time_limit: TimeLimit = None,
) -> None:
    """Run several policies on identical traffic."""
    from results.storage import store
    from simulator.inputs.scenario import Scenario
    from simulator.studies import comparison

    values, own = _settled("compare", file, given, policies=policies, time_limit=time_limit)
    scenario = Scenario(**values)
    usual = list(dict.fromkeys([scenario.policy, *comparison.DEFAULT_POLICIES]))
    names = list(
        comparison.by_policy(scenario, usual if own["policies"] is None else own["policies"])
    )
    total = scenario._setup.expected_requests * scenario.replications * len(names)
    with _folder(output, "compare") as folder, console.working(output, total) as progress:
        log = folder.stage("requests.csv").parent if output.log_requests else None
        result = comparison.compare(
            scenario, names, time_limit=own["time_limit"], log_requests=log, progress=progress
        )
        store(result, folder, output.formats)
    console.show(result, output, folder.path)


@app.command()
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
    """Run a grid of scenarios. The same command resumes."""
    from results.views.sweeps import point_name
    from simulator.studies.grid import Grid
    from simulator.studies.sweeps import run_grid
    from simulator.studies.vary import parse_vary

    _refuse_log(output)
    values, own = _settled("sweep", file, given, vary=vary)
    grid = Grid(values, parse_vary(own["vary"] or []))
    folder = output.out or Path("runs", f"sweep-{grid.digest}")
    with console.working(output, len(grid.points), "points") as progress:
        result = run_grid(
            grid,
            folder,
            force=output.force,
            formats=output.formats,
            scheduler=scheduler,
            progress=progress,
        )
    console.show(result, output, folder)
    for failure in result.failed:
        name = point_name(failure["values"])
        print(f"error: the point {name} failed: {failure['error']}", file=sys.stderr)
    if result.failed:
        raise typer.Exit(1)


@app.command()
@with_flags()
def plan(
    given: Given,
    output: Output,
    file: ScenarioFile = None,
    target_blocking: Annotated[
        str | None, option("--target-blocking", "P", "Such as 0.001 or 1%; 0.01 if not set.")
    ] = None,
    find: Annotated[
        str | None, option("--find", "channels|load", "What to find; channels if not set.")
    ] = None,
    worst_pair: Annotated[
        bool, switch("--worst-pair", "Hold every node pair to the target.")
    ] = False,
    growth: Annotated[
        str | None, option("--growth", "30%", "Growth of the traffic per year.")
    ] = None,
    years: Annotated[str | None, option("--years", "N", "Years to plan; 5 if not set.")] = None,
    wavelengths: Annotated[
        str | None,
        option("--wavelengths", "W", "Per fiber, to count fibers; --channels if not set."),
    ] = None,
    budget: Annotated[
        str | None, option("--budget", "N", "Most requests to simulate per search.")
    ] = None,
) -> None:
    """Find the channels for a load, or the load for some channels."""
    from results.storage import store
    from simulator.inputs.scenario import Scenario
    from simulator.studies.plan_options import plan_options
    from simulator.studies.planning import run_plan

    _refuse_log(output)
    values, own = _settled(
        "plan",
        file,
        given,
        target_blocking=target_blocking,
        find=find,
        worst_pair=worst_pair,
        growth=growth,
        years=years,
        wavelengths=wavelengths,
        budget=budget,
    )
    scenario = Scenario(**values)
    options = plan_options(scenario, **own)
    with _folder(output, "plan") as folder, console.working(output, None) as progress:
        result = run_plan(scenario, options, progress)
        store(result, folder, output.formats)
    console.show(result, output, folder.path)


@app.command()
@with_flags(
    scenario=("capacity", "seed", "decimal", "date_order", "time_unit", "encoding", "sheet"),
    output=("force", "json", "no_plots", "format", "quiet"),
)
def color(
    given: Given,
    output: Output,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="With the columns start,end,bandwidth.")
    ],
    policy: Annotated[
        str, option("--policy", "NAME", "As for run, or offline for the optimum.")
    ] = "adamy-erlebach",
    closed: Annotated[
        bool, switch("--closed", "Intervals that touch overlap, as in the paper.")
    ] = False,
    time_limit: TimeLimit = None,
    out: Annotated[
        Path | None, option("--out", "DIR", "Write the assignment and its picture here.")
    ] = None,
) -> None:
    """Color intervals that have no clock, online or optimally."""
    from results.storage import store
    from simulator.studies import colorings

    place = _folder(replace(output, out=out), "color") if out else contextlib.nullcontext()
    with place as folder, console.working(output, None, unit=""):
        result = colorings.color(file, policy, closed=closed, time_limit=time_limit, **given)
        if folder:
            store(result, folder, output.formats)
    console.show(result, output, out)


@app.command()
@with_flags(scenario=(), output=("json", "format", "quiet"))
def report(
    _: Given,
    output: Output,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a stored result.")],
) -> None:
    """Draw the pictures and the page of a stored result again."""
    from results.storage import SUMMARY, redraw

    folder = folder.parent if folder.name == SUMMARY else folder
    with console.working(output, None, unit=""):
        result = redraw(folder, output.formats)
    console.show(result, output, folder)
