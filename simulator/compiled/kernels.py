"""How functions are compiled, and how compiled kernels are cached.

Numba's disk cache is keyed on the one file that holds a kernel, so it misses edits to what the
kernel calls. Here each kernel's name carries a digest of all the source that it can depend on.
"""

import contextlib
import gc
import hashlib
import logging
import re
import threading
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from simulator.compiled.digest import source_digest
from topologies.errors import WdmlineError

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = ("simulator", "traffic_models", "topologies")
_log = logging.getLogger("wdmline")
# Kernels allocate nothing. Without reference counting, passing a tuple of arrays costs nothing.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inlined(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _helper(function, forceinline=True)


def outlined(function: Function) -> Function:
    """Like `inlined`, for a large function that is called seldom, or from several places."""
    return _helper(function, forceinline=False)


def _helper(function: Function, forceinline: bool) -> Function:
    if numba.config.DISABLE_JIT:  # `Kernel.prepare` says why nothing can run
        return function
    compiled = numba.njit(forceinline=forceinline, no_cpython_wrapper=True, **_OPTIONS)(function)
    specialize = compiled.get_call_template

    def for_any_integer(arguments: tuple[Any, ...], keywords: Any) -> Any:
        """Numba would compile the function anew for each constant, and each width of integer."""
        wide = (numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments)
        return specialize(tuple(wide), keywords)

    compiled.get_call_template = for_any_integer
    return cast(Function, compiled)


def bind(function: Function, label: str, **globals_: Any) -> Function:
    """Copy a plain function under a new name, with some of its global names set.

    A closure would do the same, but Numba cannot cache one that holds compiled functions.
    """
    copy = types.FunctionType(function.__code__, function.__globals__ | globals_)
    copy.__qualname__ = re.sub(r"\W", "_", f"{function.__name__}_{label}")
    return cast(Function, copy)


def inlined_with(function: Function, label: str, **globals_: Any) -> Function:
    """`bind`, and then `inlined`."""
    return inlined(bind(function, label, **globals_))


class Kernel:
    """A function that Python calls. It is compiled, or loaded from disk, when first needed."""

    # One for all kernels: Numba tells every listener of a compilation, whichever thread runs it.
    _lock = threading.Lock()

    def __init__(
        self, function: Callable[..., Any], label: str, on_disk: bool = True, **globals_: Any
    ) -> None:
        self._on_disk = on_disk
        self._function = bind(function, f"{label}_{source_digest(*_SOURCES)}", **globals_)
        self._label = label
        self._entry: Callable[..., Any] | None = None

    def prepare(self, *example: Any) -> Callable[..., Any]:
        """Return the machine code's entry, which takes only arguments typed like `example`.

        Calling it directly skips Numba's dispatch, which is slow for tuples of arrays.
        """
        if (ready := self._entry) is not None:
            return ready
        if numba.config.DISABLE_JIT:
            raise WdmlineError(
                "NUMBA_DISABLE_JIT is set, but wdmline's engine exists only as compiled code. "
                "Unset it"
            )
        with self._lock:
            if self._entry is None:
                signature = tuple(numba.typeof(argument) for argument in example)
                announcer = _Announcer(self._label)
                with event.install_listener("numba:compile", announcer), _no_collection():
                    build = self._cached if self._on_disk else self._compile
                    self._entry = build(signature)
            return self._entry

    def is_ready(self) -> bool:
        """Whether `prepare` is likely to compile nothing."""
        if self._entry is not None or numba.config.DISABLE_JIT:
            return True
        try:
            folder = Path(numba.njit(cache=True)(self._function).stats.cache_path)
        except RuntimeError:  # nowhere to write
            return False
        return _CacheFiles(folder, self._function.__qualname__).seal_file.exists()

    def _cached(self, signature: tuple[Any, ...]) -> Any:
        cached = None
        try:
            cached = numba.njit(cache=True, nogil=True, **_OPTIONS)(self._function)
            files = _CacheFiles(Path(cached.stats.cache_path), self._function.__qualname__)
            files.drop_if_damaged()
            entry = cached.compile(signature)
            if cached.stats.cache_misses:
                files.seal()
            return entry
        except Exception as error:
            # Nowhere to write, or a full disk, must not stop a run. A fault in the function
            # itself is raised again below.
            _log.debug("running without the kernel cache: %r", error)
        if cached is not None and cached.signatures:
            return cached.compile(signature)
        return self._compile(signature)

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        return numba.njit(nogil=True, **_OPTIONS)(self._function).compile(signature)


@contextlib.contextmanager
def _no_collection() -> Iterator[None]:
    """The compiler makes millions of objects, which the collector would visit many times."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _CacheFiles:
    """One kernel's files, with a checksum. Damaged machine code could crash the process."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name
        self.seal_file = folder / f"{name}.sha256"

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob(f"*.{self._name}-*.nb[ic]"))

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join(file.read_bytes() for file in self._files())).digest()

    def drop_if_damaged(self) -> None:
        if not self.seal_file.exists() or self.seal_file.read_bytes() != self._checksum():
            for file in self._files():
                file.unlink(missing_ok=True)

    def seal(self) -> None:
        self.seal_file.write_bytes(self._checksum())


class _Announcer(event.Listener):  # type: ignore[misc]
    """Logs once when Numba really compiles; a load from the cache raises no event."""

    def __init__(self, label: str) -> None:
        self._pending = [label]

    def on_start(self, _: object) -> None:
        if self._pending:
            _log.info("compiling the %s kernel, which takes a few seconds", self._pending.pop())

    def on_end(self, _: object) -> None:
        """Nothing is said at the end."""
