"""The policies of `--policies`: by name, all that work, or the user's own."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from simulator.policies.marking import origin_of
from simulator.policies.table import FLEX_POLICIES, POLICIES
from simulator.scenario.features import FEATURES, asked_of
from simulator.scenario.scenario import Scenario
from topologies.errors import InputError

DEFAULT_POLICIES = ("adamy-erlebach", "first-fit", "best-fit", "least-loss")
ALL_POLICIES = (*POLICIES, "guarded", "guarded-bisection", *FLEX_POLICIES)


def workable(scenario: Scenario, names: Iterable[Any]) -> list[Any]:
    """Return those of the policies that work with the rest of the scenario."""
    asked = asked_of(scenario, scenario.line)
    return [
        name for name in dict.fromkeys(names) if not FEATURES.refusal({**asked, "policy": name})
    ]


def listed_policies(scenario: Scenario, policies: Any) -> Any:
    """Text may list names with commas, or be `all`."""
    if isinstance(policies, str):
        names = [name.strip() for name in policies.split(",")]
        return workable(scenario, ALL_POLICIES) if names == ["all"] else names
    return workable(scenario, policies) if policies is DEFAULT_POLICIES else policies


def _label(policy: Any) -> str:
    if origin := origin_of(policy):
        return Path(origin).name
    return policy if isinstance(policy, str) else getattr(policy, "__name__", type(policy).__name__)


def by_policy(
    scenario: Scenario, policies: Sequence[Any] | Mapping[str, Any]
) -> dict[str, Scenario]:
    """Return the scenario under each policy, by its name."""
    policies = listed_policies(scenario, policies)
    if not isinstance(policies, Mapping):
        names = list(map(_label, policies))
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"--policies: {twice[0]} is listed twice")
        policies = dict(zip(names, policies, strict=True))
    if not policies:
        raise InputError("--policies: name at least one policy")
    try:
        return {name: scenario.replace(policy=policy) for name, policy in policies.items()}
    except InputError as error:
        raise InputError(str(error).replace("--policy:", "--policies:")) from None
