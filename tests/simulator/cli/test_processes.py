"""The installed command as a real process: signals, a shared folder, and a Dask cluster."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import distributed
import pytest

from tests.support.marks import slow
from tests.support.traces import write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")

BIN = Path(sys.executable).parent
SWEEP = (
    "sweep --nodes 4 --channels 20 --matrix m.csv --requests 12e5 --vary load=20:42:2 --no-plots"
)


@contextlib.contextmanager
def started(program, arguments, **options):
    def default_interrupt():  # a shell's background job inherits an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen(
        [BIN / program, *arguments.split()], text=True, preexec_fn=default_interrupt, **options
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.005)
    pytest.fail("the awaited state never came")


def stored_points():
    return {path: path.stat().st_mtime_ns for path in Path("out/points").glob("*.json")}


@pytest.fixture
def expected_csv(wdmline):
    write("m.csv", "source,target,demand\n0,3,1\n1,2,2")
    assert wdmline(SWEEP, "--out reference").code == 0
    return Path("reference/sweep.csv").read_bytes()


def test_ctrl_c_leaves_no_half_written_file():
    with started("wdmline", "run --requests 1e10 --log-requests --out out") as process:
        wait_for(lambda: any(path.stat().st_size for path in Path().glob("out/*/requests.csv")))
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=30)[1].split()[-1], process.returncode) == (
            "interrupted",
            130,
        )
    assert list(Path().iterdir()) == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("stop", ["SIGINT", slow("SIGKILL")])
def test_stopped_sweep_resumes_and_repeats_no_point(wdmline, expected_csv, stop):
    with started("wdmline", f"{SWEEP} --out out --jobs 2") as process:
        wait_for(lambda: len(stored_points()) >= 2)
        process.send_signal(getattr(signal, stop))
        process.communicate(timeout=30)  # returns once no worker holds the pipes either
    finished = stored_points()
    assert len(finished) < 12
    assert wdmline(SWEEP, "--out out").code == 0
    assert finished.items() <= stored_points().items()
    assert Path("out/sweep.csv").read_bytes() == expected_csv


@pytest.mark.exhaustive
def test_dask_sweep_survives_a_killed_worker_and_needs_no_shared_files(expected_csv):
    Path("elsewhere").mkdir()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": "elsewhere"}
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    with contextlib.ExitStack() as stack:
        stack.enter_context(
            started("dask", f"scheduler {local} --port 0 --scheduler-file s.json", **quiet)
        )
        wait_for(
            lambda: any(
                p.read_text().rstrip().endswith("}") for p in Path("elsewhere").glob("s.json")
            )
        )
        address = json.loads(Path("elsewhere/s.json").read_text())["address"]
        workers = [
            stack.enter_context(
                started("dask", f"worker {address} {local} --nthreads 1 --no-nanny", **quiet)
            )
            for _ in range(2)
        ]

        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        process = stack.enter_context(
            started("wdmline", f"{SWEEP} --out out --scheduler {address}")
        )
        wait_for(Path("out/sweep.json").exists)
        Path("m.csv").unlink()  # the client has read it, and no worker can
        wait_for(stored_points)
        workers[0].kill()
        assert len(stored_points()) < 12
        assert process.wait(90) == 0, process.stderr.read()
    assert Path("out/sweep.csv").read_bytes() == expected_csv


def test_users_own_results_folder_and_a_narrow_console_do_no_harm():
    Path("results").mkdir()
    write("results/notes.txt", "mine")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with started(
        "wdmline", "run --nodes Köln,Bonn --requests 100 --no-plots", env=environment
    ) as process:
        assert "Bonn" in process.communicate()[0]
    subprocess.run([sys.executable, "-c", "from results import load"], check=True)


@pytest.mark.exhaustive
def test_pictures_from_the_second_process_are_those_of_the_command_itself(wdmline):
    flags = "run --nodes 4 --requests 300 --format png,svg --out"
    assert wdmline(flags, "own").code == 0
    probe = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    probe += "from simulator.cli.entry import start; start()"
    printed = subprocess.check_output(
        [sys.executable, "-c", probe, *flags.split(), "two"], text=True
    )
    assert sorted(os.listdir("two")) == sorted(os.listdir("own"))
    for file in Path("own").glob("*.*"):
        if file.suffix != ".svg":  # its ids follow what matplotlib has drawn before
            assert Path("two", file.name).read_bytes() == file.read_bytes()
    assert "numba.np.linalg" not in printed.split(), "a cached kernel needs no compiler"
    if sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1:
        assert "matplotlib" not in printed.split()


@pytest.mark.exhaustive
def test_what_matplotlib_says_in_the_second_process_is_not_lost():
    write("matplotlibrc", "font.family: No Such Font")
    with started("wdmline", "run --nodes 4 --requests 300 --out out") as process:
        assert "No Such Font" in process.communicate()[1]
    assert Path("out/channels.png").exists()
