"""A design's folder, as the input of a later design or of a simulation."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from results.csv_tables import Table, read_table, records
from results.folder import MANIFEST
from results.storage import SUMMARY, copy_name, require_readable, stored_input
from simulator.formats.networks.document import malformed
from simulator.tables.choices import added_to, choices_in
from simulator.tables.reading import Reading
from topologies import fence
from topologies.errors import InputError
from topologies.line import Line, name_key

Facts = Mapping[str, Any]  # a design's summary

_TABLES = ("lightpaths", "circuits")
_FILES = (SUMMARY, MANIFEST, *(f"{name}.csv" for name in _TABLES))
_COPY = "[0-9a-f]{8}-"  # how the name of a result's copy of an input begins


@dataclass(frozen=True, eq=False)
class StoredDesign:
    folder: Path
    facts: Facts
    tables: Mapping[str, Table]

    @property
    def has_types(self) -> bool:
        return "transponders" in self.facts


def is_design(name: str) -> bool:
    """Whether this is a folder, or one of a design's own files in its folder."""
    return Path(name).is_dir() or all(path.is_file() for path in _files_of(Path(name)))


def may_be_design(name: str) -> bool:
    """A path that does not exist is left to the reader, which says so."""
    return is_design(name) or not (Path(name).suffix or Path(name).exists())


def _files_of(path: Path) -> list[Path]:
    """Return the paths of _FILES. They may be the copies among the inputs of a result."""
    if path.is_dir() or path.name in (*_FILES, "design.xlsx"):
        return [(path if path.is_dir() else path.parent) / name for name in _FILES]
    if re.fullmatch(_COPY + SUMMARY, path.name):
        copies = [list(path.parent.glob(f"{'?' * 8}-{name}")) for name in _FILES]
        if all(len(own) == 1 for own in copies):
            return [own[0] for own in copies]
    return [path / SUMMARY]


def stored_services(folder: Path, inputs: Mapping[str, Any], name: str) -> str:
    """Like `stored_input`, for `--services`: a design is several files."""
    path = Path(name)
    files = [str(own / file) for own in (path, path.parent) for file in _FILES]
    files = [file for file in files if file in inputs]
    if len(files) < len(_FILES):
        return stored_input(folder, inputs, name)
    if [stored_input(folder, inputs, file) for file in files] == files:
        return name
    return str(folder / copy_name(files[0], inputs[files[0]]))


def read_design(reading: Reading, path: Path) -> StoredDesign:
    summary, manifest, *files = _files_of(fence.within(path))
    if not summary.is_file() or not manifest.is_file():
        raise InputError(f"{path} holds no design. Give the folder that wdmline design wrote")
    with malformed("as a design"):
        facts, shapes = (json.loads(reading.bytes_of(own)) for own in (summary, manifest))
        require_readable(facts, summary)
        if facts["kind"] != "design":
            raise InputError(
                f"{path} holds a result of wdmline {facts['kind']}. Give the folder that wdmline "
                "design wrote"
            )
        tables = {}
        for name, file in zip(_TABLES, files, strict=True):
            reading.bytes_of(file)
            tables[name] = read_table(file, shapes["tables"][name]["columns"])
            if len(tables[name]) != shapes["tables"][name]["rows"]:
                raise InputError(
                    f"{file} was edited. Run wdmline design on it, and give that folder"
                )
    return StoredDesign(summary.parent, facts, tables)


def line_values(facts: Facts, folder: Path | None, file_keys: tuple[str, ...]) -> dict[str, Any]:
    """Return the values that give a design's line again. `file_keys` are those of its reading."""
    then, line = facts["options"], facts["line"]
    if not then.get("topology"):
        return {"nodes": line["nodes"], "spans": line["spans_km"]}
    values = {key: then[key] for key in ("between", *file_keys) if then.get(key)}
    return values | {"topology": stored_input(folder, facts["inputs"], then["topology"])}


def with_columns(brought: Mapping[str, Any], given: Any) -> dict[str, Any]:
    """Return `--columns`, if a design has `brought` some too: its line still needs them."""
    if not given or not brought.get("columns"):
        return {}
    return {"columns": added_to(choices_in(brought["columns"]), given)}


def require_same_line(facts: Facts, line: Line, reading: Reading) -> None:
    """Raise `InputError` with the first link that differs. The line may run the other way."""
    names, spans = facts["line"]["nodes"], facts["line"]["spans_km"]
    ours = {frozenset(map(name_key, line.names[at : at + 2])): at for at in range(line.links)}
    for at in range(len(names) - 1):
        link = f"from {names[at]} to {names[at + 1]}"
        here = ours.pop(frozenset(map(name_key, names[at : at + 2])), None)
        if here is None:
            raise InputError(f"it is a design of another line: this one has no link {link}")
        if spans and line.km and not math.isclose(spans[at], line.km[here], abs_tol=0.5):
            change = f"the link {link} had {spans[at]:,.10g} km, and now has {line.km[here]:,.10g}"
            if not math.isclose(spans[at], line.km[here], rel_tol=0.05):
                raise InputError(f"it is a design of another line: {change}")
            reading.warn(f"since the earlier design, a length has changed: {change}")
    for at in ours.values():
        raise InputError(f"it is a design of another line, with no link {line.route(at, at + 1)}")


def lit_rows(facts: Facts, circuits: Table) -> list[dict[str, Any]]:
    """Return the placed circuits of a design with one rate, as rows of a lit list."""
    unit, names = facts["units"]["bandwidth"], circuits.dtype.names or ()
    keys = ["id", "source", "target", "thz" if "thz" in names else "channel", "fiber"]
    return [
        {key: row[key] for key in keys if key in row}
        | {"bandwidth": row["bandwidth"] if unit == "channels" else f"{row['bandwidth']} {unit}"}
        for row in records(circuits)
        if row["channel"]
    ]
