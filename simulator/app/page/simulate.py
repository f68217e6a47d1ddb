"""Simulate: a scenario that follows the hand, and the sweeps and plans that start from it."""

from typing import Any

from nicegui import ui

from results.views.view import exact
from simulator.app.charts import runs
from simulator.app.page.dials import Dial
from simulator.app.page.form import Form
from simulator.app.page.parts import part
from simulator.app.page.runner import Runner, browser_has_drawn
from simulator.app.page.sheet import Sheet
from simulator.app.page.view import Plot, Study, Tab
from simulator.app.question import FILE, Question
from simulator.app.work import jobs
from simulator.app.work.reports import Answer
from simulator.scenario.declaration import Values

_EXAMPLE = {"load": "200", "channels": "84", "policies": "first-fit"}
_DIALS = (("load", "load (Erlangs)", 0.4), ("channels", "channels", 0.2), ("slots", "slots", 0.3))
_MOST_POINTS = 150  # of the trail


class Simulate:
    def __init__(self, tab: Tab) -> None:
        shared = [flag for flag in tab.flags["run"] if flag.key != "policy"]
        listed = [flag for flag in tab.flags["compare"] if flag.key == "policies"]
        own = [f for f in tab.flags["plan"] if f.key not in (*Values.model_fields, FILE, "find")]
        own += [flag for flag in tab.flags["sweep"] if flag.key == "vary"]
        self.form = Form(shared + listed, tab.state("scenario"), _EXAMPLE, self._ask)
        self._options = Form(own, tab.state("studies"), {}, self._option_changed)
        self._trail: dict[float, Any] = {}
        self._trail_of: object = None
        self._along = "load"
        with part("side"):
            self._fields()
        with part("main"):
            self._runner = Runner(tab.pool, self.form.refuse)
            self._sheet = Sheet(tab.pool, "live")
            with self._sheet.middle.classes("plots"):
                self._plots = [Plot(name) for name in ("Blocking", "Over time", "Utilization")]
            self._study = Study(tab, "study", self._options, self.form)
        self._ask()

    def _fields(self) -> None:
        with part("first"):
            self._dials = [Dial(self.form, *own, self._sweep, self._plan) for own in _DIALS]
            self._dials[-1].box.set_visibility("slots" in self.form.values)
            self.form.field("policies", hint="Several are compared on the same traffic.")
            self._options.field("target_blocking", hint="For Plan. Such as 0.001 or 1%.")
            self._options.suggest("target_blocking", "0.01")
        with part("more"):
            self.form.field(
                FILE, "Scenario file", "TOML or a summary.json. The fields override it."
            )
            self.form.rest()
            with ui.expansion("Another sweep").props("dense").classes("group"):
                self._options.field("vary")
                ui.label("For a grid, put ; between the keys.").classes("hint")
                ui.button("Sweep these", on_click=lambda: self._sweep(None))
            self._options.rest("Plans")

    def question(self, one_policy: bool = False) -> Question:
        asked = Question("compare", self.form.values)
        policies = asked.values.get("policies", "")
        if "," in policies and not one_policy:
            return asked
        return asked.changed("run", policies=None, policy=policies.partition(",")[0] or None)

    def _ask(self) -> None:
        for dial in self._dials:
            if dial.key == self.form.last:
                self._along = dial.key
                dial.follow_field()
        self._sheet.fade()
        self._study.outdate()
        self._runner.start(self._show, jobs.sharpened, self.question())

    def _option_changed(self) -> None:
        if self._study.kind == ("sweep" if self._options.last == "vary" else "plan"):
            self._study.outdate()

    async def _show(self, answer: object) -> None:
        if not isinstance(answer, Answer):
            return
        self.form.clear_errors()
        self._sheet.show(answer, self._runner.notices)
        run, in_force = answer.extras["run"], answer.extras["dials"]
        at = {key: own or run.facts["channels_used"]["peak"] or 1 for key, own in in_force.items()}
        self.form.suggest_all(run.facts["scenario"], but=in_force)
        for dial in self._dials:
            dial.box.set_visibility(dial.key in at or dial.key in self.form.values)
            if dial.key in at and not self._runner.is_replaced:
                dial.follow(at[dial.key])
            if dial.key in at:
                self.form.suggest(dial.key, exact(in_force[dial.key] or "unlimited"))
        first = next(iter(summaries := runs.summaries_of(answer.result)))
        trail, over_time, heat = self._plots
        metric = runs.metric_of(run.facts).replace("_", " ")
        trail.title.set_text(f"{metric.capitalize()}, as you drag")
        heat.title.set_text("Utilization" + f" with {first}" * (len(summaries) > 1))
        trail.show(self._extended_trail(answer, at))
        over_time.show(runs.channels(answer.result))
        heat.show(runs.utilization(run))
        await browser_has_drawn()

    def _extended_trail(self, answer: Answer, at: dict[str, float]) -> Any:
        """The trail lasts while one slider is all that changes."""
        key = self._along if self._along in at else list(at)[-1]
        assert answer.question
        facts = answer.extras["run"].facts
        rest = answer.question.changed(**{key: None}, requests=None)
        if self._trail_of != (now := (key, rest, runs.metric_of(facts), facts["inputs"])):
            self._trail, self._trail_of = {}, now
        self._trail.pop(at[key], None)
        self._trail[at[key]] = runs.summaries_of(answer.result)
        if len(self._trail) > _MOST_POINTS:
            del self._trail[next(iter(self._trail))]
        label = next(dial.label for dial in self._dials if dial.key == key)
        return runs.trail(self._trail, at[key], label)

    def _sweep(self, dial: Dial | None) -> None:
        asked = self.question().changed("sweep", vary=self._options.values.get("vary"))
        if dial:
            asked = asked.changed(**{dial.key: None, "vary": [dial.swept()]})
        self._study.start(asked, "Sweeping")

    def _plan(self, dial: Dial) -> None:
        sought = {"find": "load", "load": None} if dial.key == "load" else {"find": "channels"}
        own = self._options.values | {"vary": None} | sought
        self._study.start(self.question(one_policy=True).changed("plan", **own), "Planning")
