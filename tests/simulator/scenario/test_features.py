"""Each pair of features runs and has its effect, or is refused or warned of as the table says."""

import itertools
import json
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

from simulator import (
    InputError,
    Scenario,
    Simulation,
    compare,
    design,
    forecast,
    plan,
    simulate,
    sweep,
)
from simulator.rl import ChannelEnv
from simulator.scenario.features import FEATURES
from simulator.scenario.fields import flag
from simulator.scenario.rules import Verdict
from tests.support import released
from tests.support.physics import HAS_GNPY
from tests.support.traces import ROOT, random_trace, write, write_trace
from traffic_models import Arrivals


def in_turn(request, channels):
    fitting = channels.fitting(request)
    return int(fitting[request.id % len(fitting)]) if len(fitting) else None


@dataclass(frozen=True)
class InPairs(Arrivals):
    def gaps(self, rng, rate):
        while True:
            yield rng.exponential(2 / rate, 100) * (np.arange(100) % 2)


@dataclass
class Sample:
    """One use of a feature. Two that set the same key are alternatives, and make no pair."""

    values: dict
    beside: tuple = ()  # the features without which it does nothing
    base: dict = field(default_factory=dict)  # what it changes in BASE; None drops a value
    brings: dict = field(default_factory=dict)  # likewise, but gone when the feature is left out
    named: str = ""  # in a refusal, if not by the feature's name


#: A line that blocks enough for every feature to show, under the policy that most tests compile.
BASE = {
    "nodes": 6,
    "spans": 100,
    "channels": 5,
    "load": 12,
    "requests": 1000,
    "policy": "first-fit",
    "jobs": 1,
}
PLAN, DESIGN = {"command": "plan"}, {"command": "design"}
MODES = "rate,width,reach,xt,osnr,baud\n100,50,900,-18,12,32\n400,100,900,-21,22,32"
SIMULATED, DESIGNED = "types in a simulation", "a design's folder"
#: A new feature fails here until it has a sample.
SAMPLES = {
    **{name: Sample({"command": name}) for name in ("run", "compare", "sweep", "plan", "design")},
    "forecast": Sample({"command": "forecast"}),
    "Simulation": Sample({"command": "Simulation"}),
    "ChannelEnv": Sample({"command": "ChannelEnv", "policy": None}),  # the agent is the policy
    "--channels": Sample({"channels": 4}),
    "unlimited channels": Sample({"channels": None, "slots": None}),
    "--fibers": Sample({"fibers": 2}, base={"channels": 3}),
    "--capacity": Sample({"capacity": 2}),
    "--grid": Sample({"grid": "50GHz"}),
    "--first-channel": Sample({"first_channel": "C30"}, ("--grid",)),
    "--grid flex": Sample({"grid": "flex", "slots": 48}, brings={"channels": None}),
    "--crosstalk": Sample({"crosstalk": -44}, ("--grid flex", "--cores"), {"guard_slots": 5}),
    "--cores": Sample({"cores": 4}, base={"channels": 3, "load": 24}),
    "a flag for slots": Sample({"guard_slots": 2}, ("--grid flex",), named="--guard-slots"),
    "--gsnr": Sample({"gsnr": True}, ("--transponders",)),
    "a flag for GSNR": Sample({"margin": 0}, ("--transponders", "--gsnr"), named="--margin"),
    "--services": Sample({"services": "services.csv"}),
    DESIGNED: Sample({"services": "design"}),
    "--switches": Sample({"switches": "2,3"}),
    "--moves": Sample({"moves": 2}),
    "--switching fiber": Sample({"switching": "fiber"}, ("--switches", "--fibers")),
    "--trace": Sample({"trace": "trace.csv"}, base={"load": None, "requests": None}),
    "--load": Sample({"load": 15}),
    "--rate": Sample({"rate": 15}, base={"load": None}),
    "--holding forever": Sample(
        {"holding": "forever"}, base={"load": None, "requests": 40, "nodes": 9}
    ),
    "a varying rate": Sample({"arrivals": "daily"}, named="--arrivals"),
    "arrivals in Python": Sample({"arrivals": InPairs()}, named="arrivals"),
    "a traffic model": Sample({"pairs": "decay"}, named="--pairs"),
    "classes": Sample({"classes": {"a": {"rate": 1}, "b": {"rate": 2, "pairs": "hub:1"}}}),
    "a policy in Python": Sample({"policy": in_turn}),
    "a policy with groups": Sample({"policy": "adamy-erlebach"}, named="adamy-erlebach"),
    "a greedy policy for channels": Sample({"policy": "most-used"}, named="most-used"),
    "a policy for slots only": Sample({"policy": "exact-fit"}, ("--grid flex",), named="exact-fit"),
    "random-fit": Sample({"policy": "random-fit"}),
    "pooled": Sample({"policy": "pooled"}),
    "--requests": Sample({"requests": 150}),
    "--until": Sample({"until": 30}, base={"requests": None}),
    "--warmup": Sample({"warmup": 7}),
    "--precision": Sample({"precision": 0.05}),
    "--splitting": Sample({"splitting": True}),
    "--replications": Sample({"replications": 2}),
    "--log-requests": Sample({"log_requests": True}),
    "--find load": Sample({"find": "load"}, base=PLAN),
    "--growth": Sample({"growth": 0.5}, base=PLAN, brings={"years": 1}),
    "--years": Sample({"years": 2}, ("--growth",)),
    "--wavelengths": Sample({"wavelengths": 2}, base=PLAN),
    "--place-switches": Sample({"place_switches": 1}, base=PLAN),
    "--transponders": Sample({"transponders": "types.csv"}, base=DESIGN | {"grid": "cwdm"}),
    SIMULATED: Sample({"transponders": "modes.csv"}, ("--grid flex",), named="--transponders"),
    "--modulations": Sample({"modulations": "QPSK:2"}, ("--grid flex",)),
    "--switch-cost": Sample({"switch_cost": 0.5}, ("--switches", "--transponders")),
    "--channel-cost": Sample({"channel_cost": 3}, base=DESIGN),
}
FLAGS = released.flags()
RULES = [(name, rule) for name, feature in FEATURES.by_name.items() for rule in feature.rules]


