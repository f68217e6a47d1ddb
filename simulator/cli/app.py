"""The table of commands."""

from typing import Annotated

import typer

from results.version import VERSION
from simulator.cli.color import color
from simulator.cli.compare import compare
from simulator.cli.design import design
from simulator.cli.plan import plan
from simulator.cli.report import report
from simulator.cli.run import run
from simulator.cli.sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

for _command in (run, compare, sweep, plan, design, color, report):
    app.command()(_command)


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
