"""The views' other jobs, in a browser."""

import re

import pytest

from simulator import Scenario, simulate
from tests.support.pages import HOSTILE

pytestmark = pytest.mark.exhaustive

LONG = {"requests": "9e8", "nodes": 200}


def test_answer_sharpens_while_one_waits(visit):
    view = visit("Simulate")
    assert "0.00551" in view.answered("live", "--requests 20000000")


def test_comparison_and_sweep_and_plans_are_those_of_their_commands(visit, wdmline):
    view = visit("Simulate")
    view.type(requests=20000, load=40, channels=22)
    view.choose(view.field("policies").locator(".q-field__append").last, "best-fit")
    view.answered("live", "wdmline compare", "first-fit,best-fit", "--channels 22")
    assert [own["name"] for own in view.traces("Blocking")] == ["first-fit", "best-fit"]
    view.assert_command_repeats("live", wdmline)
    view.click("Sweep the load")
    assert view.answered("study", "--vary load=25:55:5").startswith("Over 14 points")
    view.assert_command_repeats("study", wdmline)
    view.type(target_blocking="5%", requests="")
    view.click("Plan the channels")
    assert "to keep blocking at or below 0.05" in view.answered("study", "plan", "--channels 22")
    view.assert_command_repeats("study", lambda words: wdmline(words, "--force"))
    view.type(target_blocking="4%")
    view.expect(view.sheet("study")).to_have_class(re.compile("stale"))
    view.click("Plan the load")
    assert "Erlangs" in view.answered("study", "--find load")
    view.type(requests=999, load=41)
    view.answered("live", "--load 41", "--requests 999")
    view.expect(view.sheet("study")).to_have_class(re.compile("stale"))
    view.expect(view.sheet("live").locator(".saved")).to_contain_text("An earlier answer was saved")


def test_error_stands_beside_its_field_and_what_was_typed_survives_a_reload(visit, wdmline):
    view = visit("Simulate")
    view.type(requests=5000, holding="expo:nential", seed=7)
    view.refused(
        "holding", wdmline("run --holding expo:nential").err.removeprefix("error: ").strip()
    )
    view.page.reload()
    view.refused("holding", "--holding")
    view.expect(view.field("holding").locator("input")).to_have_value("expo:nential")
    view.type(holding="fixed:2")
    view.answered("live", "--holding fixed:2", "--seed 7")
    view.expect(view.field("holding").locator(".error")).to_be_hidden()


def test_example_gives_way_to_the_flexible_grid_but_a_typed_value_does_not(visit):
    view = visit("Simulate")
    view.type(requests=5000, spans=50, grid="flex")
    assert "320 slots" in view.answered("live", "--grid flex")
    view.box.get_by_role("slider", name="Slots slider").press("ArrowLeft")
    view.answered("live", "--slots 318")
    view.type(grid="", slots="")
    view.type(channels=50)
    view.answered("live", "--channels 50")
    view.type(grid="flex")
    view.refused("channels", "that grid has --slots in their place")
    view.expect(view.field("channels").locator("input")).to_have_value("50")


def test_long_work_is_replaced_or_cancelled_and_leaves_another_tab_alone(visit):
    one, other = visit("Simulate"), visit("Simulate")
    one.type(**LONG)
    one.expect(one.box.locator(".status").first).to_have_text("Simulating…")
    other.type(requests=5000, load=150)
    other.answered("live", "--load 150", "--requests 5000")
    one.expect(one.field("load").locator("input")).to_have_value("200")
    one.click("Cancel")
    one.expect(one.box.locator(".status").first).to_have_text("Cancelled.")
    one.click("Run again")
    one.expect(one.box.locator(".status").first).to_have_text("Simulating…")
    one.type(requests=4000)
    one.answered("live", "--requests 4000", "--nodes 200")
    one.type(requests="2e9")
    one.refused("requests", "past the limit of 1,000,000,000")


