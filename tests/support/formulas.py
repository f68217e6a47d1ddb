"""Exact answers from teletraffic theory."""

from itertools import combinations

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve


def erlang_b(load, channels):
    blocking = 1.0
    for count in range(1, channels + 1):
        blocking = load * blocking / (count + load * blocking)
    return blocking


def kaufman_roberts(capacity, loads):
    """Return the blocking of each size on one link, given the load of each size."""
    weights = [1.0]
    for used in range(1, capacity + 1):
        weights.append(
            sum(a * size * weights[used - size] for size, a in loads.items() if size <= used) / used
        )
    return {size: sum(weights[capacity - size + 1 :]) / sum(weights) for size in loads}


def bursty_blocking(load, ratio, share, duration, channels):
    """Return the share of requests blocked on one link, from the Markov-modulated chain."""
    quiet = load / (1 + share * (ratio - 1))
    rates, leaving = [quiet, quiet * ratio], [share / (1 - share) / duration, 1 / duration]
    flow = np.zeros((2, channels + 1, 2, channels + 1))
    for phase in (0, 1):
        for busy in range(channels + 1):
            flow[phase, busy, 1 - phase, busy] = leaving[phase]
            if busy:
                flow[phase, busy, phase, busy - 1] = busy
                flow[phase, busy - 1, phase, busy] = rates[phase]
    flow = flow.reshape(2 * channels + 2, -1)
    balance = (flow - np.diag(flow.sum(1))).T
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(len(balance))[0]).reshape(2, -1)
    return shares[:, -1] @ rates / load


def _apart(route, others):
    return all(route[1] <= other[0] or other[1] <= route[0] for other in others)


def product_form(nodes, load):
    """Return the blocking of each route of a line with one channel and full bandwidths."""
    routes = list(combinations(range(nodes), 2))
    states = [()]
    for route in routes:
        states += [(*state, route) for state in states if _apart(route, state)]
    weights = {state: (load / len(routes)) ** len(state) for state in states}
    total = sum(weights.values())
    return {
        r: sum(w for state, w in weights.items() if not _apart(r, state)) / total for r in routes
    }


def first_fit_chain(nodes, channels, load):
    """Return the states, blocking and mean channels of first-fit's Markov chain."""
    routes = list(combinations(range(nodes), 2))
    states = [(frozenset(),) * channels]
    numbers, flows, blocked = {states[0]: 0}, [], []
    for number, state in enumerate(states):
        moves = [(c, held - {route}, 1.0) for c, held in enumerate(state) for route in held]
        chosen = [
            next((c for c, held in enumerate(state) if _apart(r, held)), None) for r in routes
        ]
        moves += [
            (c, state[c] | {r}, load / len(routes))
            for r, c in zip(routes, chosen, strict=True)
            if c is not None
        ]
        blocked.append(chosen.count(None) / len(routes))
        for channel, held, rate in moves:
            after = (*state[:channel], held, *state[channel + 1 :])
            if numbers.setdefault(after, len(states)) == len(states):
                states.append(after)
            flows += [(numbers[after], number, rate), (number, number, -rate)]
    rows, columns, rates = zip(*flows, strict=True)
    balance = csc_array((rates, (rows, columns)))
    shares = np.append(1.0, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    shares /= shares.sum()
    return len(states), shares @ blocked, shares @ [sum(map(bool, state)) for state in states]
