"""Design: from a list, a line and a catalog to the order, and on to the forecast."""

from nicegui import ui

from simulator.app.page.columns import Columns, without_dates
from simulator.app.page.form import Form
from simulator.app.page.lightpaths import Lightpaths
from simulator.app.page.parts import part
from simulator.app.page.runner import Runner
from simulator.app.page.sheet import Sheet
from simulator.app.page.view import Study, Tab
from simulator.app.question import EXAMPLES, FILE, Question
from simulator.app.work import jobs
from simulator.app.work.reports import Answer
from simulator.tables.sightings import Sighting

_EXAMPLE = {
    FILE: str(EXAMPLES / "circuits.csv"),
    "topology": str(EXAMPLES / "line.csv"),
    "transponders": str(EXAMPLES / "catalog.csv"),
    "grid": "100GHz",
    "channels": "16",
}
_OVER_YEARS = ("growth", "years")  # a design and a forecast each have their own


class Design:
    def __init__(self, tab: Tab) -> None:
        self.form = Form(tab.flags["design"], tab.state("design"), _EXAMPLE, self._ask)
        shared = self.form.flags.keys() - _OVER_YEARS
        own = [flag for flag in tab.flags["forecast"] if flag.key not in shared]
        self._options = Form(own, tab.state("forecast"), {}, lambda: self._study.outdate())
        with part("side"):
            with part("first"):
                self.form.field(
                    FILE, "List of services", "CSV or a workbook, with the two ends and the rate."
                )
                self.form.field("topology", "Line", "Its links and their km, or a network.")
                self.form.field("transponders", "Catalog", "Without one, set Capacity under Line.")
                self._example = ui.label("This is an example. Its prices are made up.")
                self._example.classes("aside")
            with part("more"):
                self.form.rest()
        with part("main"):
            self._runner = Runner(tab.pool, self._refused)
            self._columns = Columns(self.form)
            self._runner.on_end = self._columns.show
            self._sheet = Sheet(tab.pool, "design")
            with self._sheet.middle:
                self._lightpaths = Lightpaths()
            with self._sheet.actions:
                ui.button("Forecast", icon="trending_up", on_click=self._forecast)
            with part("onward"):
                ui.label("When does this line run out?").classes("title")
                with ui.element().classes("cells"):
                    for key in self._options.flags:
                        self._options.field(key)
                ui.button("Forecast with these", icon="trending_up", on_click=self._forecast)
            self._study = Study(tab, "forecast", self._options, self.form)
        self._ask()

    def _ask(self) -> None:
        values = self.form.values
        self._example.set_visibility(values.get("transponders") == _EXAMPLE["transponders"])
        self._sheet.fade()
        self._study.runner.clear()
        self._study.outdate()
        self._study.sheet.hide()
        asked = Question("design", values).changed(columns=without_dates(values.get("columns")))
        self._runner.start(self._show, jobs.answered, asked, "Designing", False)

    def _refused(self, message: str) -> None:
        if FILE not in self.form.values:
            self.form.show_error(FILE, message)
            return
        self.form.refuse(message)
        if "column" in message:
            self._columns.box.open()

    async def _show(self, report: object) -> None:
        if self._runner.is_replaced:
            return
        self.form.clear_errors()
        if isinstance(report, Sighting):
            self._columns.note(report)
            if not report.place.startswith(str(EXAMPLES)):
                self._columns.box.open()
        elif isinstance(report, Answer):
            await self._lightpaths.show(report.result)
            self.form.suggest_all(report.result.facts["options"])
            self._sheet.show(report, self._runner.notices)

    def _forecast(self) -> None:
        own = dict.fromkeys(_OVER_YEARS) | self._options.values
        self._study.start(Question("forecast", self.form.values).changed(**own), "Forecasting")
