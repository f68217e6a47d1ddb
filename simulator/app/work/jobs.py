"""What each view has a worker do. Each job is a generator, and is given `Begin` first."""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from results.folder import OutputFolder, new_run_folder
from results.kinds import Result, load
from results.plots.files import count_of, picture_of
from results.workbook.book import write_workbook
from simulator.app.question import Question
from simulator.app.work.reports import Answer, Begin
from simulator.app.work.studies import read, result_of, simulated
from simulator.scenario.scenario import Scenario
from simulator.studies.replays import record
from simulator.studies.runs import simulate
from topologies import limits

_LENGTHS = (20_000, 200_000, 2_000_000, 20_000_000)
_MOST_SECONDS = 40  # that a longer run may be expected to take
REPLAYED = 500


def _lengths_of(scenario: Scenario) -> tuple[int, ...]:
    """A scenario that says nothing of its length, and has a steady state, is run ever longer."""
    setup = scenario.setup
    is_set = scenario.requests or scenario.until or not setup.known_length
    if is_set or setup.context.memory is None:
        return ()
    return tuple(max(length // setup.replications, 1) for length in _LENGTHS)


def sharpened(begin: Begin, question: Question) -> Iterator[Answer]:
    """Yield the run, or the comparison, at each length. Its first policy gives the map."""
    begin("Reading", None)
    scenario, options = read(question)
    setup, key = scenario.setup, scenario.setup.grid_kind.count_key
    in_force = {"load": setup.context.scenario.get("load"), key: setup.usual_plan.wavelengths}
    if setup.context.memory is None and not in_force["load"]:
        del in_force["load"]
    for stage, length in enumerate(_lengths_of(scenario) or [0]):
        asked = question.changed(requests=str(length)) if length else question
        own, started = scenario.replace(requests=length) if length else scenario, time.monotonic()
        title = f"Sharpening with {length:,} requests" if stage else "Simulating"
        result = run = simulated(own, options, begin, title)
        if question.kind == "compare":
            own = own.replace(policy=result.facts["baseline"])
            run = simulate(own, progress=begin("Drawing the map", own.setup.known_length))
        yield Answer(result, asked, extras={"run": run, "dials": in_force})
        if stage and 10 * (time.monotonic() - started) > _MOST_SECONDS:
            break


def replayed(begin: Begin, question: Question) -> Iterator[Answer]:
    begin("Reading", None)
    scenario, options = read(question)
    is_long = scenario.setup.expected_requests > limits.REPLAY_REQUESTS
    if is_long and "requests" not in question.values and not scenario.until:
        question = question.changed(requests=str(REPLAYED))
        scenario = scenario.replace(requests=REPLAYED)
    replay = record(scenario.setup, begin("Recording", scenario.setup.expected_requests))
    result = simulated(scenario, options, begin, "Simulating")
    yield Answer(result, question.changed(log_requests=True), extras={"replay": replay})


def answered(begin: Begin, question: Question, title: str, drawn: bool = True) -> Iterator[Answer]:
    """Yield a result, and then the same with its pictures."""
    begin("Reading", None)
    result = result_of(question, begin, title)
    if (effort := result.facts.get("search", {}).get("effort")) is not None:
        question = question.changed(time_limit=None, effort=str(effort))
    yield (answer := Answer(result, question))
    if drawn:
        yield _with_pictures(begin, answer)


def opened(begin: Begin, folder: Path) -> Iterator[Answer]:
    begin("Reading", None)
    yield (answer := Answer(load(folder), None))
    yield _with_pictures(begin, answer)


def _with_pictures(begin: Begin, answer: Answer) -> Answer:
    count, pictures = count_of(answer.result), []
    progress = begin("Drawing", count)
    for number in range(count):
        _, caption, images, _ = picture_of(answer.result, number, ())
        pictures.append((caption, images["png"]))
        progress(1)
    return replace(answer, pictures=pictures)


def saved(begin: Begin, result: Result, question: Question) -> Iterator[Path]:
    begin("Saving", None)
    with OutputFolder(new_run_folder(result.kind), new=True) as folder:
        if question.values.get("log_requests"):
            result = simulate(read(question)[0], log_requests=folder.stage("requests.csv"))
        result.write(folder, ("png",))
    yield folder.path


def workbook(begin: Begin, result: Result) -> Iterator[bytes]:
    begin("Writing the workbook", None)
    with tempfile.TemporaryDirectory() as folder:
        write_workbook(path := Path(folder, "book.xlsx"), result)
        yield path.read_bytes()
