"""The results that are stored under a folder."""

import itertools
import os
from pathlib import Path

from results.folder import MANIFEST
from results.storage import SUMMARY

DEEPEST, MOST_FOLDERS, MOST_RESULTS = 4, 20_000, 300


def stored_under(top: Path) -> list[Path]:
    """Return their folders, the newest first. Hidden folders and links are not entered."""
    found = []
    for folder, inner, files in itertools.islice(os.walk(top), MOST_FOLDERS):
        path, is_result = Path(folder), {MANIFEST, SUMMARY} <= set(files)
        if is_result:
            found.append((-(path / SUMMARY).lstat().st_mtime, path))
        is_last = (is_result and path != top) or len(path.relative_to(top).parts) >= DEEPEST
        inner[:] = [] if is_last else sorted(name for name in inner if not name.startswith("."))
    return [path for _, path in sorted(found)[:MOST_RESULTS]]
