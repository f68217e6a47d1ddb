"""The pictures of a result, and its page: one HTML file that needs no network."""

import base64
import functools
import json
import logging
import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from results.command import repeat_command
from results.folder import MANIFEST, OutputFolder
from results.painter import PAINTER
from results.record import Record
from results.storage import EARLIER, SUMMARY, copy_name
from results.views import view_of
from results.views.view import View

if TYPE_CHECKING:
    from results.plots.files import Picture

# The pictures on the first printed page: for each row, their places among all.
_FRONTS = {"design": [[0]], "forecast": [[0], [1], [2, 3]]}


def _template(name: str, finalize: Callable[[Any], Any] | None = None) -> Any:
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=finalize,
    )
    return environment.get_template(name)


def fragment(result: Record) -> str:
    """Return the answer and the main tables as HTML, for a notebook."""
    return str(
        _template("notebook.html").render(view=view_of(result), warnings=result.facts["warnings"])
    )


@functools.cache
def _details_template() -> Any:
    """The page fills it at each move of a slider."""
    return _template("details.html")


def details(view: View) -> str:
    """Return the tables and the notes as HTML, for a page that has the answer already."""
    return str(_details_template().render(view=view))


def settings_of(summary: dict[str, Any]) -> list[tuple[str, str]]:
    """Return what a result was asked, as text."""
    return _settings(summary.get("scenario", {}) | summary.get("options", {}))


def stored_command(summary: dict[str, Any]) -> str | None:
    """Return the command that repeats a stored result, from within its folder."""
    return repeat_command(_with_copies(summary))


def draw(result: Record, folder: OutputFolder, formats: Sequence[str]) -> None:
    """Stage each picture in each format, and `report.html`."""
    pictures, painted = [], _painted(result, formats)
    for name, caption, images, _ in painted:
        for kind in formats:
            folder.stage(f"{name}.{kind}").write_bytes(images[kind])
        pictures.append({"caption": caption, "data": base64.b64encode(images["png"]).decode()})
    if any(lacks_letters for *_, lacks_letters in painted):
        logging.getLogger("wdmline").warning(
            "warning: the pictures' font lacks some letters of the names. "
            "Set font.family in matplotlibrc"
        )
    summary = result.facts
    page = _template("report.html", _without_folders(summary)).render(
        view=view_of(result),
        warnings=result.facts["warnings"],
        pictures=pictures,
        front=_FRONTS.get(summary["kind"], []),
        scenario=settings_of(summary),
        command=stored_command(summary),
        version=summary["version"],
    )
    folder.stage("report.html").write_text(page, encoding="utf-8", errors="replace")


def _painted(result: Record, formats: Sequence[str]) -> "list[Picture]":
    if (painter := PAINTER.get()) and (painted := painter(result, formats)) is not None:
        return painted
    from results.plots.files import count_of, picture_of  # loads matplotlib

    return [picture_of(result, number, formats) for number in range(count_of(result))]


def _with_copies(summary: dict[str, Any]) -> Any:
    """Return the summary with each input file as the copy that the stored folder has."""
    copies = {path: copy_name(path, digest) for path, digest in summary.get("inputs", {}).items()}

    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {copies.get(key, key): moved(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(moved, value))
        for path in sorted(copies, key=len, reverse=True) if isinstance(value, str) else ():
            if os.path.isabs(path) and path in value:
                return value.replace(path, copies[path])
        return value

    copied = moved(summary)
    if services := summary.get("scenario", {}).get("services"):
        for folder in (services, os.path.dirname(services)):  # a design is named by its summary
            if {os.path.join(folder, name) for name in (SUMMARY, MANIFEST)} <= copies.keys():
                copied["scenario"]["services"] = copies[os.path.join(folder, SUMMARY)]
    if os.path.isabs(summary.get("options", {}).get("from") or ""):
        copied["options"]["from"] = EARLIER
    return copied


def _without_folders(summary: dict[str, Any]) -> Callable[[Any], Any]:
    """A page is handed on, so it names files without the folders of the machine that made it."""

    def texts(value: Any) -> Iterator[str]:
        if isinstance(value, dict | list):
            for item in value.values() if isinstance(value, dict) else value:
                yield from texts(item)
        elif isinstance(value, str):
            yield re.sub("^(empirical|table):", "", value)

    given = [summary.get(key) for key in ("scenario", "options")] + list(summary.get("inputs", ()))
    given += [run["scenario"] for run in summary.get("policies", {}).values()]
    folders = {os.path.dirname(text) for text in texts(given) if os.path.isabs(text)} - {os.sep}
    prefixes = [folder + os.sep for folder in sorted(folders, key=len, reverse=True)]

    def hide(value: Any) -> Any:
        for prefix in prefixes if type(value) is str else ():
            value = value.replace(prefix, "").replace(json.dumps(prefix)[1:-1], "")
        return value

    return hide


def _settings(values: dict[str, Any]) -> list[tuple[str, str]]:
    rows = []
    for key, value in values.items():
        if (
            value is not None
            and value is not False
            and value != []
            and (key != "max_requests" or values.get("precision") or values.get("splitting"))
        ):
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            rows.append((key, text.removesuffix(".0") if len(text) < 1500 else f"{text[:1500]}..."))
    return rows
