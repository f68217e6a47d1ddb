"""`wdmline report`."""

from pathlib import Path
from typing import Annotated

import typer

from simulator.cli import console
from simulator.cli.common import Given
from simulator.cli.flags import Output, with_flags


@with_flags(scenario=(), output=("json", "format", "quiet"))
def report(
    _: Given,
    output: Output,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a stored result.")],
) -> None:
    """Draw the pictures and the report of a stored result again."""
    from results.kinds import redraw
    from results.storage import SUMMARY

    folder = folder.parent if folder.name == SUMMARY else folder
    with console.working(output, None, unit=""):
        result = redraw(folder, output.formats)
    console.show(result, output, folder)
