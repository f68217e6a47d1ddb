"""A field for each flag of a command. The values stay as they were typed."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import events, ui

from results.views.view import exact
from simulator.app.page.parts import part
from simulator.app.page.uploads import accept_files
from simulator.app.question import FILE, Flag
from simulator.scenario import fields
from simulator.scenario.declaration import HEADINGS, overridden
from simulator.studies.policy_lists import ALL_POLICIES

_LOOK = "dense outlined stack-label hide-bottom-space"
_TYPING = "debounce=600 autocapitalize=off spellcheck=false"
_DROP = "Drop a file here"
_STATES = {None: "not set", True: "yes", False: "no"}
#: A value for one of these makes the whole example void.
_OWN_INPUT = (FILE, "topology", "nodes", "trace", "services", "from")


class Form:
    """`state` outlives a reload of the tab.

    A value of the `example` gives way to what the user sets, until the user has changed it.
    """

    def __init__(
        self,
        flags: Iterable[Flag],
        state: dict[str, Any],
        example: Mapping[str, Any],
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        self.flags = {flag.key: flag for flag in flags}
        self.on_change, self.last = on_change, ""
        self._state = state
        state.setdefault("values", dict(example))
        state.setdefault("example", list(example))
        self._showing: dict[str, Callable[[Any], None]] = {}
        self._inputs: dict[str, ui.element] = {}
        self._errors: dict[str, ui.label] = {}
        self._groups: dict[str, ui.expansion] = {}
        self._is_showing = False

    @property
    def values(self) -> dict[str, Any]:
        return {
            key: list(own) if isinstance(own, list) else own
            for key, own in self._state["values"].items()
        }

    def set(self, key: str, value: Any, show: bool = True) -> None:
        """Take a value from the user. None takes one away."""
        example = {own: self._state["values"][own] for own in self._state["example"] if own != key}
        kept = overridden(example, {key: value})
        is_whole = key == FILE or (FILE in example and key in _OWN_INPUT)
        self._state["example"] = list(example)
        for own in example:
            if value is not None and (is_whole or own not in kept):
                self._put(own, None)
        self._put(key, value, show)
        self.last = key
        self.on_change()

    def replace(self, values: Mapping[str, Any]) -> None:
        for key in self.flags:
            self._put(key, values.get(key))
        self.on_change()

    def _put(self, key: str, value: Any, show: bool = True) -> None:
        self._state["example"] = [own for own in self._state["example"] if own != key]
        if value is None:
            self._state["values"].pop(key, None)
        else:
            self._state["values"][key] = value
        if show:
            self._show(key)

    def _show(self, key: str) -> None:
        self._is_showing = True
        self._showing[key](self.values.get(key))
        self._is_showing = False

    def _typed(self, key: str, value: Any) -> None:
        if not self._is_showing and value != self.values.get(key):
            self.set(key, value, show=False)

    def suggest(self, key: str, value: object) -> None:
        """Show in an empty field what is in force."""
        if self._inputs[key].props.get("placeholder", "") != (text := str(value)[:200]):
            self._inputs[key].props["placeholder"] = text

    def suggest_all(self, in_force: Mapping[str, Any], but: Collection[str] = ()) -> None:
        """Take the values of a result, which has those that its files bring too."""
        for key in self._inputs:
            value = in_force.get("policy" if key == "policies" else key)
            if key in self._state["values"] or key in but:  # a typed value is no default
                continue
            if self.flags[key].takes_file:
                self.suggest(key, Path(value).name if isinstance(value, str) else _DROP)
            elif value is None:
                self.suggest(key, "")
            else:
                self.suggest(
                    key, ",".join(map(exact, value if isinstance(value, list) else [value]))
                )

    def field(self, key: str, label: str | None = None, hint: str | None = None) -> ui.element:
        flag = self.flags[key]
        label, typed = label or key.replace("_", " ").capitalize(), partial(self._typed, key)
        with part("field") as box:
            if flag.states:
                self._showing[key] = _switch(label, flag.states, typed)
            elif key in ("policy", "policies"):
                self._inputs[key], self._showing[key] = _policies(label, key == "policies", typed)
            elif key == "between":
                self._showing[key] = _pair(label, typed)
            else:
                self._showing[key] = self._text(flag, label, typed)
            with ui.element().classes("hint"):
                if key != FILE and hint is None:
                    ui.label(f"{fields.flag(key)} {flag.metavar}").classes("flag")
                ui.label(flag.help.partition("  [default")[0] if hint is None else hint)
            self._errors[key] = ui.label().classes("error").props("role=alert")
        box.props["data-key"] = key
        self._show(key)
        return box

    def _text(self, flag: Flag, label: str, typed: Callable[[Any], None]) -> Callable[[Any], None]:
        def read(text: str) -> Any:
            several = [part.strip() for part in text.split(";") if part.strip()]
            return (several if flag.key == "vary" else text.strip()) or None

        def change(event: events.ValueChangeEventArguments[Any]) -> None:
            value = read(event.value or "")
            if flag.takes_file:  # the end of a long path is out of sight
                own.set_label(f"{label}: {Path(value).name}" if value and "/" in value else label)
            typed(value)

        own = ui.input(label, on_change=change)
        self._inputs[flag.key] = own.props(f"{_LOOK} {_TYPING}")
        if default := re.search(r"\[default: (.*)\]", flag.help):
            self.suggest(flag.key, default[1])
        if flag.takes_file:
            self.suggest(flag.key, _DROP)
            accept_files(own, partial(self.set, flag.key), partial(self.show_error, flag.key))

        def show(value: Any) -> None:
            own.set_value("; ".join(value) if isinstance(value, list) else value or "")

        return show

    def rest(self, own: str = "Options") -> None:
        """Add the fields that have no place yet. The command's own stand under `own`."""
        groups: dict[str, list[Flag]] = {heading: [] for heading in (*HEADINGS, own)}
        for key, flag in self.flags.items():
            if key not in self._showing:
                groups[flag.heading if flag.heading in HEADINGS else own].append(flag)
        for heading, flags in groups.items():
            if flags:
                with ui.expansion(heading).props("dense").classes("group") as group:
                    for flag in flags:
                        self.field(flag.key)
                        self._groups[flag.key] = group

    def named_in(self, message: str) -> list[str]:
        """Return the keys whose flag or file a message names. The likeliest cause comes first."""
        places, values = {}, self.values
        for key, flag in self.flags.items():
            names = [fields.flag(key)]
            if key in ("policy", "policies"):
                names += ["--policy", *filter(None, values.get(key, "").split(","))]
            if flag.takes_file and key in values:
                names.append(Path(values[key]).name)
            if found := re.search(rf"(?:{'|'.join(map(re.escape, names))})(?![\w-])", message):
                places[key] = (key not in values, found.start() and key != self.last, found.start())
        return sorted(places, key=places.__getitem__)

    def refuse(self, message: str) -> None:
        """`blame`, unless a value of the example is all that stands in the way."""
        pair = message.partition(":")[0]
        named = [key for key in self.named_in(pair) if key in self._state["example"]]
        if named and " does not work with " in pair:
            self._put(named[0], None)
            self.on_change()
        else:
            self.blame(message)

    def blame(self, message: str) -> None:
        """Put an error beside the field that it names, or else the one that was changed last."""
        first = FILE if FILE in self.flags else next(iter(self.flags))
        self.show_error([*self.named_in(message), self.last or first][0], message)

    def show_error(self, key: str, message: str) -> None:
        self.clear_errors()
        self._errors[key].set_text(message)
        if key in self._groups:
            self._groups[key].open()

    def clear_errors(self) -> None:
        for label in self._errors.values():
            label.set_text("")


