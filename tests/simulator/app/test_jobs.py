"""What a worker does, in this process."""

import json
import os
from itertools import pairwise
from pathlib import Path

import pytest

from results.storage import stored_under
from results.views.chains import Chains
from simulator import InputError, Scenario, design, simulate
from simulator.app.charts.designs import Wavelengths
from simulator.app.question import Question
from simulator.app.work import jobs
from simulator.tables.sightings import watched_by
from tests.support.traces import write
from topologies import fence

LINE, LIST = "from,to,km\nSecret,B,5\nB,C,6", "source,target,rate\nSecret,C,1"


def done(job, *arguments):
    return list(job(lambda *_: lambda _: None, *arguments))


def ask(kind, **values):
    return done(jobs.answered, Question(kind, values), "", False)[-1]


@pytest.fixture
def outside(tmp_path, monkeypatch):
    """Results that were made outside the served folder, which is then entered."""
    write("line.csv", LINE)
    write("list.csv", LIST)
    simulate(Scenario(topology="line.csv", requests=99)).save("run", plots=False)
    design("list.csv", topology="line.csv", effort=0).save("design", plots=False)
    (tmp_path / "served").mkdir()
    monkeypatch.chdir("served")
    monkeypatch.setattr(fence, "_folders", [])
    fence.confine_to(Path.cwd())
    write("own.csv", LIST)
    return tmp_path


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        *(("run", {key: "../line.csv"}) for key in ("topology", "matrix", "trace", "services")),
        ("run", {"topology": "../missing.csv"}),
        ("run", {"topology": "link.csv"}),
        ("run", {"topology": "link.csv#Sheet"}),
        ("run", {"holding": "empirical:../line.csv"}),
        ("run", {"arrivals": "table:../line.csv"}),
        ("run", {"grid": "flex", "spans": "5", "modulations": "../line.csv"}),
        ("run", {"grid": "flex", "spans": "5", "transponders": "../line.csv"}),
        ("run", {"file": "../run"}),
        ("run", {"file": "s.toml"}),
        ("run", {"file": "summary.json"}),
        ("sweep", {"vary": ["topology=../line.csv"]}),
        ("design", {"file": "../list.csv"}),
        ("design", {"file": "own.csv", "transponders": "../list.csv"}),
        ("design", {"file": "own.csv", "from": "../design"}),
        ("forecast", {"file": "own.csv", "growth": "9%", "topology": "../line.csv"}),
    ],
    ids=str,
)
def test_nothing_outside_the_folder_is_read(kind, values, outside):
    os.symlink(outside / "line.csv", "link.csv")
    write("s.toml", "topology = '../line.csv'")
    write("summary.json", (outside / "run/summary.json").read_text())
    with pytest.raises(InputError, match="the page reads nothing else"):
        ask(kind, **values)


def test_stored_result_repeats_from_its_own_copies_and_cannot_name_a_table_outside(outside):
    (outside / "run").rename("run")
    assert ask("run", file="run").result.facts["line"]["nodes"][0] == "Secret"
    manifest = json.loads(Path("run/manifest.json").read_text())
    manifest["tables"]["../../line"] = manifest["tables"]["links"]
    write("run/manifest.json", json.dumps(manifest))
    with pytest.raises(InputError) as caught:
        done(jobs.opened, Path("run"))
    assert "Secret" not in str(caught.value)
    os.symlink(outside / "design", "design")
    assert stored_under(Path()) == [Path("run")]


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("run", {"policy": "mine.py:pick"}),
        ("compare", {"policies": "first-fit,mine.py:pick"}),
        ("sweep", {"vary": ["policy=mine.py:pick"]}),
    ],
)
def test_no_code_is_run(kind, values):
    write("mine.py", "open('ran', 'w')\ndef pick(request, channels): ...")
    with pytest.raises(InputError, match=r"mine\.py"):
        ask(kind, **values)
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("kind", "values", "limit"),
    [
        ("run", {"requests": "6e8", "replications": "2"}, "1,000,000,000"),
        ("compare", {"requests": "6e8", "policies": "first-fit,best-fit"}, "1,000,000,000"),
        ("sweep", {"requests": "6e8", "vary": ["load=1,2"]}, "1,000,000,000"),
        ("sweep", {"vary": ["load=1:201:1"]}, "200"),
        ("plan", {"budget": "2e9"}, "1,000,000,000"),
        ("design", {"file": "list.csv", "time_limit": "601"}, "600"),
    ],
)
def test_too_much_work_is_refused(kind, values, limit):
    with pytest.raises(InputError, match=f"past the limit of {limit}"):
        ask(kind, **values)


