"""From a question to its result, by the library's public functions, within the page's limits."""

from pathlib import Path
from typing import Any

from results.kinds import Result
from results.repeats import Original
from simulator.app.question import FILE, Question
from simulator.app.work.reports import Begin
from simulator.scenario import fields
from simulator.scenario.declaration import Values
from simulator.scenario.file import read_study, with_stored
from simulator.scenario.scenario import Scenario
from simulator.studies.comparison import compare
from simulator.studies.designs.study import design
from simulator.studies.forecasts.study import forecast
from simulator.studies.planning.answer import plan
from simulator.studies.policy_lists import listed_policies
from simulator.studies.runs import simulate
from simulator.studies.sweeps.combinations import Combinations
from simulator.studies.sweeps.running import run_sweep, with_policies
from simulator.studies.sweeps.vary import parse_vary
from topologies import limits
from topologies.errors import InputError, blaming


def _given(question: Question) -> tuple[dict[str, Any], dict[str, Any], Original]:
    """Return the scenario's values and the command's own: those typed, over those of its file."""
    given = {key: value for key, value in question.values.items() if key in Values.model_fields}
    own = {k: v for k, v in question.values.items() if k not in (*given, FILE, "log_requests")}
    if not (file := question.values.get(FILE)):
        return given, own, Original()
    values, stored = read_study(Path(file), given, question.kind)
    return values, with_stored(own, stored), Original.at(Path(file), given)


def read(question: Question) -> tuple[Scenario, dict[str, Any]]:
    """Return its scenario, and the command's own options."""
    given, own, original = _given(question)
    return Scenario(**given, _original=original), own


def _require_modest(amount: float, limit: int, what: str) -> None:
    limits.require_within(amount, limit, what, "That is for one click. The command takes more")


def result_of(question: Question, begin: Begin, title: str) -> Result:
    if question.kind in ("design", "forecast"):
        own = {key: value for key, value in question.values.items() if key != FILE}
        if FILE not in question.values:
            raise InputError("drop in a list of services, or type the name of its file")
        seconds = fields.time_limit(own.get("time_limit"))
        _require_modest(seconds, limits.PAGE_SECONDS, "seconds of --time-limit")
        study: Any = design if question.kind == "design" else forecast
        result: Result = study(question.values[FILE], progress=begin(title, 100), **own)
        return result
    if question.kind == "sweep":
        return _sweep(question, begin, title)
    scenario, own = read(question)
    if question.kind == "plan":
        with blaming("--budget"):
            budget = fields.number(question.values.get("budget", 0))
        _require_modest(budget, limits.PAGE_REQUESTS, "requests of --budget")
        return plan(scenario, progress=begin(title, None), **own)
    return simulated(scenario, own, begin, title)


def simulated(scenario: Scenario, own: dict[str, Any], begin: Begin, title: str) -> Result:
    """Return the run, or the comparison if the options list policies."""
    policies = listed_policies(scenario, own["policies"]) if "policies" in own else [None]
    requests = (scenario.setup.known_length or 0) * len(policies)
    _require_modest(requests, limits.PAGE_REQUESTS, "--requests")
    progress = begin(title, requests or None)
    if "policies" in own:
        return compare(scenario, policies, time_limit=own.get("time_limit"), progress=progress)
    return simulate(scenario, progress=progress)


def _sweep(question: Question, begin: Begin, title: str) -> Result:
    given, own, original = _given(question)
    typed = parse_vary(own.get("vary", []))
    vary = with_policies(typed, question.values.get("policies"), lambda: Scenario(**given))
    combinations = Combinations(given, vary, most=limits.PAGE_POINTS)
    setups = (combinations.setup(point) for point in combinations.points if not point.error)
    requests = sum(setup.known_length or 0 for setup in setups)
    _require_modest(requests, limits.PAGE_REQUESTS, "--requests")
    progress = begin(title, len(combinations.points))
    return run_sweep(
        combinations,
        None,
        original=original,
        force=False,
        formats=(),
        scheduler=None,
        progress=progress,
    )
