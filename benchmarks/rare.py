"""Splitting: its speed, and whether its intervals hold the truth. `run.py` runs them."""

import itertools
import math
from collections.abc import Callable, Iterator

import baselines
import numpy as np
from timing import W2, W3, Row, best_times, one_core

from simulator import Scenario, plan, simulate, theory

SEEDS = 200
ONE_LINK = Scenario(nodes=2, load=15, channels=40, bandwidth="fixed:1", policy="first-fit")
SHORT = Scenario(nodes=8, load=40, policy="first-fit")
SLOTS = W3.replace(nodes=8, slots=160)


def in_simpy_requests(work: str, task: Callable[[], object], target: float) -> Row:
    ours, plain = best_times(task, lambda: baselines.plain_simpy(100_000), turns=2)
    work += ": its time, in millions of plain SimPy requests"
    return Row(work, ours / plain / 10, "at most", target, f"{ours:.1f} s")


def splitting() -> Iterator[Row]:
    scenario = W2.replace(policy="first-fit", splitting=True)
    plan(scenario.replace(load=5), 1e-5, budget=1e5)  # compiles
    with one_core():
        rare = scenario.replace(channels=118)
        yield in_simpy_requests("W2, 118 channels, within 10%", lambda: simulate(rare), 0.6)
    for target, most in ((1e-9, 3), (1e-5, 0.5)):
        work = f"`plan --splitting`, W2, `first-fit`, {target:.0e}".replace("e-0", "e-")
        yield in_simpy_requests(work, lambda own=target: plan(scenario, own), most)


def product_form(weights: np.ndarray, load: float, channels: int) -> float:
    """Return the blocking of whole channels on a line with a switch at every node."""
    links = len(weights) - 1
    routes = list(itertools.combinations(range(links + 1), 2))
    shares = np.array([weights[route] for route in routes]) / np.triu(weights, 1).sum()
    states = np.zeros((channels + 1,) * links)  # by the load of each link
    states[(0,) * links] = 1
    for (first, last), share in zip(routes, shares, strict=True):
        before, states = states, np.zeros_like(states)
        for count in range(channels + 1):
            taken = [count * (first <= link < last) for link in range(links)]
            fitting = before[tuple(slice(channels + 1 - own) for own in taken)]
            chance = (load * share) ** count / math.factorial(count)
            states[tuple(slice(own, None) for own in taken)] += chance * fitting
    full = np.indices(states.shape) == channels
    blocked = [states[full[first:last].any(0)].sum() for first, last in routes]
    return float(shares @ blocked / states.sum())


def exact_cases() -> Iterator[tuple[str, Scenario, float]]:
    erlang = theory.erlang_b(15, 40)
    yield "Erlang B", ONE_LINK, erlang
    for holding in ("fixed:1", "lognormal:1:1"):
        yield f"Erlang B, `--holding {holding}`", ONE_LINK.replace(holding=holding), erlang
    shares = np.array([10, 4, 1]) / 15
    rates = ONE_LINK.replace(channels=1, capacity=400, bandwidth="choice:1=10:10=4:40=1", load=10)
    yield "Kaufman-Roberts", rates, shares @ theory.kaufman_roberts(10 * shares, [1, 10, 40], 400)
    masses = np.array([3.0, 1, 2, 3])
    line = ONE_LINK.replace(nodes=4, load=14, channels=30, pairs="gravity:3:1:2:3", switches="all")
    yield "the product form", line, product_form(np.outer(masses, masses), 14, 30)


def intervals() -> Iterator[Row]:
    for name, scenario, exact in exact_cases():
        runs = (simulate(scenario.replace(splitting=True, seed=seed)) for seed in range(SEEDS))
        found = [run.summary()["blocking"] for run in runs]
        covered = np.mean([own["low"] <= exact <= own["high"] for own in found])
        note = f"{np.mean([own['mean'] for own in found]):.3g} on average, against {exact:.3g}"
        yield Row(f"{name}: intervals that cover it", covered, "at least", 0.92, note)


#: Each blocks one to four requests in 100,000; the three slowest, about ten times as many.
PLAIN = {
    **{
        f"`{policy}`": SHORT.replace(policy=policy, channels=channels)
        for policy, channels in {
            "first-fit": 31,
            "adamy-erlebach": 35,
            "kierstead-trotter": 47,
            "narayanaswamy": 44,
            "best-fit": 30,
            "most-used": 30,
            "least-used": 52,
            "random-fit": 36,
            "least-loss": 30,
            "weighted-loss": 29,
            "packing-loss": 30,
            "bisection": 41,
            "guarded": 30,
            "guarded-bisection": 30,
            "pooled": 27,
        }.items()
    },
    **{
        f"slots, `{policy}`": SLOTS.replace(policy=policy, load=load)
        for policy, load in {
            "first-fit": 13.8,
            "best-fit": 13.6,
            "exact-fit": 14.1,
            "random-fit": 7.7,
            "least-loss": 14.5,
            "neighbor-loss": 17,
            "pooled": 17.4,
        }.items()
    },
    "bursty arrivals": SHORT.replace(arrivals="bursty", channels=58),
    "batches": SHORT.replace(arrivals="batches", channels=44),
    "Weibull holding times": SHORT.replace(holding="weibull:1:0.6", channels=31),
    "short routes": SHORT.replace(nodes=30, load=150, pairs="decay:3", channels=15),
    "small rates": SHORT.replace(capacity=100, bandwidth="choice:1=5:10=4", load=300, channels=12),
    "a switch": SHORT.replace(switches="4", channels=30),
    "moves": SHORT.replace(moves=2, channels=29),
    "fiber switching": SHORT.replace(switches="all", switching="fiber", fibers=4, channels=8),
    "slots, lane changes": SLOTS.replace(
        cores=4, slots=48, switches="all", switching="fiber", load=21.7, policy="same-fiber"
    ),
    "slots, crosstalk": SLOTS.replace(cores=7, slots=64, crosstalk=-55, load=62.7),
}


def agreement() -> Iterator[Row]:
    for name, scenario in PLAIN.items():
        plain = simulate(scenario.replace(precision=0.12, replications=2)).summary()["blocking"]
        split = simulate(scenario.replace(splitting=True, precision=0.05)).summary()["blocking"]
        margin = math.hypot(*((own["high"] - own["low"]) / 2 for own in (plain, split)))
        gap, note = abs(plain["mean"] - split["mean"]), f"{split['mean']:.3g}, {plain['mean']:.3g}"
        # Among so many, a gap of a little over one margin is to be expected.
        yield Row(
            f"{name}: gap to a plain run, over its margin", gap / margin, "at most", 1.6, note
        )
