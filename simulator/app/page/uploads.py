"""Files that are dropped on a field. They are stored, since commands and results name them."""

import hashlib
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from nicegui import events, run, ui

from topologies import limits

UPLOADS = "uploads"
_MOST_FILES = 20


def safe_name(name: str) -> str:
    """Return a name that every system takes, and that leads to no other folder."""
    last = re.split(r"[/\\]", name)[-1]
    stem, dot, suffix = re.sub(r'[\x00-\x1f<>:"|?*]', "_", last).strip(". ").rpartition(".")
    return (stem[:45] + dot + suffix[:15] if dot else suffix[:60]) or "upload"


def store(files: Mapping[str, bytes]) -> list[Path]:
    """Files that come together share a folder, named after their content. None is ever lost."""
    digest = hashlib.sha256(repr(list(files)).encode())
    for data in files.values():
        digest.update(hashlib.sha256(data).digest())
    folder = Path(UPLOADS, digest.hexdigest()[:8])
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / safe_name(name) for name in files]
    for path, data in zip(paths, files.values(), strict=True):
        if not path.is_file() or path.read_bytes() != data:  # a worker may be reading it
            path.write_bytes(data)
    return paths


def accept_files(
    field: ui.input, on_file: Callable[[str], None], on_error: Callable[[str], None]
) -> None:
    """Let a field take a drop, and give it a button. A scenario may bring the files it names."""

    async def receive(event: events.MultiUploadEventArguments) -> None:
        upload.reset()
        files = {file.name: await file.read() for file in event.files}
        scenarios = [name for name in files if name.lower().endswith(".toml")]
        if len(event.files) > 1 and len(scenarios) != 1:
            on_error("drop one file here, or one TOML scenario with the files that it names")
            return
        try:
            paths = await run.io_bound(store, files) or []
        except OSError as error:
            on_error(f"cannot write to {Path(UPLOADS).absolute()}: {error.strerror}")
            return
        on_file(paths[list(files).index(scenarios[0]) if scenarios else 0].as_posix())

    upload = ui.upload(
        multiple=True,
        auto_upload=True,
        max_total_size=limits.TABLE_BYTES,
        max_files=_MOST_FILES,
        on_multi_upload=receive,
        on_rejected=lambda: on_error(
            f"an upload may have {_MOST_FILES} files, and {limits.TABLE_BYTES:,} bytes in all"
        ),
    ).classes("unseen")
    with field.add_slot("append"):
        button = ui.button(icon="upload_file").props("flat dense round")
    button.props["aria-label"] = f"Upload: {field.label}"
    button.on(
        "click",
        js_handler=f"(e) => {{e.preventDefault(); runMethod({upload.id}, 'pickFiles', [])}}",
    )
    zone = upload.parent_slot.parent.classes("drop")  # type: ignore[union-attr]
    zone.on("dragover", js_handler="(e) => e.preventDefault()")
    add = f"runMethod({upload.id}, 'addFiles', [e.dataTransfer.files])"
    zone.on("drop", js_handler=f"(e) => {{e.preventDefault(); {add}}}")
