"""`wdmline compare`."""

from typing import Annotated

from simulator.cli import console
from simulator.cli.common import Given, ScenarioFile, TimeLimit, open_folder, original_of, settled
from simulator.cli.flags import Output, option, with_flags
from simulator.cli.user_code import policy_list


@with_flags()
def compare(
    given: Given,
    output: Output,
    file: ScenarioFile = None,
    policies: Annotated[
        str | None, option("--policies", "a,b,c", "Or all. Differences are against the first.")
    ] = None,
    time_limit: TimeLimit = None,
) -> None:
    """Run several policies on identical traffic."""
    from simulator.scenario.scenario import Scenario
    from simulator.studies import comparison, policy_lists
    from simulator.studies.workers.compiling import compile_ahead

    values, own = settled(
        "compare", file, given, policies=policy_list(policies), time_limit=time_limit
    )
    scenario = Scenario(**values, _original=original_of(file, given))
    own_policy = scenario.setup.custom_policy or scenario.setup.policy.name
    usual = policy_lists.workable(scenario, [own_policy, *policy_lists.DEFAULT_POLICIES])
    chosen = policy_lists.by_policy(scenario, usual if own["policies"] is None else own["policies"])
    names = {name: each.policy for name, each in chosen.items()}
    compared = [each.setup.context.scenario["policy"] for each in chosen.values()]
    if "policy" in given and scenario.setup.context.scenario["policy"] not in compared:
        console.warn(f"--policy has no effect: add {given['policy']} to --policies")
    compile_ahead((each.setup for each in chosen.values()), scenario.jobs, own_process=True)
    total = (length := scenario.setup.known_length) and length * len(names)
    with open_folder(output, "compare") as folder, console.working(output, total) as progress:
        log = folder.stage("requests.csv").parent if output.log_requests else None
        result = comparison.compare(
            scenario, names, time_limit=own["time_limit"], log_requests=log, progress=progress
        )
        result.write(folder, output.formats)
    console.show(result, output, folder.path)
