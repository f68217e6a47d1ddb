"""All that is printed: results on stdout; progress, notices and warnings on stderr."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulator.cli.flags import Output

if TYPE_CHECKING:
    from results.kinds import Result


@contextlib.contextmanager
def working(
    output: Output, total: int | None, unit: str = "requests"
) -> Iterator[Callable[[int], Any]]:
    """Yield the function that moves the progress bar."""
    if output.quiet or not unit or not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # the default lock is a semaphore that Ctrl-C would leak
    scaled = unit == "requests"
    shape = "{l_bar}{bar}| {elapsed}" if unit == "%" else None
    with tqdm(
        total=total, unit=f" {unit}", unit_scale=scaled, bar_format=shape, leave=False, delay=0.5
    ) as bar:
        yield bar.update


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def show(result: "Result", output: Output, folder: Path | None) -> None:
    from results.storage import to_json

    for warning in result.warnings:
        warn(warning)
    if output.json:
        print(to_json(result.summary()), end="")
    else:
        print(result)
    if folder and not output.quiet:
        where = f"{folder}" if output.no_plots else f"{folder}; open {folder / 'report.html'}"
        print(
            f"\nWritten to {where}".lstrip("\n" * output.json),
            file=sys.stderr if output.json else sys.stdout,
        )
