import json
import shlex
import shutil
from pathlib import Path

import pytest

from results.command import repeat_command
from tests.support.traces import ROOT, read_rows, write

TRACE = ROOT / "examples" / "data" / "trace.csv"
QUICK = "--requests 2000 --no-plots"


def test_run_prints_and_stores_the_same_strict_json(wdmline):
    summary = wdmline(
        "run --nodes 6 --channels 4 --load 10 --requests 2e4 --json --format svg,pdf,png"
    ).json
    (folder,) = Path("runs").iterdir()
    assert json.loads((folder / "summary.json").read_text()) == summary
    assert (summary["format"], summary["requests"], summary["scenario"]["nodes"]) == (1, 20_000, 6)
    for metric in ("blocking", "bandwidth_blocking", "utilization", "channels_used", "lower_bound"):
        assert summary[metric]["low"] < summary[metric]["mean"] < summary[metric]["high"]
    assert list(read_rows(folder / "timeline.csv")[0])[:2] == ["time", "channels_used"]
    for name in ("channels", "utilization", "link_load", "connections"):
        starts = [(folder / f"{name}.{kind}").read_bytes()[:4] for kind in ("png", "svg", "pdf")]
        assert starts == [b"\x89PNG", b"<?xm", b"%PDF"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("run --bandwidth fixed:0", "--bandwidth"),
        ("run --bandwidth fixed:-1", "above 0"),
        ("run --bandwidth fixed:nan", "not a finite number"),
        ("run --bandwidth uniform:0:2", "above the capacity"),
        ("run --policy frist-fit", "Did you mean 'first-fit'"),
        ("run --load abc", "--load"),
        ("run --format gif", "--format"),
        ("run --trace missing.csv", "missing.csv: there is no such file"),
        ("run --trace t.csv --nodes 3", "t.csv, row 2, column 'target': unknown node '3'"),
        ("run --trace t.csv", "row 3, column 'target': source and target are the same"),
        ("run s.toml", "s.toml: unknown key 'chanels'. Did you mean 'channels'"),
        ("run t.csv", "not a valid TOML"),
        ("run --out t.csv", "is a file"),
        ("run --out t.csv/inside", "cannot write"),
        ("compare --policies first-fit --time-limit -1", "--time-limit"),
        ("sweep", "--vary"),
        ("sweep --vary load", "key=a,b,c"),
        ("plan --find fibers", "--find"),
        ("color t.csv --out colors", "t.csv, row 3"),
        ("report .", "no finished wdmline result"),
    ],
)
def test_bad_input_exits_with_2_and_one_message_and_writes_nothing(wdmline, flags, cause):
    write("t.csv", "time,src,target,bandwidth\n0,0,3,1\n1,2,2,1\n".replace("time", "t"))
    write("s.toml", "chanels = 4")
    outcome = wdmline(flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    assert len(outcome.err.splitlines()) == 1
    assert sorted(path.name for path in Path().iterdir()) == ["s.toml", "t.csv"]


def test_flags_override_the_scenario_file(wdmline):
    write("s.toml", "nodes = 5\nload = 7\nseed = 3")
    scenario = wdmline("run s.toml --rate 2 --seed 4 --json", QUICK).json["scenario"]
    assert [scenario[key] for key in ("nodes", "load", "rate", "seed")] == [5, None, 2, 4]


def test_folder_is_replaced_only_when_asked_and_keeps_the_users_files(wdmline):
    assert wdmline("run --out out --log-requests", QUICK).code == 0
    write("out/notes.txt", "mine")
    refused = wdmline("run --out out --seed 2", QUICK)
    assert (refused.code, "--force" in refused.err) == (2, True)
    assert wdmline("run --out out --seed 2 --force", QUICK).code == 0
    assert Path("out/notes.txt").read_text() == "mine"
    assert not Path("out/requests.csv").exists()


def test_replacing_a_folder_spares_the_log_that_it_replays(wdmline):
    wdmline("run --out out --log-requests", QUICK)
    assert wdmline("run --out out --force --trace out/requests.csv --no-plots").code == 0
    assert Path("out/requests.csv").exists()


def test_stored_run_repeats_exactly_even_after_its_input_changed(wdmline):
    shutil.copy(TRACE, "t.csv")
    first = wdmline("run --trace t.csv --nodes 5 --out out --no-plots --json").json
    assert wdmline("run out/summary.json --no-plots --json").json == first
    write("t.csv", "time,source,target,bandwidth\n0,0,1,1")
    assert wdmline("run out --no-plots --json").json["channels_used"] == first["channels_used"]
    shutil.rmtree("out/inputs")
    assert "has changed" in wdmline("run out/summary.json").err


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "command",
    [
        "run --nodes A,=B,Köln --spans 1.5,2 --channels 2 --fibers 2 "
        "--capacity 2500M --rate 3 --warmup 0 --requests 500",
        f"run {ROOT / 'examples' / 'regional_wdm.toml'} --requests 500 --policy first-fit",
        "run --nodes 3 --load 3 --until 30",
        "compare --policies first-fit,guarded --holding forever --requests 30 --time-limit 0",
        "plan --nodes 3 --channels 2 --find load --budget 1e5",
        "sweep --vary holding.mean=1,2 --vary policy=first-fit,adamy-erlebach "
        "--requests 500 --warmup 0",
        "plan --nodes 3 --load 3 --target-blocking 5% --growth 600% --years 1 "
        "--worst-pair --budget 1e6",
        f"color {TRACE.with_name('jobs.csv')} --capacity 32 --closed",
    ],
)
def test_summary_and_the_command_in_the_report_repeat_the_result(wdmline, command, monkeypatch):
    first = wdmline(command, "--out out --no-plots --json").json
    monkeypatch.chdir("out")
    assert wdmline(shlex.split(repeat_command(first))[1:], "--no-plots --json").json == first
    if first["kind"] != "color":
        assert wdmline(first["kind"], "summary.json --no-plots --json --out again").json == first


