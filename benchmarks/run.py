"""Every speed and memory target, each as a ratio of two things measured side by side.

Usage: python benchmarks/run.py [NAME ...]

With no name, all run but `coverage`, `intervals` and `agreement`, which take minutes and measure
no speed.

The two sides take turns, and each keeps its best time, so that a busy moment spoils neither.
Exits with 1 when a target is missed. Needs Linux, Chromium and the `benchmark` extra.
"""

import contextlib
import importlib.util
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import baselines
import equipment
import forecasts
import numpy as np
import page
import rare
import studies
from timing import (
    W1,
    W1_FLAGS,
    W2,
    W3,
    W4,
    WDMLINE,
    Row,
    best_times,
    command,
    one_core,
    over_plain_simpy,
    peak_megabytes,
    running,
)

from simulator import Scenario, Simulation, color, compiled_policy, simulate
from simulator.rl import ChannelEnv


def hooked() -> None:
    simulation, seen = Simulation(W1.replace(requests=50_000, warmup=0)), []
    simulation.on_arrival(lambda request, channel: seen.append(channel))
    simulation.run()


@compiled_policy
def last_fit(request: Any, channels: Any) -> Any:
    fitting = channels.fitting(request)
    return fitting[-1] if len(fitting) else None


def stepped() -> None:
    env = ChannelEnv(W1.replace(requests=30_000))
    env.reset()
    while env.request:
        env.step(env.action_masks().argmax())


def engine() -> Iterator[Row]:
    cases = [
        ("W1, all statistics on", running(W1, 4e6), 4e6, 260),
        ("W3, `first-fit`", running(W3, 3e6), 3e6, 80),
        ("W4, `first-fit`, by CPU time", running(W4, 2e6), 2e6, 15, time.process_time),
        ("W1, a compiled policy", running(W1, 1e6, policy=last_fit), 1e6, 25),
        ("W2, `adamy-erlebach`", running(W2, 3e6), 3e6, 40),
        (
            "W2, 84 channels, `least-loss`",
            running(W2, 6e5, channels=84, policy="least-loss"),
            6e5,
            25,
        ),
        ("W1, a Python hook on every arrival", hooked, 50_000, 1),
        ("W1, a step of `ChannelEnv`", stepped, 30_000, 0.5),
    ]
    yield from (over_plain_simpy(*case) for case in cases)


def flexnetsim() -> Iterator[Row]:
    if not importlib.util.find_spec("flexnetsim"):
        sys.exit('flexnetsim is missing. Run: pip install ".[benchmark]"')
    yield from against_flexnetsim("W1", W1, 200_000, 300)
    yield from against_flexnetsim("W3", W3, 100_000, 500)


def against_flexnetsim(name: str, scenario: Scenario, count: int, target: int) -> Iterator[Row]:
    found, task = [], running(scenario, 2e7)
    with one_core():
        ours, theirs = best_times(
            task, lambda: found.append(baselines.flexnetsim(name, count, Path())), turns=2
        )
    # What a run as short as theirs can tell is the width of our own interval at that length.
    short = running(scenario, count)().summary()["blocking"]
    blocking = task().summary()["blocking"]["mean"]
    note = f"blocking {blocking:.4f} against {found[0]:.4f}"
    speed = 2e7 / ours / (count / theirs)
    yield Row(f"{name}: speed over flexnetsim", speed, "at least", target, note)
    gap = abs(found[0] - blocking) / ((short["high"] - short["low"]) / 2)
    work = f"{name}: gap to flexnetsim's blocking, over the 95% margin of its run"
    yield Row(work, gap, "at most", 1)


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
    long = Scenario(nodes=100, holding="forever", policy="first-fit")
    large, small = best_times(running(long, 3e5), running(long, 3e4))
    work = "forever on 100 nodes, `first-fit`: time of 300,000 over 30,000"
    yield Row(work, large / small, "at most", 20, f"{large:.2f} s")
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
    ours, numba = best_times(command("run --load 200"), command("import numba"), turns=9)
    work = "`wdmline run --load 200`, pictures included, over `import numba`"
    yield Row(work, ours / numba, "at most", 4, f"{ours:.2f} s")
    fresh = command(
        "run", NUMBA_CACHE_DIR=os.path.abspath("kernels"), MPLCONFIGDIR=os.path.abspath("fonts")
    )
    (first,), (later,) = best_times(fresh, turns=1), best_times(fresh, turns=3)
    yield Row("first `wdmline run` over a later one", first / later, "at most", 6, f"{first:.1f} s")
    folders = {"NUMBA_CACHE_DIR": "more kernels", "MPLCONFIGDIR": "more fonts"}
    fresh = command("compare", **{name: os.path.abspath(path) for name, path in folders.items()})
    (first,), (later,) = best_times(fresh, turns=1), best_times(fresh, turns=3)
    work = "first `wdmline compare` over a later one"
    yield Row(work, first / later, "at most", 4, f"{first:.1f} s")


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
} | {
    group.__name__: group
    for group in (
        studies.policies,
        studies.moves,
        studies.services,
        studies.designs,
        equipment.transponders,
        studies.gsnr,
        page.page,
        rare.splitting,
        rare.intervals,
        rare.agreement,
        forecasts.futures,
        forecasts.coverage,
    )
}
_OF_TRUTH = ("coverage", "intervals", "agreement")


def main(names: list[str]) -> int:
    if not set(names) <= GROUPS.keys():
        sys.exit(f"{__doc__}\nNames: {' '.join(GROUPS)}")
    missed, names = 0, names or [name for name in GROUPS if name not in _OF_TRUTH]
    print("| work | target | measured | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for row in (row for name in names for row in GROUPS[name]()):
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
