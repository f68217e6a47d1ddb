"""Who draws the pictures. A command may have another process ready for that."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from results.plots.files import Picture
    from results.record import Record

#: Returns a result's pictures in some formats, or None if it could not draw them.
Painter = Callable[["Record", Sequence[str]], "list[Picture] | None"]

PAINTER: ContextVar[Painter | None] = ContextVar("painter", default=None)
