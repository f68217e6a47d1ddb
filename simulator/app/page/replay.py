"""Replay: the line, request by request."""

import bisect

from nicegui import ui

from results.views.replays import Narrator
from simulator.app.charts.replays import line_at
from simulator.app.page.form import Form
from simulator.app.page.parts import part
from simulator.app.page.runner import Runner, browser_has_drawn
from simulator.app.page.sheet import Sheet
from simulator.app.page.view import Plot, Tab
from simulator.app.question import FILE, Question
from simulator.app.work import jobs
from simulator.app.work.reports import Answer

_EXAMPLE = {
    "nodes": "9",
    "channels": "10",
    "load": "16",
    "policy": "adamy-erlebach",
    "requests": "300",
    "warmup": "0",
}
_LONG = ("requests", "until", "precision", "splitting", "max_requests", "replications", "policies")
_SPEEDS = {1.5: "slow", 0.5: "steady", 0.1: "fast"}
_MOST_LINES = 400
_LESSON = (
    "A request of up to half a channel is small, and takes the first small channel with room. A "
    "larger one joins the lowest level m at which no link of its route has more than m large "
    "connections of levels 1 to m, itself included. It takes the first channel of that level with "
    "room. If its class or level has none, it takes an empty channel, and if none is empty it is "
    "blocked."
)


class Replay:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._story: Narrator | None = None
        self.form = Form(tab.flags["run"], tab.state("replay"), _EXAMPLE, self._ask)
        self._drawn: object = None
        self._is_drawing = False
        with part("side"):
            with part("first"):
                with ui.element().classes("actions"):
                    ui.button("Take Simulate's scenario", on_click=self._take)
                    ui.button("Lesson", on_click=lambda: self.form.replace(_EXAMPLE))
                self.form.field("policy", hint="")
                with ui.element().classes("abreast"):
                    for key in ("load", "channels", "requests"):
                        self.form.field(key, hint="")
                self.form.suggest("requests", jobs.REPLAYED)
            with part("more"):
                self.form.field(FILE, "Scenario file", "TOML or a summary.json.")
                self.form.rest()
        with part("main"):
            self._runner = Runner(tab.pool, self.form.refuse)
            self._sheet = Sheet(tab.pool, "replay")
            with self._sheet.middle:
                self._player()
        self._ask()

    def _player(self) -> None:
        self._timer = ui.timer(0.5, self._tick, active=False, immediate=False)
        with ui.element().classes("actions"):
            self._play = ui.button("Play", icon="play_arrow", on_click=self._toggle).classes("play")
            for name, icon, step in (("Back", "chevron_left", -1), ("Forward", "chevron_right", 1)):
                button = ui.button(
                    icon=icon, on_click=lambda step=step: self._go(self._step + step)
                )
                button.props["aria-label"] = name
            self._blocked = ui.button("Next blocked", icon="block", on_click=self._next_blocked)
            speed = ui.select(_SPEEDS, value=0.5, label="Speed").props("dense outlined")
            speed.on_value_change(lambda event: setattr(self._timer, "interval", event.value))
            self._stops = ui.checkbox("Stop at a block", value=True).props("dense")
        self._slider = ui.slider(min=0, max=1, value=0, on_change=self._draw)
        self._slider.props["aria-label"] = "Time, by request"
        self._words = ui.label().classes("narration").props("aria-live=polite")
        self._plot = Plot("The line")
        self._plot.title.set_visibility(False)
        self._lesson = ui.label(_LESSON).classes("aside")
        with ui.expansion("The same as text", on_value_change=self._list).props("dense") as own:
            self._listing, self._lines = own.classes("group"), ui.label().classes("lines")

    def _take(self) -> None:
        asked = self._tab.open_view("Simulate", False).question(one_policy=True)
        self.form.replace(asked.changed(**dict.fromkeys(_LONG)).values)

    def _ask(self) -> None:
        self._sheet.fade()
        self._runner.start(self._show, jobs.replayed, Question("run", self.form.values))

    async def _show(self, answer: object) -> None:
        if not isinstance(answer, Answer):
            return
        self.form.clear_errors()
        self._sheet.show(answer, self._runner.notices)
        replay, summary = answer.extras["replay"], answer.result.facts
        self.form.suggest_all(summary["scenario"])
        self._story = Narrator(replay, summary)
        self._slider.props["max"] = len(replay.steps) - 1
        self._blocked.set_enabled(bool(replay.blocked))
        self._lesson.set_visibility(summary["scenario"]["policy"] == "adamy-erlebach")
        self._plot.chart.style(f"height: {min(max(110 + 8 * replay.present.shape[1], 400), 800)}px")
        self._go([*replay.blocked, len(replay.steps) // 2][0])
        await self._draw()

    @property
    def _step(self) -> int:
        return int(self._slider.value or 0)

    def _go(self, step: int) -> None:
        self._slider.set_value(min(max(step, 0), self._slider.props["max"]))

    def _next_blocked(self) -> None:
        if self._story and (blocked := self._story.replay.blocked):
            self._go(blocked[bisect.bisect_right(blocked, self._step) % len(blocked)])

    def _toggle(self) -> None:
        self._timer.active = playing = not self._timer.active
        self._play.set_text("Pause" if playing else "Play")
        self._play.set_icon("pause" if playing else "play_arrow")
        if playing and self._step == self._slider.props["max"]:
            self._go(0)

    def _tick(self) -> None:
        if self._story and not self._is_drawing:
            self._go(self._step + 1)
            is_stop = self._stops.value and self._step in self._story.replay.blocked
            if is_stop or self._step == self._slider.props["max"]:
                self._toggle()

    def leave(self) -> None:
        if self._timer.active:
            self._toggle()

    async def _draw(self) -> None:
        """Steps that pass while the browser draws are skipped."""
        if self._is_drawing:
            return
        self._is_drawing = True
        try:
            while (story := self._story) and self._drawn != (id(story), self._step):
                self._drawn = id(story), self._step
                self._words.set_text(story.arrival(self._step))
                self._plot.show(line_at(story, self._step))
                self._list()
                await browser_has_drawn()
        finally:
            self._is_drawing = False

    def _list(self) -> None:
        """The tooltips, for the keyboard."""
        if not (story := self._story) or not self._listing.value:
            return
        asked = story.replay.steps[self._step]
        stops = story.replay.stops(self._step) if asked["channel"] < 0 else []
        lines = [" ".join(story.stop(stop, int(asked["size"]))) for stop in stops]
        lines += [", ".join(story.connection(own)) for own in story.replay.live(self._step)]
        rest = len(lines) - _MOST_LINES
        self._lines.set_text("\n".join(lines[:_MOST_LINES] + [f"and {rest:,} more"] * (rest > 0)))
