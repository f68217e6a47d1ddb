"""What a user sees of a forecast: its words, its pictures and its files."""

import html
import shlex
import shutil
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import results
from results import plots
from results.csv_tables import records
from results.views import view_of
from simulator import InputError, Scenario, design, forecast, simulate
from tests.support.designs import CATALOG
from tests.support.histories import TODAY, as_rows, day, drawn
from tests.support.traces import ROOT, write

NAMES = ['<b>"A"</b>', "$x_1$, east", "=1+1", "Köln \\ #2 🛰", "all"]
STORED = ROOT / "tests" / "fixtures" / "format-1"
STILL = {"growth": 0, "churn": 0, "as_of": TODAY, "futures": 4, "nodes": "A,B,C", "capacity": 100}


def axes():
    return Figure().add_subplot()


def known(*starts, **more):
    """Each future is the same: two circuits today, and one more from B to C at each start."""
    rows = [{"from": "A", "to": "C", "rate": 100}, {"from": "B", "to": "C", "rate": 100}]
    rows += [rows[1] | {"start": day(start)} for start in starts]
    return forecast(rows, **STILL | more)


def test_grid_with_no_number_of_channels_is_no_limit():
    assert view_of(known(0.6, grid="100GHz")).answer == view_of(known(0.6)).answer


@pytest.fixture(scope="module")
def with_history():
    rows = as_rows(*drawn(1, 20, 0.2, 0.1, 5))
    return forecast(rows, capacity=40, channels=30, as_of=TODAY, futures=50)


@pytest.mark.parametrize(
    ("starts", "channels", "answer"),
    [
        ((0.6, 1.6), 3, "most likely runs out in 2026 Q1, first between B and C."),
        (
            (),
            1,
            "has run out already, first between B and C: 1 of today's 2 circuits does not fit.",
        ),
        (
            (0.6,),
            9,
            "lasts beyond 2029-06-30 in all 4 futures, and by then its fullest link, between B "
            "and C, most likely takes 3 of its 9 channels.",
        ),
        (
            (0.6,),
            None,
            "has no limit, so it never runs out: by 2029-06-30 its fullest link, between B and C, "
            "most likely takes 3 channels.",
        ),
    ],
)
def test_sentence_of_a_certain_future(starts, channels, answer):
    found = known(*starts, channels=channels)
    assert view_of(found).answer == f"The line {answer}"
    for plot in (plots.plot_fan, plots.plot_first_link):
        plot(found, axes()).figure.draw_without_rendering()


@pytest.mark.parametrize(
    ("days", "share", "words"),
    [
        (("2026-12-31", "2027-07-01", "2028-04-01"), 1, "in 2027 Q3 (2026 Q4 to 2028 Q2),"),
        (("2026-12-31", "2027-07-01", None), 0.7, "in 2027 Q3 (2026 Q4 to 2029 Q2 or later),"),
        (("2029-04-02", "2029-05-01", None), 0.7, "in 2029 Q2 (2029 Q2 or later),"),
        (("2026-12-31", None, None), 0.3, "the chance is 30%, and 10% by 2026 Q4,"),
        (
            (None, None, None),
            0.002,
            "beyond 2029-06-30, but the chance that it runs out by then is <1%,",
        ),
    ],
)
def test_sentence_says_which_quantiles_lie_past_the_last_year(days, share, words):
    found = known(channels=9)
    found.facts["runs_out_on"] = dict(zip(("p10", "p50", "p90"), days, strict=True))
    found.facts["years"][-1]["chance_run_out"] = share
    assert view_of(found).answer.endswith(f"{words} first between B and C.")
    marks = [line.get_marker() for line in plots.plot_fan(found, axes()).lines]
    assert (marks.count("o"), marks.count(">")) == (bool(days[1]), bool(days[0] and not days[2]))


