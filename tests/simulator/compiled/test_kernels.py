import logging
import os
import subprocess
import sys

import numba.core.caching
import numpy as np
import pytest

from simulator.compiled import digest as digests_of
from simulator.compiled import kernels


@pytest.fixture
def build(tmp_path, monkeypatch, caplog):
    """Return a function that builds a kernel anew: it gives the result, and if it compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    caplog.set_level(logging.INFO, "wdmline")

    def build(factor, digest):
        caplog.clear()
        monkeypatch.setattr(kernels, "source_digest", lambda *_: digest)
        kernel = kernels.Kernel(scaled_first, "test", FACTOR=factor)
        return kernel.prepare(np.ones(1))(np.ones(1)), "compiling" in caplog.text

    return build


FACTOR = 0  # stands for anything that a kernel takes from another file


def scaled_first(values):
    return values[0] * FACTOR


def test_kernel_is_reused_until_any_source_changes(build):
    assert build(2, "before") == (2, True)
    assert build(2, "before") == (2, False)
    assert build(3, "after") == (3, True)


def test_digest_moves_with_any_file_of_a_package(tmp_path, monkeypatch):
    monkeypatch.setattr(
        digests_of, "__file__", str(tmp_path / "simulator" / "compiled" / "digest.py")
    )
    (tmp_path / "package").mkdir()
    digests = set()
    for text in ("x = 1", "x = 2"):
        (tmp_path / "package" / "helper.py").write_text(text)
        digests.add(digests_of.source_digest.__wrapped__("package"))
    assert len(digests) == 2


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi", "*.sha256"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:20] + b"?" * 9 + data[29:]])
def test_damaged_cache_heals(build, tmp_path, pattern, damage):
    build(2, "damaged")
    (file,) = (tmp_path / "cache").rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert build(2, "damaged") == (2, True)
    assert build(2, "damaged") == (2, False)


def test_disabled_compiler_is_refused_in_our_own_words():
    command = "import sys; from simulator.cli.entry import main; sys.exit(main(['run']))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ended = subprocess.run(
        [sys.executable, "-c", command], env=environment, capture_output=True, text=True
    )
    assert (ended.returncode, ended.stderr[:31]) == (2, "error: NUMBA_DISABLE_JIT is set")


def test_kernel_runs_with_nowhere_to_write(build, monkeypatch, tmp_path):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    assert build(5, "read_only") == (5, True)
    assert not (tmp_path / "cache").exists()
