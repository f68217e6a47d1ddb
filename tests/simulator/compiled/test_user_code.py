"""A compiled policy sees the values of the moment, wherever it keeps them."""

import sys
import types

import numba
import numpy as np
import pytest
from numba.extending import overload

from simulator import Scenario, compiled_policy, simulate
from simulator.compiled.user_code import compile_choice, fingerprint

OTHER = """
import numba
from numba.extending import register_jitable
TOP = 1
def bare(): return TOP
jitted = numba.njit(lambda: TOP)
@register_jitable
def jitable(): return TOP
def top_of(module): return module.LIMIT
def __getattr__(name):
    if name == "COMPUTED": return TOP
    raise AttributeError(name)
"""
POLICY = "def policy(request, channels"
#: Source whose policy returns 1, and a statement after which it returns 2.
CASES = {
    "global": (f"TOP = 1\n{POLICY}): return TOP", "TOP = 2"),
    "attribute of a package's module": (f"{POLICY}): return package.other.TOP", "other.TOP = 2"),
    "computed attribute": (f"{POLICY}): return other.COMPUTED", "other.TOP = 2"),
    "module as an argument": (
        f"other.LIMIT = 1\n{POLICY}): return other.top_of(other)",
        "other.LIMIT = 2",
    ),
    "enum": (
        f"E = enum.Enum('E', dict(TOP=1))\n{POLICY}): return E.TOP.value",
        "E = enum.Enum('E', dict(TOP=2))",
    ),
    "member of an enum": (
        f"E = enum.IntEnum('E', 'A B')\nother.MODE = E.A\n{POLICY}): return other.MODE.value",
        "other.MODE = E.B",
    ),
    "function of another module": (f"{POLICY}): return other.bare()", "other.TOP = 2"),
    "one that Numba has compiled": (
        f"other.jitted()\n{POLICY}): return package.other.jitted()",
        "other.TOP = 2",
    ),
    "one that is registered": (f"f = other.jitable\n{POLICY}): return f()", "other.TOP = 2"),
    "one in a tuple": (f"RULES = other.jitted, 0\n{POLICY}): return RULES[0]()", "other.TOP = 2"),
    "closure": (
        f"def make(top):\n {POLICY}): return top\n return policy\npolicy = make(1)",
        "policy.__closure__[0].cell_contents = 2",
    ),
    "default": (f"{POLICY}, top=1): return top", "policy.__defaults__ = (2,)"),
    "keyword default": (
        f"{POLICY}, a=0, *, top=1, b=None): return top + a",
        "policy.__kwdefaults__['top'] = 2",
    ),
    "array as a default": (f"A = np.array([1])\n{POLICY}, a=A): return a[0]", "A[0] = 2"),
    "helper as a default": (f"{POLICY}, f=other.jitted): return f()", "other.TOP = 2"),
    "default of a helper": (
        f"def f(top=1): return top\n{POLICY}): return f()",
        "f.__defaults__ = (2,)",
    ),
    "large array": (f"A = np.ones(200_000, int)\n{POLICY}): return A[999]", "A[999] = 2"),
    "nesting of a tuple": (f"T = (7,), (7, 7)\n{POLICY}): return len(T[0])", "T = (7, 7), (7,)"),
    "fields of a named tuple": (
        f"T = collections.namedtuple('T', 'a b')(1, 2)\n{POLICY}): return T.a",
        "T = collections.namedtuple('T', 'b a')(1, 2)",
    ),
}


def scope_of(source):
    package, other = types.ModuleType("package"), types.ModuleType("package.other")
    exec(OTHER, vars(other))
    package.other, other.package = other, package
    scope = {"__name__": "mine", "package": package, "other": other, "np": np}
    exec(f"import collections, enum, math, random\n{source}", scope)
    return scope


def compiled(policy):
    """Return a function that calls it as the event loop does: from compiled code."""
    choose = compile_choice(policy, (numba.int64, numba.int64))
    return numba.njit(lambda: choose(np.int64(0), np.int64(0)))


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("ignore:First-class function")
@pytest.mark.parametrize("case", CASES)
def test_changed_value_changes_the_fingerprint_and_the_answer(case):
    source, change = CASES[case]
    scope = scope_of(source)
    policy = scope["policy"]
    before, first = fingerprint(policy), compiled(policy)
    assert (first(), fingerprint(policy)) == (1, before)
    exec(change, scope)
    assert fingerprint(policy) != before
    assert (compiled(policy)(), first()) == (2, 1)


@pytest.mark.exhaustive
def test_run_follows_a_setting_in_another_module():
    source = """
def policy(request, channels, lowest=0):
    fitting = channels.fitting(request)
    return fitting[lowest] if len(fitting) and fitting[lowest] <= package.other.jitted() else None
"""
    scope, line = scope_of(source), Scenario(nodes=3, channels=4, load=4, requests=500)
    scenario = line.replace(policy=compiled_policy(scope["policy"]))
    for top in (4, 1):
        scope["other"].TOP = top
        expected = simulate(line.replace(policy="first-fit", channels=top))
        assert simulate(scenario).summary()["blocked"] == expected.summary()["blocked"]


def test_value_that_cannot_be_looked_into_is_never_taken_for_unchanged():
    scope = scope_of(f"DRAW = np.random.default_rng(1)\n{POLICY}): return DRAW.integers(9)")
    assert fingerprint(scope["policy"]) != fingerprint(scope["policy"])


def test_value_that_only_shares_a_name_causes_no_compiling():
    scope = scope_of(f"{POLICY}): return request.source + request.time + other.TOP")
    before = fingerprint(scope["policy"])
    scope["source"] = np.random.default_rng(1)
    assert fingerprint(scope["policy"]) == before
    scope["other"].source, scope["other"].time = sys.stdout, [1, 2]
    assert fingerprint(scope["policy"]) == fingerprint(scope["policy"])


def test_libraries_signatures_and_overloads_keep_their_meaning():
    scope = scope_of(
        f"def seven(): pass\n{POLICY}):\n"
        " return whole(math.sqrt(5)) + seven() + random.randint(1, 1) + np.argmax(np.arange(3))"
    )
    scope["whole"] = numba.njit("int64(float64)")(lambda x: x)
    overload(scope["seven"])(lambda: lambda: 7)
    assert compiled(scope["policy"])() == 2 + 7 + 1 + 2
