"""The main job of each view, in a browser."""

import re

import openpyxl
import pytest

from results.views import view_of
from simulator import Scenario, simulate

pytest.importorskip("nicegui", reason="the page's tests need the app extra")


def test_simulate_follows_a_drag_and_its_command_gives_the_same(visit, wdmline):
    view = visit("Simulate")
    view.type(requests=30000)
    view.answered("live", "--load 200", "--requests 30000")
    track = view.box.get_by_role("slider", name="Load slider").bounding_box()
    view.page.mouse.move(track["x"] + track["width"] / 2, track["y"] + track["height"] / 2)
    view.page.mouse.down()
    view.page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=15)
    view.page.mouse.up()
    answer = view.answered("live", "--load 400")
    run = simulate(Scenario(load=400, channels=84, policy="first-fit", requests=30000))
    assert answer == view_of(run).answer
    (trail,) = view.traces("Blocking")
    assert (trail["x"][0], trail["x"][-1]) == (200, 400)
    assert trail["y"][-1] == run.summary()["blocking"]["mean"]
    cells = [cell for row in view.traces("Utilization")[0]["z"] for cell in row]
    assert cells == pytest.approx(100 * run.link_channels["utilization"], abs=0.051)
    assert [own["name"] for own in view.traces("Over time")] == [
        "first-fit",
        "lower bound",
        "installed",
    ]
    saved = view.assert_command_repeats("live", wdmline)

    stored = visit("Results", page=view.page)
    assert stored.answered("result", f"cd runs/{saved.name} && wdmline run") == answer
    stored.expect(stored.sheet("result").locator("img")).to_have_count(4)


def test_replay_shows_what_stops_a_request_and_names_a_connection(visit):
    view = visit("Replay")
    view.answered("replay", "--policy adamy-erlebach")
    view.expect(view.box.locator(".narration")).to_contain_text("It is blocked")
    traces = {own["name"]: own for own in view.traces("The line")}
    marks = [own for own in traces.values() if own.get("mode") == "markers"]
    assert sorted(y for own in marks for y in own["y"]) == list(range(1, 11))
    stop = traces["the link that stops it"]
    link = int(stop["x"][0])
    assert (
        view.tooltip("The line", stop["x"][0], stop["y"][0])[0]
        == f"The link from {link} to {link + 1}"
    )
    view.click("Back")
    view.expect(view.box.locator(".narration")).to_contain_text("It gets channel")
    level = {own["name"]: own for own in view.traces("The line")}["large class, level 1"]
    lines = view.tooltip("The line", level["base"][0] + 0.3, level["y"][0])
    assert lines[0].startswith("Request ")
    assert lines[3:] == [f"channel {round(level['y'][0])}", "large class, level 1"]
    view.click("Play")
    view.expect(view.box.locator(".narration")).to_contain_text("It is blocked")
    view.expect(view.box.locator(".play")).to_contain_text("Play")


def test_design_reads_a_dropped_list_as_corrected_and_finds_its_circuits(visit):
    view = visit("Design")
    rows = "Ref;Hier;Dort;Rate\nK-1;Aa;Cc;100G\nK-2;Aa;Bb;10G\nK-3;Aa;Bb;40G\n"
    view.drop("file", {"Liste.csv": rows})
    view.refused("file", "there is no column for source, target")
    view.drop("topology", {"line.csv": "from,to,km\nAa,Bb,50\nBb,Cc,70\n"})
    view.type(capacity="100G")
    for header, role in (("Hier", "source"), ("Dort", "target")):
        view.choose(view.box.locator(".columns .q-select", has_text=header), role)
        view.expect(view.field("columns").locator("input")).to_have_value(
            re.compile(f"{role}={header}")
        )
    answer = view.answered("design", "--columns source=Hier,target=Dort")
    assert answer == "The services take 2 channels and 4 ports."
    (bars, *_) = view.traces("The lightpaths")
    short = bars["x"].index(min(bars["x"]))
    lines = view.tooltip("The lightpaths", 0.5, bars["y"][short])
    assert lines[1:] == ["2 circuits, 50% full", "K-2: Aa to Bb, 10 Gb/s", "K-3: Aa to Bb, 40 Gb/s"]
    view.box.get_by_label("Find a circuit").fill("k-1")
    view.expect(view.box.locator(".found")).to_contain_text("K-1: Aa to Cc, 100 Gb/s")
    with view.page.expect_download() as download:
        view.click("Workbook")
    download.value.save_as("book.xlsx")
    cells = {
        cell
        for sheet in openpyxl.load_workbook("book.xlsx")
        for row in sheet.values
        for cell in row
    }
    assert {"K-1", "K-2", "K-3"} <= cells
