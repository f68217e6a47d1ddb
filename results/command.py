"""The command that repeats a result."""

import re
import shlex
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from results.views.view import exact

# Left out of the command when they have these values, which are what an absent flag means.
_SILENT = {"fibers": 1, "replications": 1, "warmup": 0, "max_requests": 100_000_000, "capacity": 1}
_FROM_PYTHON = re.compile("['=,]python:")


def own_options(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of the command's own flags, as they would be typed."""
    options = dict(summary.get("options", {}))
    for key in ("growth", "churn"):
        if options.get(key):
            options[key] = f"{Decimal(repr(options[key])).scaleb(2):f}%"
    if "vary" in options:
        texts = {key: f"{key}={_text(values)}" for key, values in options["vary"].items()}
        for lead, *rest in options.pop("together", []):
            texts[lead] = "+".join([texts[lead], *map(texts.pop, rest)])
        options["vary"] = list(texts.values())
    if "policies" in options:  # from Python, the names may be mere labels
        options["policies"] = ",".join(
            name if name in ("guarded", "guarded-bisection") else run["scenario"]["policy"]
            for name, run in summary["policies"].items()
        )
    return options


def repeat_command(summary: Mapping[str, Any]) -> str | None:
    """Return it, or None when the result came from Python objects that no flag can give."""
    options = own_options(summary)
    if summary["kind"] == "color":
        files = list(summary["inputs"])
        return shlex.join(["wdmline", "color", *files, *_flags(options)]) if files else None
    if summary["kind"] in ("design", "forecast"):
        if summary["search"]["effort"] is not None:
            options |= {"time_limit": None, "effort": summary["search"]["effort"]}
        words = ["wdmline", summary["kind"], summary["services"], *_flags(options)]
        has_files = summary["services"] and not _FROM_PYTHON.search(repr(options))
        return shlex.join(words) if has_files else None
    scenario = dict(summary["scenario"])
    if "policies" in options:
        del scenario["policy"]
    if _FROM_PYTHON.search(repr([scenario, options])):
        return None
    if (
        scenario.get("warmup") == 0
        and not scenario.get("trace")
        and scenario.get("holding") != "forever"
    ):
        scenario["warmup"] = "0"
    listed = scenario.get("nodes") if isinstance(scenario.get("nodes"), list) else []
    needs_file = (
        scenario.get("classes")
        or any(isinstance(scenario.get(key), list) for key in ("matrix", "transponders"))
        or any("," in name for name in listed or [])
        or len(repr(scenario)) > 4000
    )
    given = {key: value for key, value in scenario.items() if value != _SILENT.get(key)}
    words = ["summary.json"] if needs_file else _flags(given)
    return shlex.join(["wdmline", summary["kind"], *words, *_flags(options)])


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else exact(value)


def flag_words(key: str, value: Any) -> list[str]:
    """Return the words that give a flag this value."""
    flag = "--" + key.replace("_", "-")
    if key in ("gsnr", "splitting") and value is False:
        return [f"--no-{key}"]
    if isinstance(value, bool) or value is None:
        return [flag] * bool(value)
    if key == "between":
        return [flag, *value]
    if key == "vary":
        return [word for values in value for word in (flag, values)]
    return [flag, _text(value)]


def _flags(values: Mapping[str, Any]) -> list[str]:
    words = []
    for key, value in values.items():
        words += flag_words(key, value)
        if key == "gsnr" and value:  # the figures are in the report's folder
            words += ["--gsnr-from", "summary.json"]
    return words
