"""`wdmline plan`."""

from typing import Annotated

from simulator.cli import console
from simulator.cli.common import Given, ScenarioFile, open_folder, original_of, refuse_log, settled
from simulator.cli.flags import Output, option, switch, with_flags


@with_flags()
def plan(
    given: Given,
    output: Output,
    file: ScenarioFile = None,
    target_blocking: Annotated[
        str | None, option("--target-blocking", "P", "Such as 0.001 or 1%; 0.01 if not set.")
    ] = None,
    find: Annotated[
        str | None, option("--find", "channels|load", "What to find; channels if not set.")
    ] = None,
    worst_pair: Annotated[
        bool, switch("--worst-pair", "The same as --target-on each-pair.")
    ] = False,
    target_on: Annotated[
        str | None,
        option(
            "--target-on",
            "WHAT",
            "requests (if not set), bandwidth, each-bandwidth, each-class or each-pair.",
        ),
    ] = None,
    growth: Annotated[
        str | None, option("--growth", "30%", "Growth of the traffic per year.")
    ] = None,
    years: Annotated[str | None, option("--years", "N", "Years to plan; 5 if not set.")] = None,
    wavelengths: Annotated[
        str | None,
        option("--wavelengths", "W", "Per fiber, to count fibers; --channels if not set."),
    ] = None,
    budget: Annotated[
        str | None, option("--budget", "N", "Most requests to simulate per search.")
    ] = None,
    place_switches: Annotated[
        str | None, option("--place-switches", "K", "Up to K nodes where switches save most.")
    ] = None,
) -> None:
    """Find the channels for a load, or the load for some channels."""
    from simulator.scenario.scenario import Scenario
    from simulator.studies.planning.answer import run_plan
    from simulator.studies.planning.options import plan_options

    refuse_log(output, "plan")
    values, own = settled(
        "plan",
        file,
        given,
        target_blocking=target_blocking,
        find=find,
        worst_pair=worst_pair,
        target_on=target_on,
        growth=growth,
        years=years,
        wavelengths=wavelengths,
        budget=budget,
        place_switches=place_switches,
    )
    scenario = Scenario(**values, _original=original_of(file, given))
    options = plan_options(scenario, **own)
    with open_folder(output, "plan") as folder, console.working(output, None) as progress:
        result = run_plan(scenario, options, progress)
        result.write(folder, output.formats)
    console.show(result, output, folder.path)
