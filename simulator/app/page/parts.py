"""Containers."""

from nicegui import ui


def part(classes: str) -> ui.element:
    """Return a container that the browser renders by itself.

    A change within a plain element has it render all that is around it too, which is too slow
    while a slider moves.
    """
    return ui.element("q-card-section").classes(classes)
