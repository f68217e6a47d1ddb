"""Scenario files: TOML, or the `summary.json` of a stored result."""

import logging
import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from results.command import own_options
from results.storage import SUMMARY, require_readable, stored_input
from results.version import library_versions
from simulator.formats.designs import stored_services
from simulator.formats.networks.document import malformed, parse_json
from simulator.formats.networks.recognition import TOPOHUB
from simulator.policies.marking import names_code, origin_of
from simulator.scenario.declaration import Values, displaced, overridden
from simulator.scenario.fields import file_in_spec
from simulator.scenario.flex import USUAL_RATES
from simulator.scenario.modulations import is_inline
from simulator.tables.choices import added_to, choices_in
from simulator.tables.encoding import text_of
from simulator.tables.reading import Reading
from topologies import limits
from topologies.errors import InputError, blaming, quote
from topologies.frequencies import label_of

_PATHS = ("topology", "trace", "matrix", "services", "transponders", "equipment", "gsnr_from")


def read_scenario(path: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a file's values, overridden by `changes`. Its paths count from its own folder."""
    return read_study(path, changes, "run")[0]


def read_study(
    path: Path, changes: Mapping[str, Any], kind: str, typed: Sequence[Any] = ()
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Like `read_scenario`, and also return the command's own flags if a `kind` is stored.

    A policy that the file names as code stands only for the same one among those `typed`.
    """
    path = path / SUMMARY if path.is_dir() else path
    reading = Reading(encoding=changes.get("encoding"))
    text = text_of(reading, path, reading.bytes_of(path, limits.DOCUMENT_BYTES))
    options = {}
    with blaming(path):
        if text.lstrip().startswith("{"):
            summary = parse_json(text)
            values = _from_summary(path, summary, changes)
            columns = summary["scenario"].get("columns")
            if summary.get("kind") == kind:
                with malformed("as a summary"):
                    options = own_options(summary)
        else:
            values = _from_toml(text)
            columns = values.get("columns")
            values = _relocated(values, lambda name: str(path.parent / os.path.expanduser(name)))
            reading.warnings += [
                f"the {key} of {path.name} has no effect: {why}"
                for key, why in displaced(values, changes).items()
            ]
        if names_code(values.get("policy")):
            values["policy"] = _same_policy(values["policy"], changes.get("policy"), typed)
        for message in reading.warnings:
            logging.getLogger("wdmline").warning("warning: %s", message)
        kept = {
            key: value for key, value in overridden(values, changes).items() if key not in changes
        }
        try:
            Values(**kept)
        except InputError as error:
            raise type(error)(str(error).removeprefix("--")) from None
        stored = choices_in(columns or ()) if changes.get("columns") else ()
    if stored:
        changes = {**changes, "columns": added_to(stored, changes["columns"])}
    return kept | dict(changes), options


def _same_policy(named: str, replacing: Any, typed: Sequence[Any]) -> Any:
    if callable(replacing) and not origin_of(replacing):
        return replacing  # a program has supplied the function itself
    for policy in typed:
        if Path(origin_of(policy) or "").name == Path(named.strip()).name:
            return policy
    raise InputError(
        f"it names code, {quote(named)}, and a file never makes code run. If you trust that code, "
        f"add --policy {named}"
    )


def _from_toml(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = " A SPEC or a name needs quotes; a Windows path needs 'single' ones."
        hint *= any(word in str(error) for word in ("Invalid value", "Unescaped", "hex", "newline"))
        raise InputError(f"this is not a valid TOML scenario: {error}.{hint}") from None
    values = {key.replace("-", "_").lower(): value for key, value in document.items()}
    if len(values) < len(document):
        raise InputError("a key is given twice, in different spellings")
    return values


def _from_summary(path: Path, summary: Any, changes: Mapping[str, Any]) -> dict[str, Any]:
    require_readable(summary, path)
    values, inputs = summary.get("scenario"), summary.get("inputs", {})
    if not isinstance(values, dict) or not isinstance(inputs, dict):
        raise InputError("it holds no scenario")

    needed = {
        key: value for key, value in overridden(values, changes).items() if key not in changes
    }
    if mirrored := re.fullmatch(r"([CH])-(\d{1,3})", str(needed.get("first_channel"))):
        # 0.2.0 stored 186.0 THz as C-40, and read that back as C40.
        needed["first_channel"] = label_of(
            190_000 - 100 * int(mirrored[2]) + 50 * (mirrored[1] == "H")
        )
        logging.getLogger("wdmline").warning(
            "warning: the stored frequencies are wrong: version 0.2.0 mirrored those below 190 "
            "THz. This repeat starts at %s, as was asked then",
            needed["first_channel"],
        )
    if summary.get("kind") == "plan" and "splitting" not in values:  # it was made without
        with malformed("as a summary"):
            if 0 < (summary.get("options", {}).get("target_blocking") or 0) < limits.RARE:
                needed["splitting"] = False
    if summary.get("gsnr") and needed.get("gsnr"):
        needed["gsnr_from"] = str(path)
    own = list(needed["classes"].values()) if isinstance(needed.get("classes"), dict) else []
    for key in ("holding", "bandwidth", "pairs"):  # a default that no class takes was never given
        keys = {key, "matrix"} if key == "pairs" else {key}
        unused = own and all(isinstance(kind, dict) and keys & kind.keys() for kind in own)
        if unused and needed.get(key) in (Values.model_fields[key].default, USUAL_RATES):
            del needed[key]
    then, now = summary.get("versions"), library_versions()["numpy"]
    if isinstance(then, dict) and str(then.get("numpy")).split(".")[:2] != now.split(".")[:2]:
        logging.getLogger("wdmline").warning(
            "warning: this result was drawn with NumPy %s, and %s may draw other traffic",
            then.get("numpy"),
            now,
        )
    named = {"policy": values["policy"]} if names_code(values.get("policy")) else {}
    if isinstance(services := needed.get("services"), str) and "\0" not in services:
        named["services"] = stored_services(path.parent, inputs, needed.pop("services"))
    return dict(_relocated(needed, partial(stored_input, path.parent, inputs))) | named


def _relocated(values: Any, locate: Callable[[str], str]) -> Any:
    """Return `values` with `locate` applied to every path in them."""
    if isinstance(values, list):
        return [_relocated(item, locate) for item in values]
    if not isinstance(values, dict):
        return values
    moved = {}
    for key, value in values.items():
        if key in _PATHS and isinstance(value, str):
            moved[key] = value if value.startswith(TOPOHUB) or "\0" in value else locate(value)
        elif key == "modulations" and isinstance(value, str) and not is_inline(value):
            moved[key] = locate(value)
        elif named := file_in_spec(value):
            moved[key] = f"{named[0]}:{locate(named[1])}"
        else:
            moved[key] = _relocated(value, locate)
    return moved


def with_stored(typed: Mapping[str, Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a command's own options: those that were typed, or else those of a stored result."""
    same = {"worst_pair", "target_on"}  # either displaces both
    void = same if any(map(typed.get, same)) else set()
    kept = {key: value for key, value in stored.items() if key not in void}
    return {**typed, **kept, **{key: value for key, value in typed.items() if value}}
