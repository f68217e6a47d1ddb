"""The table of policies. Reading it loads no compiler; `Policy.compiled` does.

A policy is a compiled function `(state, memory, first, last, need, may_open) -> (channel, group)`
that leaves the state as it is. It returns NONE as the channel to block. `memory` is the policy's
own: what its module's `new_memory(links, key)` returns, or else None.
"""

import functools
import importlib
from dataclasses import dataclass, replace
from typing import Any

from topologies.errors import InputError, quote, suggest


@dataclass(frozen=True)
class Policy:
    """Where a policy's function is, and what it needs."""

    name: str
    module: str
    ladders: int = 0  # the sets of levels that it uses; a greedy policy has none
    guarantee: str | None = None  # for connections that never leave
    whole_line: bool = False  # it looks at links off the request's route too
    guards: "Policy | None" = None

    def compiled(self) -> Any:
        return _compiled(self)

    def new_memory(self, links: int, key: int) -> Any:
        """Return what the policy keeps for one run. `key` seeds its random numbers."""
        make = getattr(_module(self), "new_memory", None)
        return make(links, key) if make else None


POLICIES = {
    policy.name: policy
    for policy in (
        Policy("adamy-erlebach", "adamy_erlebach", ladders=1, guarantee="195 x OPT"),
        Policy("first-fit", "first_fit"),
        Policy("kierstead-trotter", "kierstead_trotter", ladders=1, guarantee="3w - 2"),
        Policy("narayanaswamy", "narayanaswamy", ladders=3, guarantee="10 x OPT"),
        Policy("best-fit", "best_fit"),
        Policy("most-used", "by_usage", whole_line=True),
        Policy("least-used", "by_usage", whole_line=True),
        Policy("random-fit", "random_fit"),
        Policy("least-loss", "least_loss", whole_line=True),
        Policy("weighted-loss", "least_loss", whole_line=True),
    )
}
#: Carries out the choice of a policy written in Python.
GIVEN = Policy("given", "given")


def find_policy(text: str) -> Policy:
    """Return the policy of this name, or raise `InputError` with the nearest one."""
    name = text.strip().lower().replace("_", "-")
    if name in POLICIES:
        return POLICIES[name]
    prefix, colon, inner = name.partition(":")
    if prefix != "guarded":
        raise InputError(f"unknown policy {quote(text)}. {suggest(name, [*POLICIES, 'guarded'])}")
    choices = [policy.name for policy in POLICIES.values() if not policy.ladders]
    if colon and inner not in choices:
        raise InputError(
            f"guarded takes a greedy policy, not {quote(inner)}. {suggest(inner, choices)}"
        )
    greedy = POLICIES[inner or "best-fit"]
    return replace(
        greedy, name=f"guarded:{greedy.name}", ladders=3, guarantee="12 x OPT", guards=greedy
    )


@functools.cache
def _compiled(policy: Policy) -> Any:
    if policy.guards:
        from simulator.compiled.kernels import bind, inlined
        from simulator.policies.guarded import guarded

        return inlined(bind(guarded, policy.guards.name, greedy=policy.guards.compiled()))
    return getattr(_module(policy), policy.name.replace("-", "_"))


def _module(policy: Policy) -> Any:
    return importlib.import_module(f"simulator.policies.{policy.module}")
