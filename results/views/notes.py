"""What is said of a policy or of the line's limits, in whichever view it appears."""

from results.views.view import Summary, can_block, noun_of, plural

POINTER = "To measure blocking that is too rare for a plain run, add --splitting."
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


def sees_too_few(run: Summary) -> bool:
    """Whether a plain run that --splitting would help has blocked nothing. A few draw a warning."""
    is_plain = run.get("can_split") and not run["scenario"]["splitting"]
    return bool(is_plain and can_block(run) and not run["blocked"])


def splitting_notes(run: Summary) -> list[str]:
    if found := run.get("splitting"):
        return [
            f"The blocking comes from splitting: {plural(found['requests'], 'further request')}, "
            f"copies included, and {plural(found['thresholds'], 'threshold')}. All else, and every "
            "count of requests, is that of the main run."
        ]
    if run["scenario"].get("splitting"):
        return ["The main run is precise by itself, so --splitting has made no copies."]
    return [POINTER] * sees_too_few(run)


def limit_notes(summary: Summary) -> list[str]:
    """Say what the links have. In a plan, say what the search has left as it is."""
    if not (limits := summary["line"].get("limits")):
        return []
    names, noun = summary["line"]["nodes"], noun_of(summary)
    searched = summary["kind"] == "plan" and summary["options"]["find"] == "channels"
    links = [
        f"{names[link]} to {names[link + 1]} has {plural(count, noun)}"
        for link, count in enumerate(limits["channels"])
        if (limits["own_count"][link] if searched else count != summary["line"]["channels"])
    ]
    listed = "; ".join(links[:6]) + f"; and {len(links) - 6} more links differ" * (len(links) > 6)
    listed = f": {listed}" * bool(links)
    if searched:
        return [
            f"The plan varies --{noun}s, which holds for the links with no count of their own. The "
            f"fibers, the reserved ranges and a link's own count stay as they are{listed}."
        ]
    return [f"The links' own limits count, and what a link lacks is not capacity{listed}."]


def guarantee_note(guarantee: str) -> str:
    if "lower bound" in guarantee:
        return f"Even with departures, this policy never takes more than {guarantee} so far."
    meaning = (
        "w is the most that overlap at one place"
        if "w" in guarantee
        else "OPT is the offline optimum"
    )
    return f"As nothing departs, this policy never takes more than {guarantee}, where {meaning}."
