"""What the commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from simulator.cli.flags import Output, option
from simulator.cli.user_code import loaded

if TYPE_CHECKING:
    from results.folder import OutputFolder
    from results.repeats import Original

Given = dict[str, Any]
ScenarioFile = Annotated[
    Path | None,
    typer.Argument(metavar="SCENARIO", help="A TOML file or a summary.json; flags override it."),
]
TimeLimit = Annotated[
    str | None, option("--time-limit", "S", "Seconds for the offline optimum; 5 if not set.")
]


def settled(kind: str, file: Path | None, given: Given, **own: Any) -> tuple[Given, Given]:
    """Return the scenario's values and the command's `own` options: flags first, then the file."""
    from simulator.scenario.file import read_study, with_stored

    given = given | {key: loaded(given[key]) for key in given.keys() & {"policy"}}
    listed = own.get("policies") if isinstance(own.get("policies"), list) else []
    typed = [given.get("policy"), *(listed or [])]
    values, stored = read_study(file, given, kind, typed) if file else (given, {})
    return values, {key: value for key, value in with_stored(own, stored).items() if key in own}


def original_of(file: Path | None, given: Given) -> "Original":
    """Return the stored result that the command repeats, if `file` is one."""
    from results.repeats import Original

    return Original.at(file, given) if file else Original()


def open_folder(output: Output, kind: str) -> "OutputFolder":
    from results.folder import OutputFolder, new_run_folder
    from results.storage import require_formats

    require_formats(output.formats)
    return OutputFolder(output.out or new_run_folder(kind), force=output.force, new=not output.out)


def refuse_log(output: Output, kind: str) -> None:
    from simulator.scenario.features import FEATURES

    FEATURES.require({"command": kind, "log_requests": output.log_requests})
