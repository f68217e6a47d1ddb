"""Every speed and memory target, each as a ratio of two things measured side by side.

Usage: python benchmarks/run.py [NAME ...]

The two sides take turns, and each keeps its best time, so that a busy moment spoils neither.
Exits with 1 when a target is missed. Needs Linux, and the `benchmark` extra for flexnetsim.
"""

import contextlib
import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import baselines
import numpy as np

from simulator import Scenario, Simulation, color, simulate

W1 = Scenario(nodes=20, channels=80, load=120, bandwidth="fixed:1", policy="first-fit")
W1_FLAGS = "--nodes 20 --channels 80 --load 120 --bandwidth fixed:1 --policy first-fit"
W2 = Scenario(nodes=20, load=200)
WDMLINE = str(Path(sys.executable).with_name("wdmline"))


class Row(NamedTuple):
    work: str
    ratio: float
    relation: str
    target: float
    note: str = ""

    @property
    def met(self) -> bool:
        return (
            self.ratio >= self.target if self.relation == "at least" else self.ratio <= self.target
        )


def best_times(*tasks: Callable[[], Any], turns: int = 5) -> list[float]:
    best = [np.inf] * len(tasks)
    for _ in range(turns):
        for index, task in enumerate(tasks):
            started = time.perf_counter()
            task()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def running(scenario: Scenario, requests: float, **changes: Any) -> Callable[[], Any]:
    scenario = scenario.replace(requests=requests, **changes)
    simulate(scenario.replace(requests=10))  # compiles
    return lambda: simulate(scenario)


def command(flags: str, **environment: str) -> Callable[[], Any]:
    words = (
        [sys.executable, "-c", flags] if flags.startswith("import") else [WDMLINE, *flags.split()]
    )
    return lambda: subprocess.run(
        words, check=True, capture_output=True, env=os.environ | environment
    )