def test_scenario_brings_its_files_but_reads_none_outside_and_runs_no_code(visit, site, tmp_path):
    view = visit("Simulate")
    scenario = 'topology = "line.csv"\nload = 9\nchannels = 5\nrequests = 3000\n'
    view.drop("file", {"line.csv": "from,to,km\nUlm,Hof,5\nHof,Aue,6", "s.toml": scenario})
    view.answered("live", "/s.toml")
    view.expect(view.sheet("live").locator(".setting")).to_contain_text(
        "(Ulm, Hof, Aue), 11 km, 5 channels, 9 Erlangs"
    )
    view.expect(view.field("nodes").locator("input")).to_have_attribute("placeholder", "")
    view.expect(view.field("requests").locator("input")).to_have_attribute("placeholder", "3000")
    (tmp_path / "secret.csv").write_text("from,to,km\nTop,Secret,5")
    view.drop("file", {"out.toml": f"topology = '{tmp_path / 'secret.csv'}'"})
    view.refused("file", "the page reads nothing else")
    (site.folder / "mine.py").write_text("open('ran', 'w')\ndef pick(request, channels): ...")
    view.drop("file", {"code.toml": "policy = '../../mine.py:pick'"})
    view.refused("file", "a file never makes code run")
    assert not (site.folder / "ran").exists()


def test_names_stay_text_in_every_view(visit):
    names = [HOSTILE, "<a href='x'>B</a> %{x}", "<b>C</b> & $x$"]
    line = f"from,to,km\n{names[0]},{names[1]},5\n{names[1]},{names[2]},6\n"
    view = visit("Simulate")
    view.drop("topology", {"<i>line.csv": line})
    view.type(requests=300, load=6, channels=3)
    view.answered("live", "line.csv", "--channels 3")
    assert view.tooltip("Utilization", 1.5, 1)[0] == f"{names[1]} to {names[2]}"
    view.click("Save")
    view.expect(view.sheet("live").locator(".saved")).to_contain_text("Saved")
    replay = visit("Replay", page=view.page)
    replay.click("Take Simulate's scenario")
    replay.answered("replay", "line.csv")
    replay.expect(replay.plot("The line").locator(".xtick").last).to_have_text(names[2])
    design = visit("Design", page=view.page)
    design.drop(
        "file", {"list.csv": f"id,from,to,rate,{HOSTILE}\n<u>1</u>,{names[0]},{names[2]},1,x"}
    )
    design.drop("topology", {"line.csv": line})
    design.answered("design", "/list.csv", "/line.csv")
    assert design.tooltip("The lightpaths", 0.5, 0.5)[2].startswith(
        f"<u>1</u>: {HOSTILE} to {names[2]}"
    )
    stored = visit("Results", page=view.page)
    stored.answered("result")
    stored.expect(stored.sheet("result").locator(".setting")).to_contain_text(HOSTILE)
    assert view.page.locator("img[src=x], .views a:not(.q-btn), .views :is(b, u)").count() == 0


def test_replay_saves_its_requests_as_its_command_does(visit, wdmline, tmp_path):
    view = visit("Replay")
    view.answered("replay", "--log-requests")
    saved = view.assert_command_repeats("replay", wdmline)
    assert (saved / "requests.csv").read_text() == (
        tmp_path / "again-replay/requests.csv"
    ).read_text()
    view.type(requests=6000)
    view.refused("requests", "past the limit of 5,000")


def test_example_design_and_its_forecast_are_those_of_their_commands(visit, wdmline):
    view = visit("Design")
    assert view.answered("design", "circuits.csv").startswith("Spend")
    view.expect(view.sheet("design").locator(".warning")).to_be_hidden()
    view.assert_command_repeats("design", wdmline)
    view.type(futures="many")
    view.click("Forecast")
    view.refused("futures", "--futures")
    view.type(futures=100)
    view.click("Forecast")
    assert "runs out" in view.answered("forecast", "--futures 100")
    view.assert_command_repeats("forecast", wdmline)


def test_two_results_stand_side_by_side_and_one_opens_in_simulate(visit, site):
    for name, load in (("low", 20), ("high", 30)):
        run = simulate(Scenario(load=load, channels=12, policy="first-fit", requests=2000))
        run.save(site.folder / "study" / name, plots=False)
    view = visit("Results")
    view.choose(view.box.get_by_role("combobox", name="Result"), "study/low")
    view.choose(view.box.get_by_role("combobox", name="Beside"), "study/high")
    answer = view.answered("result", "cd study/low")
    view.answered("beside", "cd study/high")
    assert view.box.locator(".differences td").all_inner_texts() == ["load", "20", "30"]
    left, right = (view.sheet(name).bounding_box() for name in ("result", "beside"))
    assert left["x"] + left["width"] < right["x"]
    view.click("Open in Simulate")
    assert visit("Simulate", page=view.page).answered("live", "study/low/summary.json") == answer