def test_only_a_steady_run_of_no_set_length_is_sharpened(monkeypatch):
    monkeypatch.setattr(jobs, "_LENGTHS", (100, 1000))

    def lengths(**values):
        answers = done(jobs.sharpened, Question("run", values))
        return [answer.result.facts["requests"] for answer in answers]

    assert lengths() == lengths(replications="2") == [100, 1000]
    assert lengths(requests="70") == [70]
    assert lengths(holding="forever") == [2000]


def test_command_has_each_kind_of_flag():
    values = {"file": "-a b.csv", "between": ["A", "B C"], "gsnr": False, "no_cuts": True}
    assert Question("design", values).command == (
        "wdmline design './-a b.csv' --between A 'B C' --no-gsnr --no-cuts"
    )


def test_columns_are_sighted_also_when_the_table_is_refused():
    seen = {}
    write("list.csv", "Hier,Dort,Rate,Note\nA,B,1,x")
    with watched_by(lambda own: seen.update({c.header: c[1:] for c in own.columns})):
        with pytest.raises(InputError, match="no column"):
            ask("design", file="list.csv")
        assert (seen["Hier"], seen["Rate"]) == ((["A"], None, ""), (["1"], "bandwidth", ""))
        ask("design", file="list.csv", columns="source=Hier,target=Dort")
    assert (seen["Hier"], seen["Note"]) == ((["A"], "source", ""), (["x"], None, "kept as text"))


@pytest.mark.parametrize("name", ["../../up.csv", "C:\\x\\up.csv", "up.csv. "])
def test_upload_stays_in_its_folder_and_replaces_no_other(name):
    uploads = pytest.importorskip("simulator.app.page.uploads")
    (one,), (other,) = uploads.store({name: b"1"}), uploads.store({name: b"2"})
    assert (one.parts[0], len(one.parts), one.name) == ("uploads", 3, "up.csv")
    assert (one.read_bytes(), other.read_bytes()) == (b"1", b"2")


def test_stored_plan_brings_its_question_as_it_does_to_the_command(wdmline, no_yardsticks):
    flags = "--nodes 3 --load 5 --policy first-fit --budget 1e5 --no-plots --json"
    wdmline("plan", flags, "--target-blocking 20% --worst-pair --out old")
    answer = ask("plan", file="old", target_on="bandwidth")
    again = wdmline(answer.question.command.removeprefix("wdmline"), "--no-plots --json").json
    assert answer.result.summary() == again
    assert (again["options"]["target_blocking"], again["options"]["worst_pair"]) == (0.2, False)


def test_labels_of_a_flexible_design_name_its_lightpaths_and_keep_apart():
    types = [{"name": f"T{r}", "rate": r, "width": w} for r, w in ((100, 50), (400, 75))]
    listed = [("A", "B", 400, 2), ("B", "C", 100, 3)]
    made = design(listed, transponders=types, nodes=list("ABC"), spans=80, effort=50)
    axis = Wavelengths(Chains(made)).figure()["layout"]["yaxis"]
    places = made.tables["lightpaths"][["channel", "slots"]].tolist()
    assert {*axis["ticktext"]} <= {f"{low} to {low + slots - 1}" for low, slots in places}
    assert min(above - below for below, above in pairwise(axis["tickvals"])) >= 4
