"""The folders from which a process may read users' files. Unless it sets some, it may read any."""

import os
from pathlib import Path

from topologies.errors import InputError, quote

_folders: list[Path] = []


def confine_to(*folders: Path) -> None:
    """From now on, read only what lies under these. Messages name the first."""
    _folders[:] = [folder.resolve() for folder in folders]


def is_within(path: str | os.PathLike[str]) -> bool:
    """A link counts as the file that it leads to."""
    if not _folders:
        return True
    try:
        return any(map(Path(os.path.realpath(path)).is_relative_to, _folders))
    except (OSError, ValueError):
        return False


def within(path: Path) -> Path:
    """Return the path, or raise `InputError`, which does not tell whether the file exists."""
    if not is_within(path):
        raise InputError(
            f"{quote(path.name)} is not under {_folders[0]}, and the page reads nothing else. "
            "Upload it, or copy it there"
        )
    return path
