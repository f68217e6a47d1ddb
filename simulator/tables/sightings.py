"""How the columns of each table were read, for whoever wants to show that.

A table may be sighted several times, as more of it becomes known. The last sighting holds.
"""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from simulator.tables.layout import Layout
from simulator.tables.sheets import Sheet

_MOST_COLUMNS, _SAMPLES = 60, 3


class Column(NamedTuple):
    header: str
    samples: list[str]
    role: str | None
    fate: str  # of one that has no role, in words; empty if that is not known yet


class Sighting(NamedTuple):
    place: str  # the file, and the sheet
    roles: list[str]  # those that `--columns` may give
    columns: list[Column]


_watcher: ContextVar[Callable[[Sighting], None] | None] = ContextVar("watcher", default=None)


@contextlib.contextmanager
def watched_by(watcher: Callable[[Sighting], None]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def sight(
    sheets: Sequence[Sheet],
    header: list[str],
    layout: Layout,
    roles: Mapping[int, str] | None = None,
    fates: Mapping[int, str] | None = None,
) -> None:
    """Tell of the sheet that has this header. The `roles` are the layout's guess if not given."""
    watcher = _watcher.get()
    for sheet in sheets if watcher else ():
        if watcher and header in (top := sheet.top()):
            if roles is None:
                roles = {at: role for role, found in layout.find(header).items() for at in found}
            below = [row for row in top[top.index(header) + 1 :] if any(row)][:_SAMPLES]
            columns = [
                Column(cell, [row[at] for row in below], roles.get(at), (fates or {}).get(at, ""))
                for at, cell in enumerate(header)
                if cell
            ]
            watcher(Sighting(sheet.place, layout.roles, columns[:_MOST_COLUMNS]))
            return
