"""What a worker tells the server. A job is a generator, and each value that it yields is sent."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from results.kinds import Result
from simulator.app.question import Question

#: Begins a stretch of work, from its title and its steps if known. Returns what counts them.
Begin = Callable[[str, int | None], Callable[[int], None]]


class Advance(NamedTuple):
    title: str
    share: float | None


class Notice(NamedTuple):
    text: str

    @property
    def is_compiling(self) -> bool:
        return self.text.startswith("compiling")


class End(NamedTuple):
    error: str | None = None


@dataclass(frozen=True)
class Answer:
    result: Result
    question: Question | None  # None for a stored result
    pictures: Sequence[tuple[str, bytes]] = ()  # with their captions
    extras: Mapping[str, Any] = field(default_factory=dict)  # what one view needs besides
