"""Asking CP-SAT whether a number of colors can suffice. It needs the `exact` extra."""

import importlib.util
import time

import numpy as np
from numpy.typing import NDArray

from simulator.coloring.intervals import Instance

MOST_TERMS = 150_000  # past this, building the model would take the time that solving needs


def is_available() -> bool:
    return importlib.util.find_spec("ortools") is not None


def is_small_enough(instance: Instance, colors: int) -> bool:
    return colors * int((instance.last - instance.first).sum()) <= MOST_TERMS


def decide(instance: Instance, colors: int, deadline: float) -> NDArray[np.int64] | bool | None:
    """Return a coloring (from 1), False when there is none, or None when time ran out."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    takes = [[model.new_bool_var("") for _ in range(colors)] for _ in instance.need]
    for options in takes:
        model.add_exactly_one(options)
    for link in range(instance.links):
        over = instance.on_link(link)
        sizes = instance.need[over].tolist()
        if sum(sizes) > instance.units:
            for color in range(colors):
                load = cp_model.LinearExpr.weighted_sum([takes[i][color] for i in over], sizes)
                # What the other colors cannot hold falls to this one.
                model.add_linear_constraint(
                    load, sum(sizes) - (colors - 1) * instance.units, instance.units
                )
    # Colors are interchangeable: on the fullest link, the nth largest takes one of the first n.
    fullest = instance.on_link(int(instance.per_link(instance.need).argmax()))
    for rank, interval in enumerate(fullest[np.argsort(-instance.need[fullest], kind="stable")]):
        model.add_bool_or(takes[interval][: rank + 1])

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0.001)
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        chosen = [[solver.boolean_value(option) for option in row].index(True) for row in takes]
        return np.unique(chosen, return_inverse=True)[1] + 1
    return False if status == cp_model.INFEASIBLE else None