@pytest.mark.parametrize("start", [day(1), None])
@pytest.mark.parametrize(
    ("passed", "channels", "where"),
    [("C21-C22", 9, "at the fixed filter of B"), ("C21-C24", 2, "between B and C")],
)
def test_line_runs_out_at_a_filter_only_if_its_links_have_room(start, passed, channels, where):
    line = write("line.csv", f"node,type,channels,span\nA,,,\nB,OADM,{passed},50\nC,,,50")
    rows = [{"from": "B", "to": "C", "rate": 100, "start": own} for own in (None, None, start)]
    found = forecast(rows, **STILL | {"nodes": None}, topology=line, grid=100, channels=channels)
    assert f"first {where}" in view_of(found).answer
    is_filter = "filter" in where
    assert found.summary()["filters_first"] == {"B": is_filter}
    assert found.links["chance_first"].tolist() == [0, not is_filter]


def test_view_has_the_costs_and_says_what_it_assumed():
    text = " ".join(str(known(0.6, 1.6, 1.7, port_cost=500)).split())
    assert "carries 2 circuits, and buys 4 transponders for 2,000" in text
    assert "1 2025-06-30 3 1,000 2 0% 2 2026-06-30 5 2,000 4 0%" in text
    assert "1 to 5 3,000 6" in text
    assert "orders like those in the list, and today's prices" in text
    assert "with nothing moved" in text
    assert "one type, of 100 Gb/s, with no limit of reach, and a switch at every node" in text
    assert "The list dates 3 starts after today" in text
    assert "one type," not in str(known(capacity=None, spans=50, transponders=CATALOG))


def test_pictures_draw_the_tables(with_history):
    found = with_history
    lines = {line.get_label(): line.get_ydata() for line in plots.plot_fan(found, axes()).lines}
    today = found.links["lit_today"][0]
    assert lines["history, scaled from traffic"][-1] == pytest.approx(today)
    assert lines["median"][[0, -1]] == pytest.approx([today, found.links["lit_p50"][0]])
    assert list(lines["installed: 30 channels"]) == [30, 30]
    for plot, values in (
        (plots.plot_first_link, found.years["chance_run_out"][-1:]),
        (plots.plot_spend, found.years["spend_p50"]),
        (plots.plot_transponders, found.years["transponders_p50"]),
    ):
        assert [bar.get_height() for bar in plot(found, axes()).patches] == values.tolist()
    real, foretold = (line.get_ydata()[-1] for line in plots.plot_backtest(found, axes()).lines[:2])
    summary = found.summary()
    assert (real, foretold) == (
        summary["design"]["circuits"],
        summary["backtest"]["foretold"]["p50"],
    )


def test_picture_that_a_result_lacks_is_refused():
    with pytest.raises(InputError, match="no backtest"):
        plots.plot_backtest(known(), axes())
    with pytest.raises(InputError, match="of a forecast, not of a run"):
        plots.plot_fan(results.load(STORED / "run"), axes())


def test_stored_forecast_opens_whole_and_its_front_has_four_pictures(with_history):
    loaded = results.load(with_history.save("out"))
    assert (loaded.summary(), str(loaded)) == (with_history.summary(), str(with_history))
    assert {name: records(table) for name, table in loaded.tables.items()} == {
        name: records(table) for name, table in with_history.tables.items()
    }
    front, _, rest = Path("out/report.html").read_text("utf-8").partition("</section>")
    assert view_of(loaded).answer in front
    assert (front.count("<img"), rest.count("<img")) == (4, 1)
    book = openpyxl.load_workbook("out/forecast.xlsx")
    assert book["Summary"]["A1"].value == view_of(loaded).answer
    header, *rows = book["Years"].values
    assert [row[header.index("spend_p90")] for row in rows] == loaded.years["spend_p90"].tolist()


