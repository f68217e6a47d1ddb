"""The commands and code of the docs, and the examples, all run."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from simulator import Scenario, simulate
from simulator.app.server import USUAL_PORT
from simulator.formats.catalogs import read_catalog
from simulator.scenario.declaration import Values
from simulator.scenario.fields import flag
from simulator.tables.reading import Reading
from tests.support.marks import slow
from tests.support.pages import serving
from tests.support.traces import ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = ROOT / "examples"
COMMAND = re.compile(r"^\$ (wdmline|python) (.*)\n([^$]*)", re.M)
QUICK = {"commands", "combinations", "limits", "model", "output", "sweep", "traffic"}


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    return [(language, text) for language, text in found if language in languages]


def is_shown(shown, printed):
    """Whether the text was printed, in this order. A line of three dots stands for any lines."""
    parts = (" ".join(part.split()) for part in re.split(r"(?m)^\.\.\.$", shown))
    return bool(re.search(".*".join(map(re.escape, parts)), " ".join(printed.split())))


@pytest.mark.parametrize(
    "page",
    [p if p.stem in QUICK else slow(p) for p in PAGES if blocks(p, "console", "python", "toml")],
    ids=lambda p: p.name,
)
def test_page_runs_and_prints_what_it_shows(page, wdmline, monkeypatch, capsys):
    if page.name == "gsnr.md":
        pytest.importorskip("gnpy")
    shutil.copytree(EXAMPLES, "examples")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("results.report.draw", lambda *_: None)  # other tests look at the pictures
    for language, text in blocks(page, "console", "python", "toml"):
        if language == "python" and (named := re.match(r"# (\w+\.py)\n", text)):
            write(named[1], text)  # a later command of the page uses it
        elif language == "python":
            exec(text, {})
        elif language == "toml":
            assert Scenario.from_file(write("rhine.toml", text)).line.nodes > 1
        for program, command, shown in COMMAND.findall(text):
            capsys.readouterr()
            if program == "python":
                runpy.run_path(command)
                printed = capsys.readouterr().out
            elif command == "serve":
                pytest.importorskip("nicegui")
                with serving(Path()) as site:  # on a free port
                    printed = site.printed.replace(str(site.port), str(USUAL_PORT))
            else:
                outcome, refused = wdmline(shlex.split(command)), shown.startswith("error:")
                assert outcome.code == (2 if refused else 0), outcome.err
                printed = outcome.err if refused else outcome.out
            assert is_shown(shown, printed), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_opens_with_a_sentence_and_a_command_with_its_output(page):
    opening, *sections = page.read_text("utf-8").split("\n## ")
    title, first, *_ = opening.split("\n\n")
    assert title.startswith("# ")
    assert re.match(r"`?\w.*\w\W?[.:](\s|$)", first, re.S)
    if page.name == "tutorial.md":  # its first step is its opening
        opening += sections[0]
    consoles = re.findall(r"^```console\n(.*?)^```", opening, re.S | re.M)
    outputs = [shown for text in consoles for _, _, shown in COMMAND.findall(text)]
    if page.name not in ("glossary.md", "architecture.md"):
        assert any(re.search(r"\w", shown) for shown in outputs)


def test_output_that_differs_or_is_out_of_order_is_not_shown():
    printed = "needs 45 channels\nanswer   45\none fewer 44"
    assert is_shown("needs 45\n...\none  fewer 44\n", printed)
    assert not is_shown("needs 46\n...\none fewer 44\n", printed)
    assert not is_shown("one fewer 44\n...\nneeds 45\n", printed)
    assert not is_shown("needs 45 channels\none fewer 44\n", printed)


def test_each_sample_of_an_input_file_is_read():
    samples = blocks(ROOT / "docs" / "inputs.md", "csv", "json", "text")
    files = (write(f"{i}.txt", text) for i, (_, text) in enumerate(samples))
    trace, square, pairs, catalog, *lines = files
    assert [own.rate for own in read_catalog(Reading(), Path(catalog))] == [100, 400]
    assert simulate(Scenario(trace=trace)).summary()["requests"] == 2
    assert [
        len(simulate(Scenario(nodes="A,B,C", matrix=m, requests=500)).pairs)
        for m in (square, pairs)
    ] == [3, 2]
    assert [sorted(Scenario(topology=line).line.names)[:2] for line in lines] == [["A", "B"]] * 6


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / path).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_flag_is_documented():
    text = (ROOT / "docs" / "commands.md").read_text("utf-8")
    assert [key for key in Values.model_fields if flag(key) not in text] == ["classes"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_example_scenario_runs_without_a_warning(path, wdmline):
    summary = wdmline(["run", path], "--json --no-plots --out out").json
    assert 0 < summary["blocking"]["mean"] < 0.1
    assert summary["warnings"] == []
    assert Path("out/links.csv").exists()


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("channels_on_a_line", "3 with hindsight"),  # 250 Gb/s cross link 3
        slow("calls_in_time_slots", "no schedule has fewer than 2"),
        ("jobs_on_machines", "3 with hindsight"),  # 96 cores at 11:30
    ],
)
def test_worked_example_gives_its_answer(name, answer, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    assert answer in capsys.readouterr().out
