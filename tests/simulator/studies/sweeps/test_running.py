import errno
import multiprocessing
import os
import stat
import subprocess
import sys
import threading
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from results.folder import OutputFolder
from simulator import InputError, OutputError, Scenario, simulate, sweep
from simulator.studies.sweeps import point_store, running
from tests.support.traces import write

BASE = {"nodes": 5, "channels": 8, "requests": 3000}
VARY = {"load": "10:30:10"}


def stored_sweep(vary=VARY, force=False, **changes):
    return sweep(Scenario(**BASE | changes), vary, out="out", plots=False, force=force)


@pytest.fixture
def simulated(monkeypatch):
    """The loads of the points that were really simulated."""
    loads, run_point = [], running.run_point

    def noting(setup, *rest):
        loads.append(setup.context.load)
        return run_point(setup, *rest)

    monkeypatch.setattr(running, "run_point", noting)
    monkeypatch.setattr(
        running, "can_fork", lambda _: False
    )  # a fork would note them in its own copy
    return loads


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"lod": "1"}, "Did you mean 'load'"),
        ({"policy": "first-fit,frist"}, "unknown policy"),
        ({"load": "5,-1"}, "--vary load: must be above 0"),
        ({"load": "1:5"}, "start:stop:step"),
        ({"load": "1:5:0"}, "never leads"),
        ({"load": "1,1"}, "each given once"),
        ({"holding.tail": "1"}, "no parameter 'tail'"),
        ({"load": "1:1e12:1"}, "limit of 10,000"),
        ({"load": "1:200:1", "seed": "1:200:1"}, "limit of 10,000"),
        ({"bandwidth": "fixed:2,fixed:3"}, "above the capacity"),
    ],
)
def test_bad_grid_is_refused_before_anything_is_written(vary, cause):
    with pytest.raises(InputError, match=cause):
        stored_sweep(vary)
    assert not Path("out").exists()


def test_each_point_is_the_run_of_its_scenario():
    scenario = Scenario(
        **BASE, holding="pareto:1:3", classes={"a.b": {"load": 3}, "c": {"load": 9}}, replications=2
    )
    vary = {"holding.shape": [2.5, 4], "classes.a.b.load": [1], "classes.c.bandwidth.high": [0.5]}
    point = sweep(scenario, vary).summary()["points"][1]
    classes = {"a.b": {"load": 1}, "c": {"load": 9, "bandwidth": "uniform:high=0.5"}}
    assert point.pop("values") == dict(zip(vary, [4, 1, 0.5], strict=True))
    assert (
        point
        == simulate(scenario.replace(holding="pareto:mean=1:shape=4", classes=classes)).summary()
    )


def test_csv_is_tidy():
    result = stored_sweep(VARY | {"policy": "first-fit,adamy-erlebach"})
    table = pd.read_csv("out/sweep.csv")
    assert table[["load", "policy"]].values.tolist()[:3] == [
        [10, "first-fit"],
        [10, "adamy-erlebach"],
        [20, "first-fit"],
    ]
    assert table["blocking_low"].tolist() == pytest.approx(
        [point["blocking"]["low"] for point in result.summary()["points"]], rel=1e-12
    )


@pytest.mark.exhaustive
def test_result_is_the_same_for_every_executor():
    scenario = Scenario(**BASE, replications=2)
    alone = sweep(scenario.replace(jobs=1), VARY).summary()
    assert sweep(scenario.replace(jobs=7), VARY).summary() == alone
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert sweep(scenario, VARY, executor=pool).summary() == alone


def test_failing_points_are_reported_and_the_others_kept():
    def broken(request, channels):
        return 1 / 0

    result = stored_sweep({"policy": ["first-fit", broken], "bandwidth": "fixed:2,fixed:1"})
    assert len(pd.read_csv("out/sweep.csv")) == 1
    errors = [failure["error"] for failure in result.failed]
    assert ["above the capacity" in error for error in errors] == [True, True, False]
    assert "ZeroDivisionError" in errors[2]