def test_flag_overrides_a_stored_plans_option_and_keeps_the_others(wdmline):
    wdmline("plan --nodes 2 --load 3 --target-blocking 20% --wavelengths 2 --no-plots --out a")
    options = wdmline("plan a --target-blocking 5% --no-plots --json").json["options"]
    assert (options["target_blocking"], options["wavelengths"]) == (0.05, 2)


def test_stored_warm_up_that_no_longer_fits_the_traffic_is_pointed_out(wdmline):
    wdmline("run --out a", QUICK)
    assert "still filling" not in wdmline("run a --holding exponential:2", QUICK).err
    assert "--warmup auto takes 2000" in wdmline("run a --holding exponential:100", QUICK).err


def test_color_prints_the_assignment_and_writes_only_when_asked(wdmline):
    write("i.csv", "start,end,bandwidth\n0,2,1\n1,3,1\n2,4,1\n")
    summary = wdmline("color i.csv --policy offline --json").json
    assert [summary[key] for key in ("colors", "lower_bound", "optimal", "assignment")] == [
        2,
        2,
        True,
        [1, 2, 1],
    ]
    assert not Path("runs").exists()
    wdmline("color i.csv --policy first-fit --closed --out out")
    assert [row["color"] for row in read_rows("out/assignment.csv")] == ["1", "2", "3"]
    assert Path("out/assignment.png").exists()


def test_sweep_with_a_failed_point_exits_with_1_and_the_same_command_finds_its_folder(wdmline):
    outcome = wdmline("sweep --vary bandwidth=fixed:1,fixed:2", QUICK)
    assert (outcome.code, "bandwidth=fixed:2 failed" in outcome.err) == (1, True)
    assert (
        "1 of 2 points are stored" in wdmline("sweep --vary bandwidth=fixed:1,fixed:2", QUICK).err
    )


def test_compare_logs_each_policy(wdmline):
    wdmline("compare --policies first-fit,adamy-erlebach --log-requests --out out", QUICK)
    logs = [read_rows(f"out/requests-{name}.csv") for name in ("first-fit", "adamy-erlebach")]
    assert [row["time"] for row in logs[0]] == [row["time"] for row in logs[1]]
    assert logs[0] != logs[1]


def test_force_never_replaces_an_input_with_a_table(wdmline):
    write("links.csv", "source,target\nA,B")
    assert "its own input" in wdmline("run --topology links.csv --out . --force", QUICK).err
    assert Path("links.csv").read_text() == "source,target\nA,B"