def with_companions(pair, without=None):
    """Return the pair after what its features need beside them, less what the pair replaces."""
    taken = {key for name in pair if name != without for key in SAMPLES[name].values}
    beside = [other for name in pair for other in SAMPLES[name].beside]
    return [*(other for other in beside if taken.isdisjoint(SAMPLES[other].values)), *pair]


def values_of(names, without=None):
    """Return BASE with these features. One that is left `without` keeps its changes to the base."""
    changes = [item for name in names for item in SAMPLES[name].base.items()]
    changes += [item for name in names if name != without for item in SAMPLES[name].brings.items()]
    values = BASE | {"command": "run"} | dict(sorted(changes, key=lambda item: item[1] is None))
    for name in names:
        values |= {} if name == without else SAMPLES[name].values
    return {key: value for key, value in values.items() if value is not None}


def applying(names, *verdicts, without=None):
    """Return the pairs among `names`, and their command, to which a rule of that kind applies."""
    used = {*names, values_of(names)["command"], *["--grid"] * ("--grid flex" in names)}
    used.discard(without)
    used |= {"a traffic model"} if "arrivals in Python" in used else set()
    used |= {"--services"} if DESIGNED in used else set()
    if used & {SIMULATED, "--transponders"}:
        used = (used | {SIMULATED, "--transponders"}) - {
            SIMULATED * bool(used & {"design", "forecast"})
        }
    if SIMULATED in used and not values_of(names).keys() & {"grid", "channels"}:
        used = used - {"unlimited channels"} | {"--grid flex"}
    return [
        (name, other)
        for name, rule in RULES
        if name in used and rule.verdict in verdicts and used.isdisjoint(rule.unless)
        for other in rule.others
        if (other in used) != (rule.verdict == Verdict.NEEDS)
    ]