def test_full_disk_loses_no_finished_point(monkeypatch, simulated):
    sync, calls = os.fsync, []

    def filling(descriptor):
        calls.extend([descriptor] * stat.S_ISREG(os.fstat(descriptor).st_mode))
        if len(calls) > 3:  # the marker and two points fit
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        with pytest.raises(OutputError, match="No space left"):
            stored_sweep(jobs=1)
    simulated.clear()
    assert stored_sweep().summary() == sweep(Scenario(**BASE), VARY).summary()
    assert len(simulated) == 1 + 3


def test_wider_grid_and_damaged_point_redo_only_what_is_missing(simulated):
    stored_sweep({"load": [10]})
    next(Path("out/points").iterdir()).write_text('{"format": 1, "summ')
    stored_sweep({"load": [10, 20]})
    stored_sweep()
    assert sorted(simulated) == [10, 10, 20, 30]


def test_points_of_another_build_are_not_mixed_in(monkeypatch, simulated):
    stored_sweep()
    monkeypatch.setattr(point_store, "code_digest", lambda: "another")
    stored_sweep()
    assert len(simulated) == 6


def test_changed_scenario_or_input_is_never_mixed_with_stored_points():
    matrix = write("m.csv", "source,target,demand\n0,1,1")
    stored_sweep(matrix=matrix)
    before = Path("out/sweep.csv").read_bytes()
    with pytest.raises(OutputError, match=r"another sweep.*--force"):
        stored_sweep(matrix=matrix, seed=2)
    write("m.csv", "source,target,demand\n0,4,1")
    with pytest.raises(OutputError, match="another sweep"):
        stored_sweep(matrix=matrix)
    assert Path("out/sweep.csv").read_bytes() == before
    stored_sweep(matrix=matrix, force=True)
    assert Path("out/sweep.csv").read_bytes() != before
    assert len(list(Path("out/points").iterdir())) == 3


def test_second_command_on_a_folder_is_turned_away():
    with OutputFolder(Path("out")), pytest.raises(OutputError, match="another wdmline command"):
        stored_sweep(force=True)


def test_lost_executor_stops_the_sweep_and_blames_no_point():
    class Lost(Executor):
        def submit(self, *_):
            future = Future()
            future.set_exception(CancelledError())
            return future

    with pytest.raises(CancelledError):
        sweep(Scenario(**BASE), VARY, executor=Lost())


@pytest.mark.skipif(not running.can_fork(True), reason="needs worker processes")
def test_killed_worker_stops_the_sweep_with_advice():
    """In a new process, since a thread that another test left would keep this one from forking."""
    code = (
        "import multiprocessing, os; from simulator import *\n"
        "scenario = Scenario(policy=lambda *_: os._exit(1), jobs=2)\n"
        "try: sweep(scenario, {'load': [1, 2]}, out='out')\n"
        "except WdmlineError as error: print(error, multiprocessing.active_children())"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).endswith(b"fewer --jobs []\n")


def test_library_does_not_fork_beside_its_callers_threads():
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    try:
        assert not running.can_fork(own_process=False)
    finally:
        done.set()


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("given", "vary"),
    [
        ({}, {"moves": "0,1,2"}),
        ({}, {"switches": "none,2,all"}),
        ({"switches": "all", "channels": 4, "fibers": 2}, {"switching": "channel,fiber"}),
    ],
)
def test_pooled_is_flat_over_changes_of_channel(given, vary):
    scenario = Scenario(**BASE | given, load=18, jobs=1)
    result = sweep(scenario, vary, policies="first-fit,pooled")
    assert (result.failed, result.warnings) == ([], [])
    blocked = result.sweep["blocked"].reshape(2, -1)
    alone = simulate(Scenario(**BASE, load=18, policy="pooled")).summary()["blocked"]
    assert set(blocked[1]) == {alone}
    assert len(set(blocked[0])) > 1


def test_pooled_alone_is_warned_of_what_leaves_it_flat():
    result = sweep(Scenario(**BASE, policy="pooled", jobs=1), {"moves": "1,2"})
    assert result.failed == []
    assert "--moves has no effect: pooled assigns no channels" in result.warnings
