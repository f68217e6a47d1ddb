"""An output folder, written so that an interruption leaves no half-written file.

Files are written to a hidden folder inside it and moved into place when all are complete. A lock
keeps a second command out; the operating system releases it even after `kill -9`.
"""

import contextlib
import itertools
import json
import os
import shutil
import time
import weakref
from collections.abc import Collection
from pathlib import Path
from types import TracebackType
from typing import Self

from topologies.errors import OutputError

MANIFEST = "manifest.json"
_LOCK, _STAGING = ".lock", ".unfinished"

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
        from filelock import FileLock

        self.path = path
        self._force, self._marker, self._created = force, marker, new
        self._staging = path / _STAGING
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

    def publish(self) -> None:
        """Move the staged files into place. The manifest goes last, so it marks a whole folder."""
        for name in sorted(self.staged(), key=lambda name: name == MANIFEST):
            (self.path / name).parent.mkdir(exist_ok=True)
            os.replace(self._staging / name, self.path / name)

    def write_now(self, name: str, text: str) -> None:
        """Store one file atomically and durably."""
        with self.stage(name).open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        (self.path / name).parent.mkdir(exist_ok=True)
        os.replace(self._staging / name, self.path / name)

    def remove_result(self, keep: Collection[str] = ()) -> None:
        """Remove the files that the manifest lists, but for the paths in `keep`."""
        try:
            names = json.loads((self.path / MANIFEST).read_bytes())["files"]
            files = [(self.path / name).resolve() for name in (MANIFEST, *names)]
        except (OSError, ValueError, KeyError, TypeError):
            return
        kept = {Path(name).resolve() for name in keep}
        for file in files:
            if file.is_relative_to(self.path.resolve()) and file not in kept:
                file.unlink(missing_ok=True)
