"""Storing a record in a folder, and reading it back."""

import contextlib
import csv
import hashlib
import itertools
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from results.csv_tables import column_kinds, read_table, write_table
from results.folder import MANIFEST, OutputFolder
from results.record import Record
from results.version import FORMAT, VERSION
from topologies import fence
from topologies.errors import InputError, OutputError, quote, suggest

_DEEPEST, _MOST_FOLDERS, _MOST_RESULTS = 4, 20_000, 300
SUMMARY = "summary.json"
EARLIER = "earlier"  # the folder, within a design's, for the one that it builds on
PICTURE_FORMATS = ("png", "svg", "pdf")


def to_json(value: Any) -> str:
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


def file_digest(path: Path) -> str | None:
    """Return the SHA-256 of a file, or None when it cannot be read."""
    if not fence.is_within(path):
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() if path.is_file() else None
    except OSError:
        return None


def copy_name(path: str, digest: str) -> str:
    """Return where, within a stored folder, the copy of an input file is."""
    return f"inputs/{digest[:8]}-{Path(path).name.removeprefix(digest[:8] + '-')}"


def copy_earlier(earlier: Path, inputs: Mapping[str, Any], folder: OutputFolder) -> None:
    """Stage the data of the design that another builds on, if it is still as it was read."""
    summary = earlier / SUMMARY
    if summary.is_file() and file_digest(summary) == inputs.get(str(summary)):
        tables = json.loads(fence.within(earlier / MANIFEST).read_bytes())["tables"]
        for name in (SUMMARY, MANIFEST, *(f"{Path(table).name}.csv" for table in tables)):
            shutil.copyfile(fence.within(earlier / name), folder.stage(f"{EARLIER}/{name}"))


def stored_input(folder: Path | None, inputs: Mapping[str, Any], name: str) -> str:
    """Return a result's input as it was read then: the original, or else the folder's copy."""
    file = max((f for f in inputs if f"{name}#".startswith(f"{f}#")), key=len, default=name)
    if not isinstance(digest := inputs.get(file), str):
        return name
    for candidate in (Path(file), *([folder / copy_name(file, digest)] if folder else [])):
        if file_digest(candidate) == digest:
            return str(candidate) + name.removeprefix(file)  # the #SHEET, if any
    fence.within(Path(file))
    raise InputError(
        f"the input {quote(Path(name).name)} has changed or is gone, and so is its copy"
    )


def require_formats(formats: Sequence[str]) -> None:
    for name in formats:
        if name not in PICTURE_FORMATS:
            raise InputError(
                f"--format: unknown format {quote(name)}. {suggest(name, PICTURE_FORMATS)}"
            )


def require_readable(stored: Any, path: Path) -> None:
    """Raise `InputError` unless `stored` has a format version that this release reads."""
    version = stored.get("format") if isinstance(stored, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path} was not written by wdmline: it has no format version")
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, which is newer than wdmline {VERSION} reads "
            f"(format {FORMAT}). Upgrade wdmline"
        )


def store(record: Record, folder: OutputFolder, own: Sequence[str] = ()) -> None:
    """Write the summary, the tables and the inputs, and publish all that the folder has staged."""
    summary = record.facts
    folder.stage(SUMMARY).write_text(to_json(summary), encoding="utf-8")
    for name, table in record.tables.items():
        write_table(folder.stage(f"{name}.csv"), table)
    inputs = summary.get("inputs", {})
    for path, digest in inputs.items():
        if Path(path).is_file() and file_digest(Path(path)) == digest:
            shutil.copyfile(path, folder.stage(copy_name(path, digest)))
    tables = {
        name: {"columns": column_kinds(t), "rows": len(t)} for name, t in record.tables.items()
    }
    manifest = {
        "format": FORMAT,
        "kind": summary["kind"],
        "tables": tables,
        "files": [*folder.staged(), *own],
    }
    folder.stage(MANIFEST).write_text(to_json(manifest), encoding="utf-8")
    for name in folder.staged():
        target = folder.path / name
        if not name.startswith("inputs/") and any(
            target.resolve() == Path(p).resolve() for p in inputs
        ):
            raise OutputError(
                f"the result would replace its own input {target}. Choose another --out"
            )
    folder.publish(keep=[*inputs, *(str(folder.path / name) for name in own)])


@contextlib.contextmanager
def reading(path: Path) -> Iterator[Record]:
    """Yield the record in a folder. What it lacks, in the block too, raises `InputError`."""
    files = [fence.within(fence.within(path) / name) for name in (MANIFEST, SUMMARY)]
    if not (path / MANIFEST).is_file():
        unfinished = (path / "points").is_dir()
        fix = (
            "Run the sweep's command again to finish it" if unfinished else f"It has no {MANIFEST}"
        )
        raise InputError(f"{path} holds no finished wdmline result. {fix}")
    try:
        manifest, summary = (json.loads(file.read_bytes()) for file in files)
        require_readable(manifest, path / MANIFEST)
        require_readable(summary, path / SUMMARY)
        tables = {}
        for name, shape in manifest["tables"].items():
            tables[name] = read_table(path / f"{Path(name).name}.csv", shape["columns"])
            if len(tables[name]) != shape["rows"]:
                raise ValueError(f"{name}.csv should have {shape['rows']} rows")
        summary.pop("assignment", None)
        yield Record(summary, tables)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, csv.Error) as error:
        raise InputError(f"the result in {path} is damaged or was edited: {error}") from error


def add_staged(folder: OutputFolder) -> None:
    """Publish the staged files as part of the result that the folder holds."""
    manifest = json.loads((folder.path / MANIFEST).read_bytes())
    manifest["files"] = sorted({*manifest["files"], *folder.staged()})
    folder.stage(MANIFEST).write_text(to_json(manifest), encoding="utf-8")
    folder.publish()


def stored_under(top: Path) -> list[Path]:
    """Return the results under a folder, the newest first. Links and hidden folders are skipped."""
    found = []
    for folder, inner, files in itertools.islice(os.walk(top), _MOST_FOLDERS):
        path, is_result = Path(folder), {MANIFEST, SUMMARY} <= set(files)
        if is_result:
            found.append((-(path / SUMMARY).lstat().st_mtime, path))
        is_last = (is_result and path != top) or len(path.relative_to(top).parts) >= _DEEPEST
        inner[:] = [] if is_last else sorted(name for name in inner if not name.startswith("."))
    return [path for _, path in sorted(found)[:_MOST_RESULTS]]
