"""A table or a document that was pasted from Markdown."""

import re

from topologies.errors import InputError

_FENCE = re.compile(r"(?m)^[ \t]*(?:`{3,}|~{3,})[ \t]*[\w+-]*[ \t]*\r?$")
_RULE = re.compile(r"(?m)^[ \t]*\|?(?:[ \t]*:?-{2,}:?[ \t]*\|)+(?:[ \t]*:?-{2,}:?)?[ \t]*\r?$")


def is_markdown(start: str) -> bool:
    return bool(_FENCE.search(start) or _RULE.search(start))


def without_markdown(text: str) -> str:
    """Blank all but the fenced block, and the rule under a header. Rows keep their numbers."""
    if not is_markdown(text[:20_000]):
        return text
    before, *rest = _FENCE.split(text)
    if len(rest) > 2:
        raise InputError("it has several fenced blocks. Keep only the one to be read")
    inside = "\n" * before.count("\n") + rest[0] if rest and rest[0].strip() else before
    return _RULE.sub("", inside, count=1)
