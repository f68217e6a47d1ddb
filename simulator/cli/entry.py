"""Start-up, Ctrl-C and exit codes."""

import contextlib
import gc
import os
import sys
import threading
import traceback
from collections.abc import Sequence
from typing import NoReturn

from results.painter import PAINTER
from simulator.cli.painter import start_painter

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in this thread, and return its exit code."""
    from simulator.cli.app import app
    from topologies.errors import OUT_OF_MEMORY, WdmlineError

    try:
        app(arguments, prog_name="wdmline")
    except WdmlineError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(f"error: {OUT_OF_MEMORY}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    return 0


def start() -> NoReturn:
    """The console script.

    A compiler or a solver can keep its thread for seconds. So the work has a thread of its own,
    and this one stays free to answer Ctrl-C at once.
    """
    # The work is in threads of our own, and idle BLAS threads only reserve memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a million objects as they load, and none of them is garbage.
    gc.set_threshold(200_000, 20, 100)
    code, painter = 1, start_painter(sys.argv[1:])

    def work() -> None:
        nonlocal code
        try:
            PAINTER.set(painter)
            code = main()
        except BaseException:
            traceback.print_exc()

    try:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # a name must not crash an ASCII console
                stream.reconfigure(errors="backslashreplace")
        threading.stack_size(8 * 2**20)
        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        while worker.is_alive():
            worker.join(0.1)
    except KeyboardInterrupt:
        if discard := getattr(sys.modules.get("results.folder"), "discard_unfinished", None):
            discard()
        os.write(2, b"\ninterrupted\n")
        os._exit(INTERRUPTED)
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    gc.freeze()  # spares the last collection, which takes a tenth of a second over Numba's objects
    sys.exit(code)