def test_command_of_the_page_repeats_it_without_the_originals(wdmline, monkeypatch):
    monkeypatch.setattr("results.report._FRONTS", {})
    monkeypatch.setattr("results.plots.gallery.entries_of", lambda _: [])
    write("list.csv", "from,to,rate,qty\nA,C,100,3\nB,C,10,9")
    design("list.csv", nodes="A,B,C", spans=80, transponders=CATALOG).save("built", plots=False)
    first = wdmline(
        "forecast list.csv --from built --growth -0.05 --churn 0.125 --futures 9 --json --out a"
    ).json
    shutil.rmtree("built")
    Path("list.csv").unlink()
    monkeypatch.chdir("a")
    page = Path("report.html").read_text("utf-8")
    command = html.unescape(page.partition("<code>")[2].partition("</code>")[0])
    for flag in ("--growth -5%", "--churn 12.5%", f"--as-of {first['as_of']}", "--effort"):
        assert flag in command
    again = wdmline(shlex.split(command)[1:], "--json --no-plots --out ../b").json
    assert (again["years"], again["design"]) == (first["years"], first["design"])


def test_run_sweep_and_plan_take_the_traffic_file_as_it_is(wdmline, no_yardsticks):
    rows = [(NAMES[0], NAMES[4], 100, 3), (NAMES[3], NAMES[1], 2.5, 12), (*NAMES[1:3], 100, 5)]
    line = {"nodes": NAMES, "spans": 60, "transponders": CATALOG[:1], "slots": 34, "effort": 50}
    forecast(rows, **line, switches=[NAMES[2]], growth=0.25, churn=0.5, years=2, futures=2).save(
        "f", plots=False
    )
    text = Path("f/traffic.toml").read_text("utf-8")
    assert "#   wdmline plan traffic.toml --growth 25% --years 2\n" in text
    values = tomllib.loads(text)
    assert values["holding"] == f"exponential:{1 / np.log(2):.6g}"
    assert values["classes"]["2.5G"]["matrix"][1][3] == 12
    run = wdmline("run f/traffic.toml --json --no-plots").json
    assert (run["line"]["nodes"], run["line"]["switches"]) == (NAMES, [NAMES[2]])
    assert (run["line"]["channels"], run["scenario"]["policy"]) == (34 // 4, "first-fit")
    assert run["traffic"]["load"] == pytest.approx(20)
    swept = wdmline("sweep f/traffic.toml --vary load=20,40 --json --no-plots").json
    assert [own["traffic"]["load"] for own in swept["points"]] == pytest.approx([20, 40])
    planned = wdmline("plan f/traffic.toml --growth 25% --years 1 --json --no-plots").json
    assert planned["years"][1]["channels"] > planned["years"][0]["channels"]
    assert run["warnings"] + swept["warnings"] + planned["warnings"] == []


@pytest.mark.parametrize("rates", [[0.002, 1, 100], list(range(1, 41))])
def test_traffic_has_the_rates_and_the_pairs_of_the_list(rates):
    rows = [(at % 2, 2, rate, 1 + at % 3) for at, rate in enumerate(rates)]
    forecast(rows, capacity="100G", nodes=3, growth=0.1, futures=1).save("f", plots=False)
    run = simulate(Scenario.from_file("f/traffic.toml"), log_requests="log.csv")
    logged = np.genfromtxt("log.csv", delimiter=",", names=True, usecols=("source", "bandwidth"))
    for column, name in ((0, "source"), (2, "bandwidth")):
        listed = Counter(row[column] for row in rows for _ in range(row[3]))
        shares = {key: (logged[name] == key).mean() * listed.total() for key in listed}
        assert shares == pytest.approx(listed, rel=0.1)
    assert run.warnings == []


def test_traffic_of_a_long_list_runs_long_enough():
    forecast([(0, 1, 1, 1500)], capacity=100, growth=0, futures=1, effort=0).save("f", plots=False)
    assert simulate(Scenario.from_file("f/traffic.toml")).warnings == []


def test_stored_design_of_format_1_is_still_a_start():
    stored = STORED / "design-transponders"
    found = forecast(stored / "circuits.csv", from_=stored, growth=0, futures=1).summary()
    assert (found["design"]["lit"], found["design"]["cost"], found["has_catalog"]) == (8, 0, True)