def lacking(names):
    """Return the samples' keys that their command does not take."""
    command = values_of(names)["command"]
    taken = {*FLAGS.get(command, map(flag, Scenario.model_fields)), "--command"}
    taken |= {"--classes"} if "--trace" in taken else set()  # in a scenario file
    keys = [k for name in names for k, v in SAMPLES[name].values.items() if v is not None]
    return [key for key in keys if flag(key) not in taken]


def pairs():
    for pair in itertools.combinations(SAMPLES, 2):
        names = with_companions(pair)
        if SAMPLES[pair[0]].values.keys() & SAMPLES[pair[1]].values.keys():
            continue
        if lacking(names) and values_of(names)["command"] not in FLAGS:
            continue  # a class of the library takes a scenario, and nothing else
        runs = not lacking(names) and not applying(names, Verdict.REFUSED, Verdict.NEEDS)
        yield pytest.param(pair, id=" + ".join(pair), marks=[pytest.mark.exhaustive] * runs)


def played(scenario):
    env = ChannelEnv(scenario)
    env.reset()
    while env.request:
        env.step(env.action_masks().argmax())
    return env.result()


def result_of(values):
    command, log = values.pop("command"), values.pop("log_requests", None)
    own = {key: values.pop(key) for key in values.keys() - Scenario.model_fields.keys()}
    if command in ("design", "forecast"):
        own |= {key: value for key, value in values.items() if flag(key) in FLAGS[command]}
        if command == "forecast":
            own = {"growth": 0.3, "futures": 10, "as_of": "2024-06-30"} | own
        return {"design": design, "forecast": forecast}[command]("services.csv", effort=100, **own)
    scenario = Scenario(**values)
    return {
        "run": lambda: simulate(scenario, log_requests=log and "requests.csv"),
        "compare": lambda: compare(scenario, [scenario.policy], log_requests=log and "."),
        "sweep": lambda: sweep(scenario, {"seed": [1]}),
        "plan": lambda: plan(scenario, 0.05, budget=1e5, **own),
        "Simulation": lambda: Simulation(scenario).run(),
        "ChannelEnv": lambda: played(scenario),
    }[command]()


def findings(result):
    """Return what was found, and nothing that only repeats what was asked."""
    summary = result.summary()
    runs = [*summary.get("policies", {}).values(), *summary.get("points", []), summary]
    keys = ("blocking", "duration", "channels_used", "utilization", "channels", "ports")
    keys += (
        "fibers",
        "installed",
        "years",
        "placement",
        "simulated_requests",
        "cost",
        "design",
    )
    labels = [summary["units"]["bandwidth"], summary["line"]["first_thz"]]
    room = summary["line"]["channels"] if summary["kind"] in ("design", "forecast") else None
    figures = [[run.get(key) for key in keys] + list(run.get("formats", ())) for run in runs]
    if summary["kind"] == "run" and "channels" in result.tables:
        figures += result.channels["utilization"].round(9).tolist()
    return figures, labels, room


@pytest.fixture(scope="module")
def outcome():
    """Return the findings and the warnings of some values. Many pairs share a run."""
    known = {}

    def run(values):
        key = json.dumps(values, sort_keys=True, default=repr)
        if key not in known:
            result = result_of(values)
            logged = [path.unlink() for path in Path().glob("requests*.csv")]
            known[key] = (findings(result), len(logged)), result.warnings
        return known[key]

    return run


