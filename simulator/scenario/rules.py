"""Features, the rules between two of them, and the refusals and warnings that follow."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from simulator.scenario.fields import flag
from topologies.errors import InputError

#: What a user asks for: the scenario's given values, a `command`, and that command's own options.
Asked = Mapping[str, Any]


class Verdict(StrEnum):
    REFUSED = "does not work with"
    NEEDS = "needs"
    IDLE = "has no effect with"


class Rule(NamedTuple):
    """How a feature stands to each of some `others`. Any feature in `unless` lifts the rule."""

    verdict: Verdict
    others: tuple[str, ...]
    why: str
    unless: tuple[str, ...] = ()


def refused_with(*others: str, why: str, unless: tuple[str, ...] = ()) -> Rule:
    return Rule(Verdict.REFUSED, others, why, unless)


def needs(other: str, *, why: str, unless: tuple[str, ...] = ()) -> Rule:
    return Rule(Verdict.NEEDS, (other,), why, unless)


def idle_with(*others: str, why: str, unless: tuple[str, ...] = ()) -> Rule:
    return Rule(Verdict.IDLE, others, why, unless)


@dataclass(frozen=True)
class Feature:
    """It is in use when one of its `keys` is set, if it has any, and its `test` holds."""

    name: str
    keys: Sequence[str] = ()
    test: Callable[[Asked], object] = lambda _: True
    rules: Sequence[Rule] = ()
    words: Callable[[Asked], str] | None = None  # for messages, where the name is too general
    is_command: bool = False

    def set_keys(self, asked: Asked) -> list[str]:
        return [key for key in self.keys if asked.get(key) is not None]

    def is_used(self, asked: Asked) -> bool:
        return bool((not self.keys or self.set_keys(asked)) and self.test(asked))

    def as_given(self, asked: Asked) -> str:
        """Return the words by which the user knows it."""
        if self.words:
            return self.words(asked)
        return flag(self.set_keys(asked)[0]) if len(self.keys) > 1 else self.name


class FeatureTable:
    def __init__(self, *features: Feature) -> None:
        self.by_name = {feature.name: feature for feature in features}

    def refusal(self, asked: Asked) -> str | None:
        """Return why the features that are asked for cannot go together, if they cannot."""
        for feature, rule, other in self._applying(asked):
            # A scenario by itself may yet be given to the command that lifts the rule.
            waits = not asked.get("command") and any(
                self.by_name[n].is_command for n in rule.unless
            )
            if rule.verdict != Verdict.IDLE and not waits:
                named = other.name if rule.verdict == Verdict.NEEDS else other.as_given(asked)
                return f"{feature.as_given(asked)} {rule.verdict} {named}: {rule.why}"
        return None

    def require(self, asked: Asked) -> None:
        """Raise `InputError` for the first pair that is refused."""
        if refusal := self.refusal(asked):
            raise InputError(refusal)

    def idle(self, asked: Asked) -> dict[str, str]:
        """Return the keys that another feature leaves with no effect, each with its last reason."""
        return {
            key: rule.why
            for feature, rule, _ in self._applying(asked)
            if rule.verdict == Verdict.IDLE
            for key in feature.set_keys(asked)
        }

    def _applying(self, asked: Asked) -> Iterator[tuple[Feature, Rule, Feature]]:
        used = {name: feature for name, feature in self.by_name.items() if feature.is_used(asked)}
        for feature in used.values():
            for rule in (rule for rule in feature.rules if used.keys().isdisjoint(rule.unless)):
                for other in rule.others:
                    if (other in used) != (rule.verdict == Verdict.NEEDS):
                        yield feature, rule, self.by_name[other]