def _switch(label: str, states: int, typed: Callable[[Any], None]) -> Callable[[Any], Any]:
    if states == 2:
        box = ui.checkbox(label, on_change=lambda event: typed(event.value or None)).props("dense")
        return lambda value: box.set_value(bool(value))
    choice = ui.select(list(_STATES.values()), label=label).props(_LOOK)
    meanings = {word: state for state, word in _STATES.items()}
    choice.on_value_change(lambda event: typed(meanings[event.value]))
    return lambda value: choice.set_value(_STATES[value])


def _pair(label: str, typed: Callable[[Any], None]) -> Callable[[Any], None]:
    def read() -> None:
        names = [(end.value or "").strip() for end in ends]
        typed(names if any(names) else None)

    with ui.element().classes("abreast"):
        ends = [ui.input(own, on_change=read).props(f"{_LOOK} {_TYPING}") for own in (label, "and")]

    def show(value: Any) -> None:
        for end, name in zip(ends, value or ("", ""), strict=True):
            end.set_value(name)

    return show


def _policies(
    label: str, several: bool, typed: Callable[[Any], None]
) -> tuple[ui.select, Callable[[Any], None]]:
    """A name that is not listed can be typed, such as guarded:first-fit."""
    names = list(dict.fromkeys(ALL_POLICIES))
    choice = ui.select(names, label=label, multiple=several, new_value_mode="add-unique")
    choice.props(
        f"{_LOOK} options-dense behavior=menu" + (" use-chips" if several else " clearable")
    )
    choice.on_value_change(lambda: choice.props.update(placeholder=""))
    choice.on_value_change(lambda e: typed((",".join(e.value) if several else e.value) or None))

    def show(value: Any) -> None:
        chosen = value.split(",") if value else []
        choice.set_options(list(dict.fromkeys(names + chosen)), value=chosen if several else value)

    return choice, show
