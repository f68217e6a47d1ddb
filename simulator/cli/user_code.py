"""`FILE.py:NAME`. Only what is typed on the command line comes here, so no file makes code run."""

import functools
import sys
import traceback
import types
from pathlib import Path
from typing import Any

from simulator.policies.marking import names_code, with_origin
from topologies.errors import InputError, quote, suggest


def loaded(text: Any) -> Any:
    """Return the policy that the text names in a file; any other value as it is."""
    if not names_code(text):
        return text
    file, _, name = text.strip().rpartition(".py:")
    if not file:
        raise InputError(f"{quote(text)} needs the name of its function: {text.strip()}:NAME")
    path = Path(f"{file}.py").expanduser()
    try:
        scope = _run(path.absolute(), path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not callable(scope.get(name)) or isinstance(scope[name], type):
        own = [k for k, v in scope.items() if getattr(v, "__module__", 0) == scope["__name__"]]
        raise InputError(f"{path} has no function {quote(name)}. {suggest(name, own) * bool(own)}")
    return with_origin(scope[name], text.strip())


def policy_list(text: str | None) -> Any:
    """Return the policies of `a,b,my.py:c`, or the text itself when it names no file."""
    items = [item.strip() for item in (text or "").split(",")]
    return list(map(loaded, items)) if any(map(names_code, items)) else text


@functools.cache
def _run(path: Path, source: bytes) -> dict[str, Any]:
    """Run the source itself: Python's own cache can miss an edit within the same second."""
    module = types.ModuleType(f"policies of {path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        cause = getattr(error, "msg", error)
        raise InputError(f"{path.name}, line {line}: {type(error).__name__}: {cause}") from None
    finally:
        sys.path.remove(str(path.parent))
        del sys.modules[module.__name__]  # so that a cluster is sent the code, not its name
    return vars(module)
