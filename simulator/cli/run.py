"""`wdmline run`."""

from simulator.cli import console
from simulator.cli.common import Given, ScenarioFile, open_folder, original_of, settled
from simulator.cli.flags import Output, with_flags


@with_flags()
def run(given: Given, output: Output, file: ScenarioFile = None) -> None:
    """Simulate one scenario."""
    from simulator.scenario.scenario import Scenario

    scenario = Scenario(**settled("run", file, given)[0], _original=original_of(file, given))
    total = scenario.setup.known_length
    with open_folder(output, "run") as folder, console.working(output, total) as progress:
        from simulator.studies.runs import simulate

        log = folder.stage("requests.csv") if output.log_requests else None
        result = simulate(scenario, log_requests=log, progress=progress)
        result.write(folder, output.formats)
    console.show(result, output, folder.path)