def peak_megabytes(words: list[str]) -> float:
    """Measure through a small process, since a child starts with its parent's peak."""
    probe = (
        "import resource, subprocess, sys; "
        "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(subprocess.check_output([sys.executable, "-c", probe, *words])) / 1024


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def hooked() -> None:
    simulation, seen = Simulation(W1.replace(requests=50_000, warmup=0)), []
    simulation.on_arrival(lambda request, channel: seen.append(channel))
    simulation.run()


def engine() -> Iterator[Row]:
    cases = [
        ("W1, all statistics on", running(W1, 4e6), 4e6, 100),
        ("W2, `adamy-erlebach`", running(W2, 3e6), 3e6, 40),
        (
            "W2, 84 channels, `least-loss`",
            running(W2, 6e5, channels=84, policy="least-loss"),
            6e5,
            8,
        ),
        ("W1, a Python hook on every arrival", hooked, 50_000, 1),
    ]
    for work, task, requests, target in cases:
        with one_core():
            ours, plain = best_times(task, lambda: baselines.plain_simpy(50_000))
        note = f"{requests / ours:,.0f} against {50_000 / plain:,.0f} requests/s"
        yield Row(
            f"{work}: speed over plain SimPy",
            requests / ours / (50_000 / plain),
            "at least",
            target,
            note,
        )


def flexnetsim() -> Iterator[Row]:
    if not importlib.util.find_spec("flexnetsim"):
        sys.exit('flexnetsim is missing. Run: pip install ".[benchmark]"')
    found, task = [], running(W1, 2e7)
    with one_core():
        ours, theirs = best_times(
            task, lambda: found.append(baselines.flexnetsim(200_000, Path())), turns=2
        )
    # What a run as short as theirs can tell is the width of our own interval at that length.
    short, blocking = running(W1, 2e5)().summary()["blocking"], task().summary()["blocking"]["mean"]
    note = f"blocking {blocking:.4f} against {found[0]:.4f}"
    yield Row("W1: speed over flexnetsim", 2e7 / ours / (200_000 / theirs), "at least", 300, note)
    gap = abs(found[0] - blocking) / ((short["high"] - short["low"]) / 2)
    yield Row("W1: gap to flexnetsim's blocking, over the 95% margin of its run", gap, "at most", 1)


def jobs_of(count: int) -> Any:
    rng = np.random.default_rng(1)
    starts = rng.uniform(0, count / 100, count)  # in no order, and about 100 at a time
    return np.stack(
        [starts, starts + rng.exponential(1, count) + 1e-6, rng.integers(1, 101, count) / 100], 1
    )


def scaling() -> Iterator[Row]:
    for policy in ("first-fit", "adamy-erlebach"):
        permanent = Scenario(holding="forever", policy=policy)
        large, small = best_times(running(permanent, 1e6), running(permanent, 1e5))
        yield Row(
            f"forever, `{policy}`: time of 1 million over 100,000",
            large / small,
            "at most",
            20,
            f"{large:.2f} s",
        )
    many, few = jobs_of(1_000_000), jobs_of(100_000)
    large, small = best_times(lambda: color(many), lambda: color(few))
    yield Row(
        "`color`: time of 1 million jobs over 100,000",
        large / small,
        "at most",
        15,
        f"{large:.2f} s",
    )
    np.savetxt("jobs.csv", many, "%.7f", ",", header="start,end,bandwidth")
    used = peak_megabytes([WDMLINE, "color", "jobs.csv"])
    yield Row(
        "`color`, 1 million jobs from a file: peak memory over 2 GB",
        used / 2048,
        "at most",
        1,
        f"{used:.0f} MB",
    )
    usual, long, wide = best_times(
        running(W1, 2e6), running(W1, 2e6, nodes=200), running(W1, 2e6, channels=800, load=1200)
    )
    yield Row("200 nodes: time per request over W1's", long / usual, "at most", 10)
    yield Row("800 channels at 1200 E: time per request over W1's", wide / usual, "at most", 10)


def memory() -> Iterator[Row]:
    command(f"run {W1_FLAGS} --no-plots")()  # compiles
    large, small = (
        peak_megabytes([WDMLINE, *f"run {W1_FLAGS} --no-plots --requests {count}".split()])
        for count in ("1e8", "1e7")
    )
    yield Row(
        "W1: peak memory of 100 million over 10 million",
        large / small,
        "at most",
        1.1,
        f"{large:.0f} MB",
    )


def trace() -> Iterator[Row]:
    simulate(W2.replace(requests=1e6, warmup=0), log_requests="log.csv")
    with Path("log.csv").open() as log, Path("trace.csv").open("w") as file:
        file.writelines(line.rpartition(",")[0] + "\n" for line in log)
    ours, theirs = best_times(
        lambda: simulate(Scenario(trace="trace.csv")),
        lambda: baselines.csv_module(Path("trace.csv")),
    )
    yield Row(
        "trace of 1 million rows: load and run, over `csv`",
        ours / theirs,
        "at most",
        3,
        f"{ours:.2f} s",
    )


def start() -> Iterator[Row]:
    ours, numpy = best_times(command("--help"), command("import numpy"), turns=9)
    yield Row("`wdmline --help` over `import numpy`", ours / numpy, "at most", 4, f"{ours:.2f} s")
    ours, numba = best_times(command("run --no-plots"), command("import numba"), turns=9)
    yield Row(
        "`wdmline run --no-plots` over `import numba`", ours / numba, "at most", 4, f"{ours:.2f} s"
    )
    fresh = command(
        "run", NUMBA_CACHE_DIR=os.path.abspath("kernels"), MPLCONFIGDIR=os.path.abspath("fonts")
    )
    (first,), (later,) = best_times(fresh, turns=1), best_times(fresh, turns=3)
    yield Row("first `wdmline run` over a later one", first / later, "at most", 6, f"{first:.1f} s")


def cores() -> Iterator[Row]:
    flags = f"sweep {W1_FLAGS} --requests 8e6 --vary load=100:155:5 --no-plots --force --jobs"
    one, two = best_times(command(f"{flags} 1"), command(f"{flags} 2"), turns=2)
    yield Row(
        "sweep of 12 points: speed on two cores over one",
        one / two,
        "at least",
        1.7,
        f"{two:.1f} s",
    )


GROUPS = {
    group.__name__: group for group in (engine, flexnetsim, scaling, memory, trace, start, cores)
}


def main(names: list[str]) -> int:
    if not set(names) <= GROUPS.keys():
        sys.exit(f"{__doc__}\nNames: {' '.join(GROUPS)}")
    missed = 0
    print("| work | target | measured | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for row in (row for name in names or GROUPS for row in GROUPS[name]()):
            missed += not row.met
            verdict = "" if row.met else " MISSED"
            print(
                f"| {row.work} | {row.relation} {row.target:g} | "
                f"{row.ratio:.3g}{verdict} | {row.note} |",
                flush=True,
            )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
