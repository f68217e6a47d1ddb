"""What the page asks: always something that could be typed as a command."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

EXAMPLES = Path(__file__).with_name("examples")
FILE = "file"  # the key of a command's argument


class Flag(NamedTuple):
    """As a command declares it."""

    key: str
    metavar: str
    help: str
    heading: str
    states: int = 0  # of a switch: 2, or 3 if it has a form with --no-

    @property
    def takes_file(self) -> bool:
        return self.key == FILE or self.metavar.startswith(("FILE", "TABLE"))


#: Those of each command, by its name.
Flags = Mapping[str, Sequence[Flag]]


@dataclass(frozen=True)
class Question:
    kind: str  # the command's name
    values: Mapping[str, Any]  # as typed

    def changed(self, kind: str | None = None, /, **changes: Any) -> "Question":
        """None takes a value away."""
        values = {key: own for key, own in {**self.values, **changes}.items() if own is not None}
        return replace(self, kind=kind or self.kind, values=values)

    @property
    def command(self) -> str:
        from results.command import flag_words  # it loads NumPy, which `--help` must not

        words = ["wdmline", self.kind]
        if file := self.values.get(FILE):
            words.append("./" * file.startswith("-") + file)
        for key, value in self.values.items():
            words += flag_words(key, value) * (key != FILE)
        return shlex.join(words)
