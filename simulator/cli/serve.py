"""`wdmline serve`."""

import threading
from pathlib import Path
from typing import Annotated, Any

import typer

from simulator.app.question import FILE, Flag
from simulator.app.server import USUAL_PORT, run_server
from simulator.cli.flags import OUTPUT, OWN, option, switch
from simulator.scenario import fields


def serve(
    context: typer.Context,
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="The page reads and writes only there; the current folder if not set.",
            show_default=False,
        ),
    ] = Path(),
    port: Annotated[
        str | None, option("--port", "P", f"{USUAL_PORT} if not set; 0 takes any free one.")
    ] = None,
    no_browser: Annotated[bool, switch("--no-browser", "Only print the address.")] = False,
) -> None:
    """Open a local page, to simulate, replay and design in a browser."""
    number = fields.checked({"port": port}, {"port": fields.count(0, 65535)}).get(
        "port", USUAL_PORT
    )

    def announce(address: str) -> None:
        print(f"The page is at {address} until you press Ctrl-C.", flush=True)
        if not no_browser:
            import webbrowser

            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    run_server(folder.expanduser(), number, flags_in(context.find_root().command), announce)


def flags_in(group: Any) -> dict[str, list[Flag]]:
    """Return what each command declares, but for the options of the output."""
    flags = {name: list(map(_flag, own.params)) for name, own in group.commands.items()}
    return {name: [flag for flag in own if flag.heading != OUTPUT] for name, own in flags.items()}


def _flag(parameter: Any) -> Flag:
    if parameter.param_type_name == "argument":
        return Flag(FILE, "FILE", parameter.help, OWN)
    key = parameter.opts[0].removeprefix("--").replace("-", "_")
    states = parameter.is_flag * (2 + bool(parameter.secondary_opts))
    return Flag(key, parameter.metavar or "", parameter.help, parameter.rich_help_panel, states)
