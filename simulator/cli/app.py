"""The table of commands."""

from collections.abc import Callable
from typing import Annotated

import typer

from results.version import VERSION
from simulator.cli.color import color
from simulator.cli.compare import compare
from simulator.cli.design import design
from simulator.cli.flags import GroupedCommand
from simulator.cli.forecast import forecast
from simulator.cli.plan import plan
from simulator.cli.report import report
from simulator.cli.run import run
from simulator.cli.serve import serve
from simulator.cli.sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

#: Each command, with the two examples that end its help.
COMMANDS: dict[Callable[..., None], tuple[str, str]] = {
    run: (
        "--load 200 --channels 84 --policy least-loss",
        "--nodes 12 --spans 100 --grid flex --load 55",
    ),
    compare: (
        "--load 200 --channels 84",
        "--load 200 --channels 84 --policies first-fit,packing-loss --switches 9",
    ),
    sweep: (
        "--channels 60 --policies first-fit,least-loss --vary load=120:180:20",
        "--policy first-fit --vary load=50,100,200+channels=28,48,88",
    ),
    plan: (
        "--policy first-fit --load 200 --target-blocking 1%",
        "--policy first-fit --channels 40 --find load",
    ),
    design: (
        "examples/data/services.csv --topology examples/data/links.csv \\\n"
        "    --between Düsseldorf Mannheim --capacity 100G --grid 100GHz",
        "examples/data/long-services.csv --topology examples/data/long-line.csv \\\n"
        "    --transponders examples/data/transponders.csv --growth 30%",
    ),
    forecast: (
        "history.csv --topology line.csv --transponders catalog.csv",
        "services.csv --nodes A,B,C --capacity 100G --channels 40 --growth 30% --churn 10%",
    ),
    color: (
        "examples/data/jobs.csv --capacity 32",
        "examples/data/jobs.csv --capacity 32 --policy offline --out jobs",
    ),
    report: ("runs/first", "runs/first --format pdf,svg"),
    serve: ("", "projects/rhine --port 9000 --no-browser"),
}

for _command, _examples in COMMANDS.items():
    _lines = (f"  wdmline {_command.__name__} {example}".rstrip() for example in _examples)
    app.command(cls=GroupedCommand, epilog="\n".join(["\b", "Examples:", *_lines]))(_command)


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
