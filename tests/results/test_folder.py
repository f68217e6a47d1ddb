import os
from pathlib import Path

import pytest

import results
from simulator import OutputError, Scenario, color, simulate


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize("held", ["links.csv", "replications.csv", "summary.json"])
def test_force_loses_nothing_when_a_file_is_held_open(monkeypatch, held):
    simulate(Scenario(requests=100, replications=2)).save("out", plots=False)
    before = contents()

    def refusing(call):
        def guarded(*paths, **options):  # as Windows treats a file that Excel has open
            if any(Path(path).resolve() == Path("out", held).resolve() for path in paths):
                raise PermissionError(13, "Permission denied")
            return call(*paths, **options)

        return guarded

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    with pytest.raises(OutputError, match=f"{held}.*open in another program"):
        simulate(Scenario(requests=200)).save("out", plots=False, force=True)
    assert contents() == before


def test_result_that_a_power_cut_left_half_replaced_comes_back():
    color([(0, 1, 1)]).save("out", plots=False)
    Path("out/.previous").mkdir()
    for name in ("manifest.json", "summary.json"):
        Path("out", name).rename(Path("out/.previous", name))
    Path("out/summary.json").write_text("of the new result")
    with pytest.raises(ZeroDivisionError), results.folder.OutputFolder(Path("out"), force=True):
        raise ZeroDivisionError
    assert results.load("out").colors == 1


def test_every_file_reaches_the_disk_before_it_gets_its_name(monkeypatch):
    synced, renamed, fsync, replace = set(), [], os.fsync, os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: (synced.add(os.fstat(fd).st_ino), fsync(fd)))
    monkeypatch.setattr(
        os, "replace", lambda a, b: (renamed.append(os.stat(a).st_ino in synced), replace(a, b))
    )
    color([(0, 1, 1)]).save("out", plots=False)
    assert renamed == [True] * 3
