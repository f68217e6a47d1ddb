import json
import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import results
from results import plots
from results.csv_tables import make_table, read_table, records, write_table
from simulator import InputError, Scenario, color, compare, plan, simulate, sweep
from tests.support.traces import ROOT, read_rows, write_trace

NAMES = ["<b>A&B</b>", "$x_1$", "=1+1", "Köln", "_low", "007"]
STORED = ROOT / "tests" / "fixtures" / "format-1"
KINDS = ["run", "compare", "sweep", "plan", "color"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def result_of(kind):
    classes = {name: {"load": 1} for name in NAMES[:3]}
    scenario = Scenario(
        nodes=NAMES, spans=[1, 2, 3, 4, 5], classes=classes, channels=3, requests=3000
    )
    return {
        "run": lambda: simulate(scenario.replace(replications=2)),
        "compare": lambda: compare(scenario, {"$x_1$": "first-fit", "=1+1": "adamy-erlebach"}),
        "sweep": lambda: sweep(scenario, {"classes.$x_1$.load": [1, 2], "channels": [2, 30]}),
        "plan": lambda: plan(scenario, 0.1, worst_pair=True, growth=0.5, years=1, budget=1e5),
        "color": lambda: color([(0, 2, 0.5), (1, 3, 0.75)]),
    }[kind]()


@pytest.mark.parametrize("kind", KINDS)
def test_result_loads_as_it_was_saved_and_its_page_stands_alone(kind):
    result = result_of(kind)
    loaded = results.load(result.save("out", formats=["svg"]))
    assert type(loaded) is type(result)
    assert loaded.summary() == result.summary()
    assert {n: records(t) for n, t in loaded.tables.items()} == {
        n: records(t) for n, t in result.tables.items()
    }
    assert len(loaded.to_pandas()) > 1

    page = Page(Path("out/report.html").read_text("utf-8"))
    assert page.text.index(repr(result).partition(": ")[2][:-1]) < page.text.index("Scenario")
    assert len(page.links) > 1
    assert all(link.startswith("data:") for link in page.links)
    for shown in (page, Page(result._repr_html_())):
        assert not {"b", "script"} & shown.tags
        assert kind == "color" or NAMES[0] in shown.text


def test_names_stay_text_in_pictures_and_tables():
    result_of("run").save("out", formats=["svg"])
    for picture in ("utilization", "connections", "link_load"):
        text = "".join(ElementTree.parse(f"out/{picture}.svg").getroot().itertext())
        assert [name for name in NAMES if name not in text] == []
    assert [row["source"] for row in read_rows("out/links.csv")] == [
        *NAMES[:2],
        "'=1+1",
        *NAMES[3:5],
    ]
    assert pd.read_csv("out/links.csv")["source"][3] == "Köln"
    assert results.load("out").links["target"].tolist() == NAMES[1:]


@pytest.mark.parametrize("name", ["links", "link_channels", "link_load", "pairs", "connections"])
def test_table_of_routes_has_their_names_and_lengths(name):
    table = result_of("run").tables[name]
    place = dict(zip(NAMES, [0, 1, 3, 6, 10, 15], strict=True))
    assert len(table) > 1
    assert table["km"].tolist() == [place[row["target"]] - place[row["source"]] for row in table]
    if "link" in table.dtype.names:
        assert table["source"].tolist() == [NAMES[link] for link in table["link"]]


def test_run_says_when_idle_links_lower_its_utilization():
    trace = write_trace([(0, 0, 2, 1, 3), (1, 1, 4, 1, 3)])
    words = " ".join(str(simulate(Scenario(trace=trace))).split())
    assert "all 19 links, and 15 of them carried nothing. If the trace is of a shorter" in words
    assert "carried nothing" not in " ".join(str(simulate(Scenario(trace=trace, nodes=5))).split())


def test_class_names_of_a_log_read_back_with_their_own_apostrophes():
    names = ["'t Gooi", "=1+1", "'=1+1"]
    scenario = Scenario(classes={name: {"load": 1} for name in names}, requests=100)
    simulate(scenario, log_requests="log.csv")
    assert sorted(simulate(Scenario(trace="log.csv")).summary()["classes"]) == sorted(names)


@given(st.lists(st.text("'=+-@ \t\",;aä1", min_size=1), min_size=1))
def test_any_text_reads_back_unchanged_and_is_no_formula(texts):
    write_table(Path("t.csv"), make_table({"=name": texts}))
    assert read_table(Path("t.csv"), "O")["=name"].tolist() == texts
    assert not any(row["'=name"].lstrip().startswith(tuple("=+-@")) for row in read_rows("t.csv"))


@pytest.mark.parametrize("kind", sorted(path.name for path in STORED.iterdir()))
def test_folder_of_format_1_opens_whole_and_is_redrawn(wdmline, kind):
    shutil.copytree(STORED / kind, "out")
    stored = {path: path.read_bytes() for path in Path("out").glob("*.csv")}
    assert wdmline("report out --json").json == json.loads(
        (STORED / kind / "summary.json").read_text()
    )
    assert {name: len(table) for name, table in results.load("out").tables.items()} == {
        path.stem: len(read_rows(path)) for path in stored
    }
    assert {path: path.read_bytes() for path in stored} == stored
    assert (
        Path("out/report.html").read_text("utf-8").count("<img")
        == len(list(Path("out").glob("*.png")))
        > 0
    )


def test_stored_run_of_format_1_still_repeats_exactly():
    stored = results.load(STORED / "run").summary()
    again = simulate(Scenario.from_file(STORED / "run")).summary()
    assert (again["blocked"], again["duration"]) == (
        stored["blocked"],
        pytest.approx(stored["duration"]),
    )


def keys_of(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if isinstance(value, dict):
        return {path} | {key for name in value for key in keys_of(value[name], f"{path}.{name}")}
    return {path}


@pytest.mark.parametrize("kind", ["run", "compare", "sweep", "plan"])
def test_every_key_and_column_of_format_1_is_still_written(wdmline, kind):
    stored = results.load(STORED / kind)
    summary = wdmline(kind, [STORED / kind], "--out out --no-plots --json").json
    assert keys_of(stored.summary()) - keys_of(summary) == set()
    written = results.load("out").tables
    for name, table in stored.tables.items():
        assert set(table.dtype.names) <= set(written[name].dtype.names)


@pytest.mark.parametrize("file", ["summary.json", "manifest.json"])
def test_newer_format_is_refused(wdmline, file):
    shutil.copytree(STORED / "run", "out")
    Path("out", file).write_text(
        Path("out", file).read_text().replace('"format": 1', '"format": 2')
    )
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        results.load("out")


def test_cut_table_is_refused():
    shutil.copytree(STORED / "run", "out")
    Path("out/links.csv").write_text(
        Path("out/links.csv").read_text("utf-8").splitlines()[0] + "\n", "utf-8"
    )
    with pytest.raises(InputError, match=r"damaged.*links\.csv"):
        results.load("out")


@pytest.mark.parametrize(
    "make",
    [
        lambda: simulate(Scenario(nodes=2, trace=write_trace([(5, 0, 1, 1, None)]))),
        lambda: simulate(Scenario(until=1e-4, nodes=200)),
        lambda: sweep(
            Scenario(holding="forever", requests=20), {"policy": "first-fit,adamy-erlebach"}
        ),
        lambda: plan(Scenario(holding="forever", requests=20, replications=3), 0),
        lambda: compare(Scenario(holding="forever", requests=20), ["first-fit"]),
        lambda: color([]),
    ],
)
def test_degenerate_result_still_has_a_page(make):
    assert "<img" in (make().save("out") / "report.html").read_text("utf-8")


def test_plot_draws_the_timeline_on_the_axes_given():
    result = simulate(Scenario(nodes=2, trace=write_trace([(0, 0, 1, 1, 3), (1, 0, 1, 0.5, 1)])))
    ax = Figure().add_subplot()
    assert plots.plot_channels(result, ax) is ax
    lines = {line.get_label().split()[0]: line.get_ydata().tolist() for line in ax.lines}
    assert lines == {
        "channels": [1, 2, 1, 0],
        "lower": [1, 2, 1, 0],
        "large": [1, 1, 1, 0],
        "small": [0, 1, 0, 0],
    }
