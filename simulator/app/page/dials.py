"""A slider for one value of a form, with its buttons to sweep and to plan."""

import contextlib
import math
from collections.abc import Callable

from nicegui import events, ui

from results.views.view import exact
from simulator.app.page.form import Form
from simulator.app.page.parts import part
from simulator.scenario import fields
from topologies.errors import InputError


def round_step(amount: float, least: float = 0) -> float:
    """Return the greatest 1, 2 or 5 times a power of ten that is within an amount."""
    decade = 10.0 ** math.floor(math.log10(amount))
    return max(least, *(own * decade for own in (1, 2, 5) if own * decade <= amount * 1.001))


class Dial:
    """`spread` is how far a sweep reaches to each side, as a share of the value."""

    def __init__(
        self,
        form: Form,
        key: str,
        label: str,
        spread: float,
        on_sweep: Callable[["Dial"], None],
        on_plan: Callable[["Dial"], None],
    ) -> None:
        self.key, self.label, self._form, self._spread = key, label, form, spread
        self._least = int(key != "load")
        self._dragged: str | None = None
        self._is_following = False
        self.value = 1.0
        with part("dial") as self.box:
            with ui.element().classes("abreast"):
                form.field(key, label[0].upper() + label[1:], hint="")
                sweep = ui.button("Sweep", on_click=lambda: on_sweep(self))
                plan = ui.button("Plan", on_click=lambda: on_plan(self))
            self._slider = ui.slider(min=1, max=100, value=1, on_change=self._drag)
        self.box.props["data-dial"] = key
        for element, name in ((sweep, f"Sweep the {key}"), (plan, f"Plan the {key}")):
            element.props["aria-label"] = name
        self._slider.props["aria-label"] = f"{key.capitalize()} slider"

    def _drag(self, event: events.ValueChangeEventArguments[float | None]) -> None:
        if not self._is_following and event.value:
            self.value, self._dragged = event.value, exact(float(event.value))
            self._form.set(self.key, self._dragged)

    def follow(self, value: float) -> None:
        """Stand at a value that came from elsewhere, and reach from near 0 to twice that."""
        if self._dragged is None or self._form.values.get(self.key) != self._dragged:
            self.value, self._dragged, step = value, None, round_step(value / 100, self._least)
            self._is_following = True
            self._slider.props.update(min=step, max=step * math.ceil(2 * value / step), step=step)
            self._slider.set_value(value)
            self._is_following = False

    def follow_field(self) -> None:
        with contextlib.suppress(InputError):
            if 0 < (value := fields.number(self._form.values.get(self.key, ""))) < 1e12:
                self.follow(value)

    def swept(self) -> str:
        """Return a range for `--vary`, with about ten points."""
        reach = self.value * self._spread
        step = round_step(reach / 3, self._least)
        low = max(round((self.value - reach) / step), 1)
        high = max(round((self.value + reach) / step), low + 2)
        return f"{self.key}={exact(low * step)}:{exact(high * step)}:{exact(float(step))}"
