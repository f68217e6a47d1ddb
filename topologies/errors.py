"""The errors that wdmline raises on purpose. Each message names the cause and the fix."""

import contextlib
import difflib
import importlib
from collections.abc import Iterable, Iterator, Sequence
from types import ModuleType

OUT_OF_MEMORY = "there is not enough memory. Use a smaller input or fewer --jobs"


class WdmlineError(Exception):
    """The base of every error that is the user's to fix."""


class InputError(WdmlineError, ValueError):
    """A value or a file is wrong, or can be read in more than one way."""


class LimitError(InputError):
    """The input is past one of the stated limits."""


class PolicyError(WdmlineError):
    """A policy written in Python made a choice that the line cannot carry out."""


class OutputError(WdmlineError):
    """A result cannot be written where it was asked for."""


class MissingExtraError(WdmlineError, ImportError):
    """An optional dependency is not installed."""


@contextlib.contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put the flag, file or cell at fault before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise type(error)(f"{place}: {error}") from None


def quote(value: object) -> str:
    """Show a user's value in a message: in quotes, on one line, and short."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def shortlist(names: Sequence[str], most: int) -> str:
    """Join the first so many names, and count the rest."""
    rest = len(names) - most
    return ", ".join(names[:most]) + f" and {rest} more" * (rest > 0)


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence with the nearest of `choices`, or with the first few when none is near."""
    known = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word[:100].strip().casefold(), known, n=1, cutoff=0.55)
    if nearest:
        return f"Did you mean {quote(known[nearest[0]])}?"
    names = list(known.values())
    return f"Choose from {', '.join(names[:24])}{', ...' if len(names) > 24 else '.'}"


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or raise `MissingExtraError` with the install command."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra. In the wdmline checkout, run: "
            f'pip install ".[{extra}]"'
        ) from error