@pytest.mark.parametrize("pair", list(pairs()))
def test_pair_has_its_effect_or_is_refused_or_warned_of_by_name(pair, outcome, wdmline):
    names = with_companions(pair)
    values = values_of(names)
    if unknown := lacking(names):
        refused = wdmline([values["command"], flag(unknown[0]), "1"])
        assert (refused.code, f"No such option: {flag(unknown[0])}" in refused.err) == (2, True)
        return
    write("services.csv", "from,to,rate\n0,3,0.75\n1,5,0.5\n2,4,0.75\n0,2,0.5\n2,3,0.5")
    write("types.csv", "rate,width,price,reach,osnr,baud\n2,50,7,900,23,32")
    if DESIGNED in names:
        line = {"nodes": values["nodes"], "spans": 100, "grid": "100GHz", "first_channel": "C31"}
        types, listed = [{"rate": 1, "width": 50, "price": 1}], [(0, 3, 1), (2, 5, 1)]
        design(listed, transponders=types, effort=0, jobs=1, **line).save("design", plots=False)
    write("modes.csv", MODES)
    write_trace(random_trace(1, 900, 6, longest=12))
    if refusals := applying(names, Verdict.REFUSED, Verdict.NEEDS):
        if ("--log-requests", values["command"]) in refusals:  # only the command has that flag
            message = wdmline(values["command"], "--log-requests").err
        else:
            with pytest.raises(InputError) as error:
                result_of(values)
            message = str(error.value)
        samples = SAMPLES
        if "a traffic model" not in names:
            samples = SAMPLES | {"a traffic model": SAMPLES["arrivals in Python"]}
        named = [[samples[name].named or name for name in both] for both in refusals]
        assert any(first in message and second in message for first, second in named), message
        return

    if "--gsnr" in names and not HAS_GNPY:
        pytest.skip("needs the extra physics")
    found, warnings = outcome(values)
    idle = [name for name, _ in applying(names, Verdict.IDLE)]
    for name in pair:
        needed = any(name in SAMPLES[other].beside for other in pair)
        needed |= bool(applying(with_companions(pair, name), Verdict.REFUSED, without=name))
        if not needed and "command" not in SAMPLES[name].values:
            warned = f"{flag(next(iter(SAMPLES[name].values)))} has no effect"
            assert any(warned in warning for warning in warnings) == (name in idle), name
            alone = outcome(values_of(with_companions(pair, name), name))[0]
            assert (alone == found) == (name in idle), name


@pytest.mark.parametrize(("name", "rule"), [r for r in RULES if r[1].verdict == Verdict.NEEDS])
def test_feature_is_refused_without_what_it_needs(name, rule):
    sample = SAMPLES[name]
    others = {own.others[0] for of, own in RULES if (of, own.verdict) == (name, rule.verdict)}
    with pytest.raises(InputError, match=f"{sample.named or name} needs {rule.others[0]}"):
        result_of(values_of(["plan", *others - set(rule.others), name]))


def test_every_feature_has_a_sample_that_uses_it():
    assert list(SAMPLES) == list(FEATURES.by_name)
    Path("design").mkdir()
    for name, feature in FEATURES.by_name.items():
        assert feature.is_used(values_of([name])), name
    assert {other for _, rule in RULES for other in rule.others + rule.unless} <= SAMPLES.keys()


def test_table_of_the_docs_is_that_of_the_source():
    page = (ROOT / "docs" / "combinations.md").read_text("utf-8").replace("`", "")
    table = re.search(r"^\| this \|.*\n.*\n((?:\|.*\n)+)", page, re.M)[1]
    assert table.splitlines() == [
        f"| {name} | {rule.verdict} | {', '.join(rule.others)}"
        f"{', except with ' * bool(rule.unless)}{' or '.join(rule.unless)} | {rule.why} |"
        for name, rule in RULES
    ]


def test_all_switches_of_two_nodes_are_none_and_so_suit_any_policy():
    scenario = Scenario(nodes=2, switches="all", policy=in_turn)
    assert "--switches has no effect" in scenario.setup.context.warnings[0]


def test_traffic_is_permanent_only_if_its_classes_are():
    Scenario(holding="forever", classes={"a": {"rate": 1, "holding": "fixed:1"}}, warmup=5)
    with pytest.raises(InputError, match="--warmup does not work with --holding forever"):
        Scenario(classes={"a": {"rate": 1, "holding": {"model": "forever"}}}, warmup=5)
