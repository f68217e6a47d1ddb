"""What is said of a policy, in whichever view it appears."""

from results.views.view import Summary

_FOR_THE_WORST_CASE = ("adamy-erlebach", "kierstead-trotter", "narayanaswamy", "bisection")


def policy_notes(summary: Summary) -> list[str]:
    policy = summary["scenario"]["policy"]
    if policy == "pooled":
        return [
            "pooled is a yardstick, and assigns no channels: it admits whatever the lower bound "
            "allows. So there is no table or picture of single channels."
        ]
    if policy in _FOR_THE_WORST_CASE:
        return [
            f"{policy} is built for the worst case. On ordinary traffic, others such as first-fit "
            "and least-loss need far fewer channels: set --policy, or see wdmline compare."
        ]
    return []


def guarantee_note(guarantee: str) -> str:
    if "lower bound" in guarantee:
        return f"Even with departures, this policy never takes more than {guarantee} so far."
    meaning = (
        "w is the most that overlap at one place"
        if "w" in guarantee
        else "OPT is the offline optimum"
    )
    return f"As nothing departs, this policy never takes more than {guarantee}, where {meaning}."
