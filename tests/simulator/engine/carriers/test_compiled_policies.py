import json
from pathlib import Path

import numba
import numpy as np
import pytest

from simulator import InputError, PolicyError, Scenario, Simulation, compiled_policy, simulate
from simulator.compiled.user_code import fingerprint
from tests.support.marks import slow
from tests.support.traces import channels_of, write

CLASSES = {"gold": {"load": 20}, "plain": {"load": 150}}


def spare(channels, channel):
    return channels.free[:, channel - 1].sum()


def uses_everything(request, channels):
    """A long holding time tells it which channel to return."""
    if request.holding > 900:
        return channels.fitting(request)[900]
    if request.holding > 50:
        return int(request.holding) - 100
    fitting = channels.fitting(request)
    if not len(fitting) or (request.service != "gold" and int(request.time * 100) % 20 == 0):
        return None
    if request.holding < 0.2:
        return fitting[-1]
    if len(channels.in_use()) % 2:
        return fitting[np.argmin(channels.room(request)[fitting - 1])]
    best = fitting[0]
    for channel in fitting:
        if spare(channels, channel) + channels.slots(request) < spare(channels, best) - 1e-7:
            best = channel
    return best


COMPILED = compiled_policy(uses_everything)
FIXED = {"nodes": 5, "classes": CLASSES, "requests": 1500, "warmup": 1}
FLEX = {"nodes": 5, "spans": 400, "grid": "flex", "slots": 40, "fibers": 2, "load": 9}


@pytest.mark.exhaustive
@pytest.mark.parametrize("values", [FIXED, slow(FLEX | {"requests": 1000})], ids=["fixed", "flex"])
def test_compiled_policy_gives_the_result_of_the_plain_one(values):
    plain, fast = (channels_of(Scenario(**values, policy=p)) for p in (uses_everything, COMPILED))
    assert fast == plain
    assert max(filter(None, fast)) > 64
    assert None in fast


@pytest.mark.exhaustive
@pytest.mark.parametrize("policy", [uses_everything, COMPILED], ids=["plain", "compiled"])
@pytest.mark.parametrize(
    ("values", "choice", "message"),
    [
        (FIXED, 0, "numbered 1 to"),
        (FIXED, -7, "numbered 1 to"),
        (FIXED, 1, "only 0 free"),
        slow(FLEX, 81, "numbered 1 to 80"),
        slow(FLEX, 2, "not all of the 2 slots"),
        slow(FLEX, 40, "edge of the band"),
    ],
)
def test_bad_choice_raises_and_corrupts_nothing(policy, values, choice, message):
    simulation = Simulation(Scenario(**values, policy=policy, until=50), traffic=False)
    service = "gold" if "classes" in values else None
    assert simulation.offer(0, 2, 1, 101, service) == 1
    load = simulation.link_load.tolist()
    with pytest.raises(PolicyError, match=message):
        simulation.offer(1, 3, 1, 100 + choice, service)
    assert (simulation.link_load.tolist(), simulation.connections) == (load, 1)
    assert simulation.offer(1, 3, 1, 170, service) == 70


def test_code_that_cannot_be_compiled_is_named_by_its_line():
    @compiled_policy
    def clever(request, channels):
        first = channels.fitting(request)[0]
        return json.loads(str(first))

    with pytest.raises(PolicyError) as caught:
        simulate(Scenario(policy=clever))
    assert f"line {clever.__code__.co_firstlineno + 3}: return json.loads" in str(caught.value)
    assert len(str(caught.value)) < 450
    with pytest.raises(PolicyError, match="returns float64"):
        simulate(Scenario(policy=numba.njit(lambda request, channels: 1.5)))


def test_fingerprint_moves_with_code_globals_helpers_and_arrays():
    def policy_of(source, **names):
        exec(f"def helper(): return A[0]\ndef policy(r, c): return {source}", names)
        return fingerprint(names["policy"])

    variants = [("helper() + B", [1], 1), ("helper() - B", [1], 1), ("helper() + B", [2], 1)]
    prints = [policy_of(s, A=np.array(a), B=b) for s, a, b in [*variants, ("helper() + B", [1], 2)]]
    assert len(set(prints)) == 4
    assert policy_of("helper() + B", A=np.array([1]), B=1) == prints[0]


SOURCE = """
def mine(request, channels):
    fitting = channels.fitting(request)
    return fitting[0] if len(fitting) else None
"""
QUICK = "--nodes 4 --channels 3 --load 4 --requests 300 --no-plots --json --jobs 1"


def test_command_loads_a_policy_and_sees_every_edit(wdmline):
    write("my.py", SOURCE)
    compared = wdmline("compare --policies first-fit,my.py:mine", QUICK).json
    assert compared["differences"]["my.py:mine"]["blocking"]["mean"] == 0
    command = ("sweep --policies first-fit,my.py:mine --vary seed=1 --out s", QUICK)
    assert wdmline(*command).json["points"][1]["blocked"] < 300
    write("my.py", SOURCE.replace("fitting[0]", "None      "))
    assert wdmline(*command).json["points"][1]["blocked"] == 300
    assert wdmline("sweep s --out t").code == 2


def test_no_file_makes_code_run(wdmline):
    write("my.py", SOURCE + "open('ran', 'w').close()")
    first = wdmline("run --policy my.py:mine --out a", QUICK).json
    write("my.py", SOURCE + "open('ran again', 'w').close()")
    write("s.toml", 'policy = "my.py:mine"')
    for words in ("run a", "run s.toml", "plan a", "compare s.toml", "run a --policy first-fit"):
        outcome = wdmline(words)
        assert (outcome.code, "--policy my.py:mine" in outcome.err) == (2, True)
    with pytest.raises(InputError, match="only from the command line"):
        Scenario(policy="my.py:mine")
    assert not Path("ran again").exists()
    assert wdmline("run a --policy my.py:mine --no-plots --json").json == first


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (SOURCE, "my.py:mien", "Did you mean 'mine'"),
        (SOURCE, "my.py", "my.py:NAME"),
        (SOURCE, "other.py:mine", "cannot read other.py"),
        ("\ndef mine(:", "my.py:mine", "my.py, line 2: SyntaxError"),
        ("\n\n1 / 0", "my.py:mine", "my.py, line 3: ZeroDivisionError"),
    ],
)
def test_policy_file_that_cannot_be_loaded_is_refused(wdmline, source, name, message):
    write("my.py", source)
    outcome = wdmline("run --policy", name)
    assert (outcome.code, message in outcome.err) == (2, True)


@pytest.mark.exhaustive
def test_policy_that_raises_is_named_as_the_cause():
    simulation = Simulation(Scenario(**FIXED, policy=COMPILED, until=50), traffic=False)
    with pytest.raises(IndexError, match="The policy raised this"):
        simulation.offer(0, 2, 1, 999, "gold")
