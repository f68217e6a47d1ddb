"""The frame of the page, and the choice of a view. A view is built when it is first needed."""

from pathlib import Path
from typing import Any

from nicegui import app, ui

from results.plots import style
from simulator.app.page.design import Design
from simulator.app.page.parts import part
from simulator.app.page.replay import Replay
from simulator.app.page.simulate import Simulate
from simulator.app.page.stored import Stored
from simulator.app.page.view import Tab
from simulator.app.question import Flags
from simulator.app.work.pool import Pool

_VIEWS = {"Simulate": Simulate, "Replay": Replay, "Design": Design, "Results": Stored}
_STYLE = Path(__file__).with_name("style.css").read_text("utf-8")
# A file that misses its field must not take the page's place.
_NO_STRAY_DROPS = (
    "for (const e of ['dragover', 'drop']) addEventListener(e, (d) => d.preventDefault())"
)

ui.button.default_props("no-caps outline dense")


async def show_page(pool: Pool, flags: Flags) -> None:
    ui.add_css(_STYLE)
    ui.colors(primary=style.BLUE)
    with ui.element("header").classes("top"):
        ui.label("wdmline").classes("name").props("role=heading aria-level=1")
        with ui.tabs().props("dense no-caps align=left") as tabs:
            for name in _VIEWS:
                ui.tab(name)
        ui.label(str(Path.cwd())).classes("aside folder")
    with ui.element().classes("views"):
        # A view that is not shown keeps its width, since Plotly cannot draw without one.
        boxes = {name: part("view away") for name in _VIEWS}
    await ui.context.client.connected(timeout=60)
    ui.run_javascript(_NO_STRAY_DROPS)
    views: dict[str, Any] = {}

    def open_view(name: str, shown: bool = True) -> Any:
        if name not in views:
            with boxes[name]:
                boxes[name].props["data-view"] = name
                views[name] = _VIEWS[name](tab)
        if shown:
            tabs.set_value(name)
        return views[name]

    async def switch() -> None:
        name = storage["view"] = str(tabs.value)
        for own, box in boxes.items():
            box.classes(**{"remove" if own == name else "add": "away"})
        if "Replay" in views:
            views["Replay"].leave()
        if isinstance(view := open_view(name), Stored):
            await view.enter()

    storage = app.storage.tab
    tab = Tab(pool, flags, storage, open_view)
    tabs.on_value_change(switch)
    tabs.set_value(storage.get("view", "Simulate"))
