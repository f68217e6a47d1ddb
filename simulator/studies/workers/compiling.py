"""Compiling the kernels of a study before it starts, on two cores where that helps.

Numba compiles on one thread at a time, so the second core needs a process. What that compiles
comes back through the cache on disk.
"""

from collections.abc import Iterable

from simulator.engine.carriers.table import MEASUREMENT, grid_for, kernel_for
from simulator.engine.machine import Machine
from simulator.engine.setup import Setup
from simulator.studies.workers.forks import can_fork, forked
from simulator.studies.workers.parallel import core_count


def compile_ahead(setups: Iterable[Setup], jobs: int | None, own_process: bool) -> None:
    kernels = {kernel_for(s, grid_for(s, MEASUREMENT)): s for s in setups if not s.custom_policy}
    missing = [setup for kernel, setup in kernels.items() if not kernel.is_ready()]
    if len(missing) < 2 or core_count(jobs) < 2 or not can_fork(own_process):
        return

    def build(index: int) -> None:
        Machine(missing[index], 0, MEASUREMENT)

    half = len(missing) // 2
    with forked(build, 1, own_process) as submit:
        theirs = [submit(index) for index in range(half, len(missing))]
        for index in range(half):
            build(index)
        for future in theirs:
            future.result()
