"""What works with what: every feature, with its rules. Two that no rule joins work together.

A rule stands with one of its two features, and names the other. `docs/combinations.md` shows them.
"""

from collections.abc import Callable
from typing import Any

from simulator.formats.designs import may_be_design
from simulator.policies.table import FLEX_POLICIES, POLICIES, find_policy
from simulator.scenario.declaration import Values
from simulator.scenario.rules import (
    Asked,
    Feature,
    FeatureTable,
    Rule,
    idle_with,
    needs,
    refused_with,
)
from topologies.line import Line
from traffic_models.distributions import Forever
from traffic_models.spec import MODELS, split_spec


def asked_of(values: Values, line: Line, command: str | None = None, **options: Any) -> Asked:
    """Return what a scenario on this line asks for, alone or in a command."""
    asked = values.settled() | options | {"command": command}
    return asked if line.nodes > 2 else asked | {"switches": None}  # even `all` are none there


def _command(name: str, *rules: Rule) -> Feature:
    return Feature(
        name, test=lambda asked: asked.get("command") == name, rules=rules, is_command=True
    )


def _flag(name: str, *rules: Rule, test: Callable[[Any], object] = lambda _: True) -> Feature:
    """The feature of a flag whose value passes `test`, or of one with its value: `--find load`."""
    key, _, value = name.removeprefix("--").replace("-", "_").partition(" ")
    passes = (lambda given: given == value) if value else test
    return Feature(name, [key], lambda asked: passes(asked[key]), rules)


def _policies(name: str, test: Callable[[str], object], *rules: Rule) -> Feature:
    """The feature of the built-in policies whose names pass `test`."""

    def is_chosen(asked: Asked) -> object:
        return isinstance(asked["policy"], str) and test(asked["policy"])

    return Feature(name, ["policy"], is_chosen, rules, words=lambda asked: asked["policy"])


def _is_for_slots_only(policy: str) -> bool:
    return policy in FLEX_POLICIES and policy not in POLICIES


def _model(role: str, given: Any) -> Any:
    """Return the class of a SPEC, or the object that was given in its place."""
    return split_spec(role, given)[0] if isinstance(given, str) else given


def _is_permanent(asked: Asked) -> bool:
    classes = (asked.get("classes") or {"": {}}).values()
    models = (_model("holding", own.get("holding", asked.get("holding"))) for own in classes)
    return all(model is Forever or isinstance(model, Forever) for model in models)


def _has_own_arrivals(asked: Asked) -> bool:
    model = _model("arrivals", asked["arrivals"])
    return (model if isinstance(model, type) else type(model)) not in MODELS["arrivals"].values()


def _is_unlimited(asked: Asked) -> bool:
    """Two grids bring their own number."""
    return not asked.get("channels") and asked.get("grid") not in ("flex", "cwdm")


def _simulates_types(asked: Asked) -> bool:
    has_types = asked.get("transponders") is not None or bool(asked.get("gsnr"))
    return has_types and asked.get("command") not in ("design", "forecast")


FLEX, UNLIMITED = "--grid flex", "unlimited channels"
FOREVER, VARYING, MODEL = "--holding forever", "a varying rate", "a traffic model"
OWN, GROUPED = "a policy in Python", "a policy with groups"
TYPES, GSNR, DESIGNED = "--transponders", "--gsnr", "a design's folder"
SPLITTING, OWN_ARRIVALS = "--splitting", "arrivals in Python"
_UNSTEADY = ("--trace", FOREVER, VARYING)

_ONE_CHANNEL = refused_with(
    OWN, why="such a policy gives each request one channel for good. Use a built-in policy"
)
_NOT_FOR_SLOTS = refused_with(FLEX, why=f"that grid's policies are {', '.join(FLEX_POLICIES)}")
_UNASSIGNED = idle_with("pooled", why="pooled assigns no channels")
_PLANS_OWN_LENGTH = idle_with(
    "plan",
    unless=_UNSTEADY,
    why="a plan runs each candidate as long as it needs. To cap the requests, use --budget",
)
_SEARCHED = idle_with("--find load", unless=(VARYING,), why="--find load searches for it")

_WITHOUT_TYPES = (
    refused_with(FLEX, unless=(TYPES, GSNR), why="only --transponders say how wide a lightpath is"),
    refused_with(
        *("--switches", "--place-switches", "--switch-cost"),
        unless=(TYPES, GSNR),
        why="without --transponders, every node adds and drops, as if it had a switch",
    ),
)

