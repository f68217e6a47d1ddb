"""Compiling a user's function, with the helpers that it calls. Nothing of it is kept on disk."""

import hashlib
import linecache
import re
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np

from topologies.errors import PolicyError

_OURS = (Path(numba.__file__).parent, Path(__file__).parents[1])


def _plain(value: Any) -> Any:
    return value.py_func if isinstance(value, numba.core.dispatcher.Dispatcher) else value


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _outside(function: Any) -> dict[str, Any]:
    """Return the globals and the enclosing variables that a function names."""
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    found = {name: function.__globals__[name] for name in names if name in function.__globals__}
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    found |= {name: cell.cell_contents for name, cell in cells}
    for key, module in list(found.items()):
        if isinstance(module, types.ModuleType):
            found |= {f"{key}.{name}": vars(module)[name] for name in names if name in vars(module)}
    return found


def _is_helper(value: Any, caller: Any) -> bool:
    same_file = isinstance(value, types.FunctionType) and value.__module__ == caller.__module__
    return same_file or _plain(value) is not value


def fingerprint(function: Any) -> str:
    """Return a digest of all that compiling freezes: the code, and the values that it names."""
    digest, seen = hashlib.sha256(), [_plain(function)]

    def add(value: Any) -> None:
        if isinstance(value, tuple):
            for item in value:
                add(item)
        elif isinstance(value, np.ndarray):
            digest.update(repr((value.dtype, value.shape)).encode() + value.tobytes())
        else:
            digest.update(f"{value!r},".encode())

    for each in seen:
        for code in _codes(each.__code__):
            constants = tuple(c for c in code.co_consts if not isinstance(c, types.CodeType))
            add((code.co_code, code.co_names, constants, each.__defaults__))
        for name, value in _outside(each).items():
            if not _is_helper(value, each):
                add((name, value))
            elif _plain(value) not in seen:
                seen.append(_plain(value))
    return digest.hexdigest()


def _jitted(function: Any, done: dict[Any, Any]) -> Any:
    """Return a compiled copy, in which its helpers are compiled too."""
    if function not in done:
        scope, code = dict(function.__globals__), function.__code__
        cells = {name: types.CellType() for name in code.co_freevars}
        copy = types.FunctionType(code, scope, None, function.__defaults__, tuple(cells.values()))
        done[function] = numba.njit(boundscheck=True)(copy)
        for name, value in _outside(function).items():
            own = _jitted(_plain(value), done) if _is_helper(value, function) else value
            if name in cells:
                cells[name].cell_contents = own
            elif name in scope:
                scope[name] = own
    return done[function]


def compile_choice(function: Any, signature: tuple[Any, ...]) -> Any:
    """Return a policy compiled for these types, or raise a short `PolicyError`."""
    function = _plain(function)
    compiled = _jitted(function, {})
    try:
        compiled.compile(signature)
    except Exception as error:
        raise PolicyError(_explained(function, str(error))) from None
    returned = compiled.nopython_signatures[0].return_type
    number = getattr(returned, "type", returned)  # what an optional holds
    if returned != numba.types.none and not isinstance(number, numba.types.Integer):
        raise PolicyError(
            f"the policy {function.__name__} returns {number}, but it must return a whole channel "
            "number, or None to block"
        )
    return compiled


def _is_preamble(text: str) -> bool:
    return text.startswith(("Failed in", "- Resolution failure"))


def _explained(function: Any, message: str) -> str:
    message = re.sub(r"\x1b\[[\d;]*m", "", message)
    places = [
        (file, int(line))
        for file, line in re.findall(
            r'(?:File "|Raised from )(.+?)(?:", line |:| \()(\d+)', message
        )
        if not any(Path(file).resolve().is_relative_to(folder) for folder in _OURS)
    ]
    file, line = places[0] if places else (function.__code__.co_filename, 0)
    line = line or function.__code__.co_firstlineno
    causes = (text.strip() for text in message.splitlines() if not _is_preamble(text))
    cause = re.sub(r"(Channels|Request)\(.*", r"\1", next(filter(None, causes), ""))
    source = linecache.getline(file, line).strip()
    return (
        f"the policy {function.__name__} cannot be compiled. {Path(file).name}, line {line}: "
        + f"{source}\n" * bool(source)
        + f"{cause[:200].rstrip('.:')}. Keep to numbers, tuples and NumPy arrays, or run it "
        "without @compiled_policy"
    )
