"""How functions are compiled, and how compiled kernels are cached.

Numba's disk cache is keyed on the one file that holds a kernel, so it misses edits to what the
kernel calls. Here each kernel's name carries a digest of all the source that it can depend on.

A function that is compiled around others calls them through holes: globals that each copy of it
has set in its own way. A hole is annotated with the `Protocol` that states its contract. The module
that has the holes also has the function that fills them, whose arguments mypy checks.
"""

import contextlib
import functools
import gc
import hashlib
import logging
import re
import threading
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import numba
from numba.core import event

from simulator.compiled.digest import source_digest
from topologies.errors import WdmlineError

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = ("simulator", "traffic_models", "topologies")
_log = logging.getLogger("wdmline")
# Kernels allocate nothing. Without reference counting, passing a tuple of arrays costs nothing.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HOLE = object()


def inlined(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, _Helper(function, forceinline=True))


def outlined(function: Function) -> Function:
    """Like `inlined`, for a large function that is called seldom, or from several places."""
    return cast(Function, _Helper(function, forceinline=False))


class _Helper:
    """Hands a function to Numba only when a caller is compiled, which keeps imports quick."""

    def __init__(self, function: Callable[..., Any], forceinline: bool) -> None:
        self.py_func, self.__name__, self._forceinline = function, function.__name__, forceinline

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """Numba asks this of any global that it does not know."""
        options = _OPTIONS | {"forceinline": self._forceinline, "no_cpython_wrapper": True}
        self._compiled = numba.njit(**options)(self.py_func)  # the type refers to it only weakly
        specialize = self._compiled.get_call_template

        def for_any_integer(arguments: tuple[Any, ...], keywords: Any) -> Any:
            """Numba would compile anew for each constant, and for each width of integer."""
            wide = (numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments)
            return specialize(tuple(wide), keywords)

        self._compiled.get_call_template = for_any_integer
        return numba.typeof(self._compiled)


def uncompiled(function: Function) -> Function:
    """Return an `inlined` function as Python can call it. It must use no intrinsic."""
    return getattr(function, "py_func", function)


def built_once(build: Function) -> Function:
    """Have equal arguments share what is compiled. Unlike `functools.cache`, it keeps the types."""
    return cast(Function, functools.cache(build))


def hole() -> Any:
    """Stand for a global that `bind` sets. The global's annotation says what may fill it."""
    return _HOLE


def bind(function: Function, label: str, **parts: object) -> Function:
    """Copy a plain function under a new name, with its holes filled by the `parts` of their names.

    A closure would do the same, but Numba cannot cache one that holds compiled functions.
    """
    scope = function.__globals__ | parts
    if unfilled := [name for name in function.__code__.co_names if scope.get(name) is _HOLE]:
        raise TypeError(f"nothing fills {', '.join(unfilled)} in {function.__name__} for {label}")
    copy = types.FunctionType(function.__code__, scope)
    copy.__qualname__ = re.sub(r"\W", "_", f"{function.__name__}_{label}")
    return cast(Function, copy)


def inlined_with(function: Function, label: str, **parts: object) -> Function:
    """`bind`, and then `inlined`."""
    return inlined(bind(function, label, **parts))


class Kernel(Generic[Function]):
    """A function that Python calls. It is compiled, or loaded from disk, when first needed."""

    # One for all kernels: Numba tells every listener of a compilation, whichever thread runs it.
    _lock = threading.Lock()

    def __init__(
        self, function: Function, label: str, on_disk: bool = True, **parts: object
    ) -> None:
        self._on_disk = on_disk
        self._function = bind(function, f"{label}_{source_digest(*_SOURCES)}", **parts)
        self._label = label
        self._entry: Function | None = None
        self._kept: object = None  # what owns its machine code

    def prepare(self, *example: object) -> Function:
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
            if loaded := _loaded(cached, signature):
                self._kept = loaded
                return loaded.entry_point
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


def _loaded(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """Return what the cache has, or None to have Numba look for it in its usual way.

    That way first loads the whole compiler, which takes as long as importing Numba. This one is
    not public, and so may stop working.
    """
    try:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            return dispatcher._cache._load_overload(signature, dispatcher.targetctx)
    except Exception as error:
        _log.debug("loading a kernel the slow way: %r", error)
        return None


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