FEATURES = FeatureTable(
    # The commands, and the library's other ways to run a scenario
    _command("run"),
    _command("compare"),
    _command("sweep"),
    _command("plan"),
    _command("design", *_WITHOUT_TYPES),
    _command(
        "forecast",
        *_WITHOUT_TYPES,
        refused_with("--channel-cost", why="the spend is that of what must be bought"),
    ),
    _command("Simulation"),
    _command(
        "ChannelEnv",
        refused_with(UNLIMITED, why="the channels are its actions, so give their number"),
        refused_with("--switches", "--moves", why="an action gives a request one channel for good"),
    ),
    # The line
    _flag("--channels", refused_with(FLEX, why="that grid has --slots in their place")),
    Feature(UNLIMITED, test=_is_unlimited),
    _flag(
        "--fibers",
        refused_with(
            UNLIMITED,
            why="it needs --channels, the wavelengths on each fiber. For one channel per fiber "
            "(SDM), add --channels 1",
        ),
        test=lambda fibers: fibers > 1,
    ),
    _flag(
        "--capacity",
        refused_with(
            FLEX, unless=(TYPES,), why="a connection takes as many slots as its rate in Gb/s needs"
        ),
        idle_with(TYPES, why="the catalog has the rates. It counts only for lit rows with no type"),
    ),
    _flag("--grid"),
    _flag("--first-channel", needs("--grid", why="it is a place on 100GHz, 50GHz, cwdm or flex")),
    _flag(FLEX),
    _flag(
        "--crosstalk",
        needs(FLEX, why="it is counted slot by slot, against each format's limit"),
        needs("--cores", why="separate fibers do not disturb each other"),
        refused_with(
            *("--switches", "--place-switches"),
            unless=("--switching fiber",),
            why="crosstalk adds up in each slot, so a switch must keep the slots. Add --switching "
            "fiber",
        ),
        _UNASSIGNED,
    ),
    _flag(
        "--cores",
        refused_with("--fibers", why="the line has one fiber with cores, or several without"),
        refused_with(UNLIMITED, why="it needs --channels, those of each core, or --grid flex"),
    ),
    Feature(
        "a flag for slots",
        ["slots", "slot_width", "guard_slots"],
        rules=[needs(FLEX, why="a fixed grid has channels, and no slots")],
    ),
    _flag(GSNR, test=bool),
    Feature(
        "a flag for GSNR",
        ["margin", "equipment", "gsnr_from"],
        rules=[needs(GSNR, why="without it, reach is a number of km")],
    ),
    _flag(
        "--services",
        refused_with(
            FLEX,
            unless=(DESIGNED,),
            why="a list has no slots. Give it to wdmline design --transponders, and that design's "
            "folder to --services",
        ),
        refused_with("--crosstalk", why="a design takes no account of crosstalk"),
    ),
    Feature(DESIGNED, ["services"], lambda asked: may_be_design(asked["services"])),
    # Changing channel
    _flag("--switches", _ONE_CHANNEL, _UNASSIGNED, test=bool),
    _flag(
        "--moves",
        refused_with(FLEX, why="only connections on channels are moved"),
        _ONE_CHANNEL,
        refused_with(
            GROUPED,
            why="a move would mix the groups of channels that it keeps apart. Use a greedy policy, "
            "such as first-fit or least-loss",
        ),
        refused_with(
            "--switching fiber",
            why="a connection would have to change its wavelength in all sections at once",
        ),
        idle_with(
            UNLIMITED,
            unless=("plan",),
            why="with unlimited channels nothing is blocked. Set --channels",
        ),
        _UNASSIGNED,
        test=bool,
    ),
    _flag(
        "--switching fiber",
        refused_with(UNLIMITED, why="it needs --channels, the wavelengths, and --fibers"),
        _UNASSIGNED,
    ),
    # The traffic
    _flag(
        "--trace",
        refused_with(
            *("--load", "--rate", FOREVER, VARYING, MODEL, "classes"),
            why="the trace is the whole traffic",
        ),
    ),
    _flag("--load", refused_with(FOREVER, why="nothing departs. Use --rate"), _SEARCHED),
    _flag(
        "--rate",
        refused_with(
            "--load", why="the load is the rate times the mean holding, so give one, not both"
        ),
        _SEARCHED,
    ),
    Feature(FOREVER, test=_is_permanent),
    Feature(
        VARYING,
        ["arrivals"],
        lambda asked: not getattr(_model("arrivals", asked["arrivals"]), "stationary", True),
        words=lambda _: "--arrivals at a varying rate",
    ),
    Feature(OWN_ARRIVALS, ["arrivals"], _has_own_arrivals),
    Feature(MODEL, ["arrivals", "holding", "bandwidth", "pairs", "matrix"]),
    Feature("classes", ["classes"]),
    # The policy
    Feature(OWN, ["policy"], lambda asked: callable(asked["policy"])),
    _policies(
        GROUPED,
        lambda name: name not in FLEX_POLICIES and find_policy(name).ladders,
        _NOT_FOR_SLOTS,
    ),
    _policies(
        "a greedy policy for channels",
        lambda name: name not in FLEX_POLICIES and not find_policy(name).ladders,
        _NOT_FOR_SLOTS,
    ),
    _policies(
        "a policy for slots only", _is_for_slots_only, needs(FLEX, why="it chooses among slots")
    ),
    _policies("random-fit", lambda name: name.endswith("random-fit")),
    _policies("pooled", lambda name: name == "pooled"),
    # The length of a run, and its log
    _flag("--requests", _PLANS_OWN_LENGTH),
    _flag("--until", _PLANS_OWN_LENGTH),
    _flag(
        "--warmup",
        refused_with("--trace", FOREVER, why="such traffic has no warm-up"),
        test=bool,
    ),
    _flag(
        "--precision",
        refused_with(UNLIMITED, unless=("plan",), why="nothing is blocked. Set --channels"),
        refused_with(*_UNSTEADY, why="it needs blocking in a steady state"),
        refused_with(
            "--until", unless=(SPLITTING,), why="each of the two sets the length of the run"
        ),
        refused_with(
            "compare",
            unless=(SPLITTING,),
            why="it would give each policy its own traffic. Set --requests",
        ),
        refused_with("plan", why="a plan runs as long as it needs"),
        refused_with("Simulation", "ChannelEnv", why="that has a set length. Use simulate"),
    ),
    _flag(
        SPLITTING,
        refused_with(UNLIMITED, unless=("plan",), why="nothing is blocked. Set --channels"),
        refused_with(*_UNSTEADY, why="it needs random traffic in a steady state"),
        refused_with(
            *(OWN, OWN_ARRIVALS),
            why="it copies the run, and cannot copy what your code remembers. Use a built-in one",
        ),
        refused_with(
            *("Simulation", "ChannelEnv"),
            why="hooks, processes and agents cannot follow the copies of a run. Use simulate",
        ),
        test=bool,
    ),
    _flag(
        "--replications",
        refused_with("Simulation", "ChannelEnv", why="that is one run. Use simulate"),
        idle_with(
            "--trace",
            unless=(OWN, "random-fit"),
            why="every replication of a trace is the same, so there are no intervals",
        ),
        _PLANS_OWN_LENGTH,
        test=lambda count: count > 1,
    ),
    _flag(
        "--log-requests",
        refused_with(
            "sweep", "plan", why="it is for run and compare. Repeat one point with wdmline run"
        ),
        test=bool,
    ),
    # The options of `plan` and `design`
    _flag(
        "--find load",
        refused_with(UNLIMITED, why="it needs the installed --channels"),
        refused_with("--trace", FOREVER, why="it needs generated traffic with departures"),
        refused_with(
            "--growth",
            "--place-switches",
            why="that flag asks for the channels or slots at a given load",
        ),
    ),
    _flag("--growth", refused_with("--trace", why="a trace cannot be scaled")),
    _flag(
        "--years",
        needs(
            "--growth",
            unless=("forecast",),
            why="without it, all years are the same. Add one, such as --growth 30%",
        ),
    ),
    _flag("--wavelengths", refused_with(FLEX, why="a plan finds the --slots")),
    _flag(
        "--place-switches",
        _ONE_CHANNEL,
        refused_with("pooled", why="pooled assigns no channels"),
    ),
    _flag(TYPES),
    Feature(
        "types in a simulation",
        ["transponders", "gsnr"],
        _simulates_types,
        [
            needs(FLEX, why="a request takes the slots of its type. A channel has one --capacity"),
            refused_with("--modulations", why="the catalog gives the widths and the reaches"),
        ],
        words=lambda asked: GSNR if asked.get("transponders") is None else TYPES,
    ),
    _flag("--modulations", needs(FLEX, why="a fixed grid has channels, and no slots")),
    _flag("--switch-cost"),
    _flag("--channel-cost", refused_with(TYPES, why="the cost is that of what must be bought")),
)