@pytest.mark.parametrize("name", ["Simulate", "Replay", "Design"])
def test_view_fits_a_phone(name, visit):
    view = visit(name, width=375)
    view.answered({"Simulate": "live"}.get(name, name.lower()))
    assert view.page.evaluate("document.documentElement.scrollWidth") <= 375


def test_keyboard_alone_reaches_a_slider_save_and_the_next_view(visit):
    view = visit("Simulate")
    view.answered("live")

    def tab_to(name, key="Tab"):
        words = "(e = document.activeElement) => e.getAttribute('aria-label') || e.innerText"
        for _ in range(40):
            view.page.keyboard.press(key)
            if view.page.evaluate(f"() => ({words})()").endswith(name):
                return
        pytest.fail(f"{name} is out of reach")

    tab_to("Channels slider")
    view.page.keyboard.press("ArrowRight")
    view.answered("live", "--channels 85")
    tab_to("Save")
    view.page.keyboard.press("Enter")
    view.expect(view.sheet("live").locator(".saved")).to_have_text(re.compile("Saved to runs/run-"))
    tab_to("Simulate", "Shift+Tab")
    view.page.keyboard.press("ArrowRight")
    view.page.keyboard.press("Enter")
    view.expect(view.page.locator(".narration")).to_be_visible()
    tab_to("Forward")
    before = view.page.locator(".narration").inner_text()
    view.page.keyboard.press("Enter")
    view.expect(view.page.locator(".narration")).not_to_have_text(before)


def test_channel_that_a_link_lacks_is_a_gap_in_the_map(visit):
    view = visit("Simulate")
    view.drop("topology", {"line.csv": "from,to,channels\nA,B,2\nB,C,1"})
    view.type(channels=2, load=1, requests=500)
    view.answered("live", "line.csv", "--requests 500")
    cells = view.traces("Utilization")[0]["z"]
    assert [[cell is None for cell in row] for row in cells] == [[False, False], [False, True]]


def test_dates_are_named_for_the_forecast_and_the_next_design_builds_on_a_saved_one(visit):
    view = visit("Design")
    rows = [f"K{n},A,B,100G,{2020 + n // 4}-0{1 + n % 4 * 2}-15" for n in range(16)]
    view.drop("file", {"list.csv": "\n".join(["id,from,to,rate,Seit wann", *rows])})
    view.drop("transponders", {"types.csv": "name,rate,price\nT,100G,5"})
    view.answered("design", "list.csv", "types.csv")
    view.choose(view.box.locator(".columns .q-select", has_text="Seit wann"), "start")
    view.expect(view.field("columns").locator("input")).to_have_value("start=Seit wann")
    assert view.answered("design").startswith("Spend 160 ")
    view.expect(view.sheet("design").locator(".warning")).to_be_hidden()
    view.click("Forecast")
    assert "no limit" in view.answered("forecast", "start=Seit wann")
    view.box.locator(".onward [data-key=years] input").fill("3")
    view.expect(view.sheet("forecast")).to_have_class(re.compile("stale"))
    view.click("Save")
    view.expect(view.sheet("design").locator(".saved")).to_contain_text("Saved")
    stored = visit("Results", page=view.page)
    stored.answered("result", "wdmline design")
    stored.click("Build on this design")
    view.refused("file", "drop in a list")
    view.drop("file", {"next.csv": "\n".join(["id,from,to,rate,Seit wann", *rows, "N,A,B,100G,"])})
    assert view.answered("design", "next.csv", "--from runs/design-").startswith("Spend 10 ")


def test_role_returns_to_the_column_that_it_was_taken_from(visit):
    view = visit("Design")
    view.drop("file", {"list.csv": "from,to,rate\nA,B,100G"})
    view.drop("transponders", {"types.csv": "name,rate,Pris,Vekt\nT,100G,50,3"})
    view.answered("design", "list.csv", "types.csv")
    for header, role, flag, spend in [
        ("Pris", "price", "price=Pris", 100),
        ("Vekt", "price", "price=Vekt", 6),
        ("Vekt", "ignore", "price=Pris,ignore=Vekt", 100),
    ]:
        view.choose(view.box.locator(".columns .q-select", has_text=header), role)
        assert view.answered("design", f"--columns {flag}").startswith(f"Spend {spend} ")
