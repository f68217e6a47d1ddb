"""The scenario's fields, and the options of the output, as flags."""

import contextlib
import functools
import inspect
import logging
import re
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from simulator.cli.progress import progress_bars
from simulator.scenario.declaration import HEADINGS, Values, heading_of
from simulator.scenario.fields import flag

Command = Callable[..., None]

#: The headings of the help, beside the scenario's: for a command's own flags, and for `Output`.
OWN, OUTPUT = "Options", "Output"


def option(name: str, metavar: str, help: str, heading: str = OWN) -> Any:
    """Return a flag that takes text: the library checks and converts every value."""
    return typer.Option(
        name, metavar=metavar, help=help, show_default=False, rich_help_panel=heading
    )


def switch(name: str, help: str, heading: str = OWN) -> Any:
    return typer.Option(name, help=help, rich_help_panel=heading)


class GroupedCommand(TyperCommand):
    """Its help has the flags under their headings. Typer does that only with Rich, which is slow.

    Click's types are left open, since newer Typers bring their own copy of them.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows: dict[str, list[Any]] = {name: [] for name in ("Arguments", OWN, *HEADINGS, OUTPUT)}
        for parameter in self.get_params(ctx):
            heading = getattr(parameter, "rich_help_panel", None) or OUTPUT  # --help has none
            if row := parameter.get_help_record(ctx):
                rows["Arguments" if parameter.param_type_name == "argument" else heading] += [row]
        for heading in filter(rows.get, rows):
            with formatter.section(heading):
                formatter.write_dl(rows[heading])


@dataclass(frozen=True)
class Output:
    out: Annotated[
        Path | None, option("--out", "DIR", "Where to write; by default in runs/.", OUTPUT)
    ] = None
    force: Annotated[bool, switch("--force", "Replace the result that is in --out.", OUTPUT)] = (
        False
    )
    json: Annotated[bool, switch("--json", "Print the summary as JSON.", OUTPUT)] = False
    no_plots: Annotated[bool, switch("--no-plots", "Skip the pictures and the report.", OUTPUT)] = (
        False
    )
    format: Annotated[
        str, option("--format", "png,svg,pdf", "Of the pictures; png if not set.", OUTPUT)
    ] = "png"
    log_requests: Annotated[
        bool, switch("--log-requests", "run, compare: write every request.", OUTPUT)
    ] = False
    quiet: Annotated[
        bool, switch("--quiet", "No progress and no notices; warnings still show.", OUTPUT)
    ] = False

    @property
    def formats(self) -> list[str]:
        return [] if self.no_plots else [name.strip().lower() for name in self.format.split(",")]


@contextlib.contextmanager
def _notices(output: Output) -> Iterator[None]:
    """Show what the library logs, from the reading of the first file on."""
    log, handler = logging.getLogger("wdmline"), logging.StreamHandler(sys.stderr)
    log.setLevel(logging.WARNING if output.quiet else logging.INFO)
    handler.setLevel(logging.INFO)
    said: Counter[str] = Counter()  # a sweep reads a file for each of its points

    def is_new(record: logging.LogRecord) -> bool:
        said[record.getMessage()] += 1
        return said[record.getMessage()] == 1

    handler.addFilter(is_new)
    log.addHandler(handler)
    # Dask logs a traceback for a lost scheduler, which has a message of our own.
    logging.getLogger("distributed.client").disabled = True
    if output.no_plots and output.format != "png":
        log.warning("warning: --format has no effect: --no-plots skips the pictures")
    try:
        with progress_bars(not output.quiet and sys.stderr.isatty()):
            yield
    finally:
        log.removeHandler(handler)


def _parameter(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, annotation=annotation, default=default)


def _scenario_flag(key: str, shown: str | None) -> inspect.Parameter:
    field = Values.model_fields[key]
    default = f"{field.default:g}" if isinstance(field.default, int | float) else field.default
    default = shown or default
    said = (
        re.sub(r"; [^;]* if not set\.$", ".", field.description or "")
        if shown
        else field.description
    )
    help = f"{said}{'' if default is None else f'  [default: {default}]'}"
    kind: Any = {"between": tuple[str, str] | None, "columns": list[str] | None}.get(
        key, str | None
    )
    declared = option(flag(key), field.title or "", help, heading_of(key))
    if field.annotation == bool | None:  # a file or an earlier design may have turned it on
        kind, declared = bool | None, switch(f"{flag(key)}/--no-{key}", help, heading_of(key))
    return _parameter(key, Annotated[kind, declared])


def with_flags(
    scenario: Collection[str] | None = None,
    output: Collection[str] | None = None,
    defaults: Mapping[str, str] | None = None,
) -> Callable[[Command], Command]:
    """Turn a command's first two parameters into flags: all of them, or the named ones.

    The command gets the scenario values that were given, and an `Output`.
    """
    declared = [key for key, field in Values.model_fields.items() if field.description]
    keys = [key for key in declared if scenario is None or key in scenario]
    options = [field for field in fields(Output) if output is None or field.name in output]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            values = {key: value for key in keys if (value := given.pop(key)) is not None}
            chosen = Output(**{field.name: given.pop(field.name) for field in options})
            with _notices(chosen):
                command(values, chosen, **given)

        own = list(inspect.signature(command).parameters.values())[2:]
        parameters = [
            *(parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own),
            *(_scenario_flag(key, (defaults or {}).get(key)) for key in keys),
            *(_parameter(field.name, field.type, field.default) for field in options),
        ]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate
