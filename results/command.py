"""The command that repeats a result."""

import shlex
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from results.views.view import exact

# Left out of the command when they have these values, which are what an absent flag means.
_SILENT = {"fibers": 1, "replications": 1, "warmup": 0, "max_requests": 100_000_000, "capacity": 1}


def repeat_command(summary: Mapping[str, Any]) -> str | None:
    """Return it, or None when the result came from Python objects that no flag can give."""
    options = dict(summary.get("options", {}))
    if summary["kind"] == "color":
        files = list(summary["inputs"])
        return shlex.join(["wdmline", "color", *files, *_flags(options)]) if files else None
    if options.get("growth"):
        options["growth"] = f"{Decimal(repr(options['growth'])).scaleb(2):f}%"
    scenario = dict(summary["scenario"])
    policies = [run["scenario"]["policy"] for run in summary.get("policies", {}).values()]
    if policies:
        del scenario["policy"]
        options["policies"] = policies
    if "'python:" in repr([scenario, options]):
        return None
    if (
        scenario.get("warmup") == 0
        and not scenario.get("trace")
        and scenario.get("holding") != "forever"
    ):
        scenario["warmup"] = "0"
    varied = []
    for key, values in options.pop("vary", {}).items():
        varied += ["--vary", f"{key}={','.join(map(_text, values))}"]
    listed = scenario.get("nodes") if isinstance(scenario.get("nodes"), list) else []
    needs_file = (
        scenario.get("classes")
        or isinstance(scenario.get("matrix"), list)
        or any("," in name for name in listed or [])
        or len(repr(scenario)) > 4000
    )
    given = {key: value for key, value in scenario.items() if value != _SILENT.get(key)}
    words = ["summary.json"] if needs_file else _flags(given)
    return shlex.join(["wdmline", summary["kind"], *words, *varied, *_flags(options)])


def _text(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else exact(value)


def _flags(values: Mapping[str, Any]) -> list[str]:
    words = []
    for key, value in values.items():
        flag = "--" + key.replace("_", "-")
        if isinstance(value, bool) or value is None:
            words += [flag] * bool(value)
        elif isinstance(value, list):
            words += [flag, *value] if key == "between" else [flag, ",".join(map(_text, value))]
        else:
            words += [flag, _text(value)]
    return words
