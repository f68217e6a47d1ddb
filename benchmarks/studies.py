"""The speed of the costlier policies, of moves, of a design and of GNPy. `run.py` runs them."""

import random
import time
from collections.abc import Iterator
from pathlib import Path

import baselines
from timing import W2, WDMLINE, Row, best_times, command, peak_megabytes, running

from simulator import Scenario

MIXES = {
    "1, 10 and 100G": Scenario(
        nodes=12, capacity=100, bandwidth="choice:1=5:10=4:100=1", load=300, channels=33
    ),
    "100 to 800G": Scenario(
        nodes=10, capacity=800, bandwidth="choice:100=4:200=2:400=3:800=1", load=120, channels=36
    ),
}


def policies() -> Iterator[Row]:
    tight = W2.replace(policy="least-loss", channels=77)
    without, moving = best_times(running(tight, 5e5), running(tight, 5e5, moves=4))
    work = "W2, 77 channels, `least-loss`: speed with 4 moves over none"
    yield Row(work, without / moving, "at least", 0.5)
    for name, scenario in (MIXES | {"W2": W2.replace(channels=84)}).items():
        tasks = (running(scenario, 5e5, policy=p) for p in ("weighted-loss", "packing-loss"))
        weighted, packing = best_times(*tasks)
        work = f"{name}: speed of `packing-loss` over `weighted-loss`"
        yield Row(work, weighted / packing, "at least", 0.5)
    usual = tight.replace(channels=84)
    short, long = best_times(running(usual, 3e5), running(usual, 3e5, nodes=100))
    yield Row(
        "W2, 84 channels, `least-loss`: time on 100 nodes over 20", long / short, "at most", 8
    )


def moves() -> Iterator[Row]:
    command("run --channels 2 --moves 4 --requests 10 --no-plots")()  # compiles
    flags = "--nodes 200 --channels 800 --load 3000 --moves 4 --requests 2000 --warmup 3"
    ours, plain = best_times(
        command(f"run {flags}"), lambda: baselines.plain_simpy(100_000), turns=3
    )
    work = f"`run {flags}`: plain SimPy requests for each of the 2,000"
    yield Row(work, ours / plain * 100_000 / 2000, "at most", 150, f"{ours:.1f} s")


def services() -> Iterator[Row]:
    draw, rates = random.Random(1), ["10G", "10G", "25G", "100G"]
    ends = (draw.sample(range(200), 2) for _ in range(30_000))
    rows = [f"{source},{target},{draw.choice(rates)}" for source, target in ends]
    Path("unlit.csv").write_text("\n".join(["source,target,rate", *rows]))
    line = "unlit.csv --nodes 200 --capacity 400G"
    run, design = best_times(
        command(f"run --policy first-fit --services {line}"), command(f"design {line}"), turns=2
    )
    work = "`run --services`, 30,000 unlit circuits on 200 nodes: time over `design` on them"
    yield Row(work, run / design, "at most", 0.5, f"{run:.1f} s")


def designs() -> Iterator[Row]:
    draw, rates = random.Random(1), ["10G", "10G", "25G", "100G"]
    ends = (draw.sample(range(50), 2) for _ in range(2000))
    rows = [f"{source},{target},{draw.choice(rates)},5" for source, target in ends]
    Path("list.csv").write_text("\n".join(["source,target,rate,quantity", *rows]))
    words = [WDMLINE, "design", "list.csv", "--capacity", "400G"]
    peak_megabytes([*words, "--effort", "10", "--no-plots"])  # compiles
    started = time.perf_counter()
    used, seconds = peak_megabytes(words), time.perf_counter() - started
    work = "`design`, 10,000 circuits on 50 nodes"
    yield Row(f"{work}: time over its limit of 10 s", seconds / 10, "at most", 1.5)
    yield Row(f"{work}: peak memory over 1 GB", used / 1024, "at most", 1, f"{used:.0f} MB")


def gsnr() -> Iterator[Row]:
    """Whole commands, with the six modes of GNPy's example library."""
    draw = random.Random(1)
    Path("one.csv").write_text("source,target,rate\n0,19,100G")
    words = [WDMLINE, "design", "one.csv", "--nodes", "20", "--gsnr", "--effort", "0", "--no-plots"]
    peak_megabytes([*words, "--spans", "80"])  # compiles
    for low, high in ((40, 140), (200, 600)):
        spans = ",".join(str(draw.randint(low, high)) for _ in range(19))
        started = time.perf_counter()
        peak_megabytes([*words, "--spans", spans])
        seconds = time.perf_counter() - started
        work = f"`design --gsnr`, 20 nodes, links of {low} to {high} km: time over 20 s"
        yield Row(work, seconds / 20, "at most", 1, f"{seconds:.1f} s")
