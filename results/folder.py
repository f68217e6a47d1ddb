"""An output folder, written so that an interruption leaves no half-written file.

Files are written to a hidden folder inside it and moved into place when all are complete. A lock
keeps a second command out; the operating system releases it even after `kill -9`.
"""

import contextlib
import itertools
import json
import os
import shutil
import threading
import time
import weakref
from collections.abc import Collection
from pathlib import Path
from types import TracebackType
from typing import Self

from topologies.errors import OutputError

MANIFEST = "manifest.json"
_LOCK, _STAGING, _PREVIOUS = ".lock", ".unfinished", ".previous"

# Ctrl-C arrives on the main thread, which must find the folders that another has open.
_open_folders: "weakref.WeakSet[OutputFolder]" = weakref.WeakSet()


def discard_unfinished() -> None:
    """Remove the unfinished files of every open folder, just before the process is ended."""
    for folder in list(_open_folders):
        folder.close()


def new_run_folder(kind: str) -> Path:
    """Create a new folder in `runs/`, named after the time."""
    stem = f"{kind}-{time.strftime('%Y%m%d-%H%M%S')}"
    for attempt in itertools.count(1):
        path = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            path.parent.mkdir(exist_ok=True)
            with contextlib.suppress(FileExistsError):
                path.mkdir()
                break
        except OSError as error:
            raise _unwritable(path, error) from error
    return path


def _unwritable(path: Path, error: OSError) -> OutputError:
    return OutputError(
        f"cannot write to {path}: {error.strerror or error}. Fix that, or choose another --out"
    )


class OutputFolder:
    """A context manager. Entering it checks that the folder can be written, and is ours to write.

    A folder that holds anything is refused, unless `force` is set or it has the file `marker`.
    """

    def __init__(
        self, path: Path, *, force: bool = False, marker: str | None = None, new: bool = False
    ) -> None:
        from filelock import FileLock  # it loads asyncio

        self.path = path
        self._force, self._marker, self._created = force, marker, new
        self._staging = path / _STAGING
        self._changing = threading.RLock()  # Ctrl-C waits for an exchange of files to end
        self._lock = FileLock(path / _LOCK, timeout=0, thread_local=False)

    def __enter__(self) -> Self:
        try:
            if self.path.exists() and not self.path.is_dir():
                raise OutputError(f"{self.path} is a file, not a folder. Choose another --out")
            self._created |= not self.path.exists()
            self.path.mkdir(parents=True, exist_ok=True)
            self._require_ours()
            self._lock.acquire()
            _open_folders.add(self)
            self._restore(replace=not (self.path / MANIFEST).exists())  # after a power cut
            self._require_ours()  # another command may have finished in between
            shutil.rmtree(self._staging, ignore_errors=True)
            self._staging.mkdir()
        except TimeoutError:
            raise OutputError(
                f"another wdmline command is writing to {self.path}. Wait, or choose another --out"
            ) from None
        except OSError as error:
            self.close()
            raise _unwritable(self.path, error) from error
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self.close()
        if isinstance(error, OSError) and error.errno is not None:
            raise _unwritable(self.path, error) from error

    def close(self) -> None:
        if not self._lock.is_locked:
            return
        _open_folders.discard(self)
        with self._changing:
            shutil.rmtree(self._staging, ignore_errors=True)
        if self._created and os.listdir(self.path) == [_LOCK]:
            shutil.rmtree(self.path, ignore_errors=True)
            if self.path.parent == Path("runs"):
                with contextlib.suppress(OSError):
                    self.path.parent.rmdir()
        self._lock.release()

    def _require_ours(self) -> None:
        held = set(os.listdir(self.path)) - {_LOCK, _STAGING}
        if held and not self._force and self._marker not in held:
            raise OutputError(
                f"{self.path} is not empty. Add --force to replace the result in it, "
                "or choose another --out"
            )

    def stage(self, name: str) -> Path:
        """Return where to write the file `name`; `publish` then moves it into place."""
        path = self._staging / name
        if path.parent != self._staging:
            path.parent.mkdir(exist_ok=True)
        return path

    def staged(self) -> list[str]:
        files = (path for path in self._staging.rglob("*") if path.is_file())
        return sorted(path.relative_to(self._staging).as_posix() for path in files)

    def publish(self, keep: Collection[str] | None = None) -> None:
        """Move the staged files into place: all of them, or on any failure none.

        With `keep`, they replace the folder's result, which is removed but for those paths.
        """
        new = sorted(self.staged(), key=lambda name: name == MANIFEST)  # it marks a whole folder
        for name in new:
            _flush(self._staging / name)
        old = [] if keep is None else self._listed(keep)
        with self._changing:
            self._exchange(old, new)

    def write_now(self, name: str, text: str) -> None:
        """Store one file atomically and durably."""
        self.stage(name).write_text(text, encoding="utf-8")
        _flush(self._staging / name)
        (self.path / name).parent.mkdir(exist_ok=True)
        os.replace(self._staging / name, self.path / name)
        _flush((self.path / name).parent)

    def remove_result(self, keep: Collection[str] = ()) -> None:
        """Remove the files that the manifest lists, but for the paths in `keep`: all, or none."""
        with self._changing:
            self._exchange(self._listed(keep), [])

    def _listed(self, keep: Collection[str]) -> list[str]:
        try:
            names = json.loads((self.path / MANIFEST).read_bytes())["files"]
            files = [(self.path / name).resolve() for name in (MANIFEST, *names)]
        except (OSError, ValueError, KeyError, TypeError):
            return []
        kept, top = {Path(name).resolve() for name in keep}, self.path.resolve()
        return [f.relative_to(top).as_posix() for f in files if top in f.parents and f not in kept]

    def _exchange(self, old: list[str], new: list[str]) -> None:
        """Remove `old` and put `new` in place, with a copy of each lost file until all is done."""
        spare, name = self.path / _PREVIOUS, ""
        added: list[str] = []
        try:
            for name in {*old, *new}:
                if (self.path / name).is_file():
                    (spare / name).parent.mkdir(parents=True, exist_ok=True)
                    _copy(self.path / name, spare / name)
            for name in (name for name in old if name == MANIFEST or name not in new):
                (self.path / name).unlink(missing_ok=True)
            for name in new:
                (self.path / name).parent.mkdir(exist_ok=True)
                os.replace(self._staging / name, self.path / name)
                added.append(name)
        except OSError as error:
            for own in added:
                (self.path / own).unlink()
            self._restore(replace=False)
            raise OutputError(
                f"cannot replace {self.path / name}: {error.strerror or error}. Is it open in "
                "another program? The folder is as it was"
            ) from error
        for folder in {(self.path / name).parent for name in new}:
            _flush(folder)
        shutil.rmtree(spare, ignore_errors=True)

    def _restore(self, replace: bool) -> None:
        """Put back what an unfinished exchange took away."""
        spare = self.path / _PREVIOUS
        for file in sorted(spare.rglob("*"), key=lambda file: file.name == MANIFEST):
            home = self.path / file.relative_to(spare)
            if file.is_file() and (replace or not home.exists()):
                os.replace(file, home)
        shutil.rmtree(spare, ignore_errors=True)


def _copy(file: Path, copy: Path) -> None:
    try:
        os.link(file, copy)
    except OSError:  # not every file system has links
        shutil.copy2(file, copy)


def _flush(path: Path) -> None:
    """Have a file, or the names in a folder, reach the disk."""
    if path.is_dir():
        with contextlib.suppress(OSError):  # Windows, and some network drives, cannot
            _fsync(path, os.O_RDONLY)
    else:
        _fsync(path, os.O_RDWR)


def _fsync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
