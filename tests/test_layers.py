import ast
import subprocess
import sys

import pytest

from tests.support.traces import ROOT

LAYERS = [
    *(
        f"simulator.{name}"
        for name in ("cli", "studies", "inputs", "engine", "coloring", "assignment")
    ),
    "results",
    "traffic_models",
    "topologies",
]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield node.module


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down_only(layer):
    above = tuple(LAYERS[: LAYERS.index(layer)])
    files = list((ROOT / layer.replace(".", "/")).rglob("*.py"))
    assert files
    assert [
        (f.name, name)
        for f in files
        for name in imports_of(f)
        if name == "simulator" or name.startswith(above)
    ] == []


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_nothing_below_the_command_prints(layer):
    for path in (ROOT / layer.replace(".", "/")).rglob("*.py"):
        assert "print" not in [
            n.id for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Name)
        ]


@pytest.mark.parametrize(
    "package",
    ["simulator", "simulator.coloring", "results", "results.plots", "traffic_models", "topologies"],
)
def test_every_public_name_exists_and_is_documented(package):
    module = __import__(package, fromlist=["__all__"])
    docs = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [
        name for name in module.__all__ if not getattr(module, name).__doc__ or name not in docs
    ] == []


def test_help_loads_nothing_heavy():
    code = "from simulator.cli.entry import *; main(['run', '--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "--nodes" in loaded
    assert not {"numba", "matplotlib", "scipy", "numpy"} & set(loaded)
