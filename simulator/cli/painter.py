"""A second process, which loads matplotlib while the command works, and then draws its pictures.

It only saves time. If anything goes wrong there, the command draws them itself.
"""

import gc
import logging
import os
import pickle
import signal
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO

from results.painter import Painter

if TYPE_CHECKING:
    from results.plots.files import Picture
    from results.record import Record

_DRAWING = ("run", "compare", "sweep", "plan", "design", "forecast", "report")
_WITHOUT = ("--no-plots", "--help", "-h", "--jobs")


def start_painter(arguments: Sequence[str]) -> Painter | None:
    """Return the function that asks it for pictures, if it would help. No thread may run yet."""
    draws = arguments and arguments[0] in _DRAWING
    if not draws or any(word.partition("=")[0] in _WITHOUT for word in arguments):
        return None
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return None
    (orders, to_painter), (from_painter, pictures) = os.pipe(), os.pipe()
    try:
        is_painter = not os.fork()
    except OSError:
        return None
    for end in (to_painter, from_painter) if is_painter else (orders, pictures):
        os.close(end)
    if is_painter:
        try:
            _serve(os.fdopen(orders, "rb"), os.fdopen(pictures, "wb"))
        finally:
            os._exit(0)

    def ask(result: "Record", formats: Sequence[str]) -> "list[Picture] | None":
        try:
            with os.fdopen(to_painter, "wb", closefd=False) as file:
                pickle.dump((result.facts, result.tables, formats), file)
            with os.fdopen(from_painter, "rb", closefd=False) as file:
                found: list[Picture] = pickle.load(file)
        except (OSError, EOFError, pickle.PickleError):
            return None
        return found

    return ask


class _GiveUp(logging.Handler):
    """What matplotlib has to say, such as that a font is missing, it must say in the command."""

    def emit(self, record: logging.LogRecord) -> None:
        if "building the font cache" not in record.getMessage():
            os._exit(0)


def _serve(orders: BinaryIO, pictures: BinaryIO) -> None:
    """Draw for one result. It ends sooner if the command does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in range(3):  # whoever reads the command's output must not wait for this process
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    logging.getLogger("matplotlib").addHandler(_GiveUp(logging.WARNING))

    from results.plots.files import count_of, picture_of, warm_up
    from results.record import Record
    from simulator.studies.workers.forks import forked

    warm_up()
    gc.freeze()
    facts, tables, formats = pickle.load(orders)
    result = Record(facts, tables)
    with forked(lambda number: picture_of(result, number, formats), 2, True) as submit:
        # The later ones take longer, so they start first.
        drawn = [submit(number) for number in reversed(range(count_of(result)))]
        pickle.dump([future.result() for future in reversed(drawn)], pictures)
        pictures.close()
