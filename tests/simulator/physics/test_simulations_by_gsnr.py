"""A sweep with `--gsnr`, through the command."""

import html
import logging
import re
import shlex
from pathlib import Path

import pytest

from tests.support.physics import hide_gnpy, needs_gnpy

pytestmark = [needs_gnpy, pytest.mark.exhaustive]
FLAGS = "--nodes 3 --gsnr --slots 40 --requests 300 --jobs 1 --json"


def test_sweep_runs_gnpy_once_for_each_line_and_repeats_without_it(wdmline, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG, "wdmline.progress")
    first = wdmline("sweep", FLAGS, "--vary load=3,6 --vary spans=60,140 --out a --no-plots").json
    assert sum(message.startswith("GSNR: 1 of") for message in caplog.messages) == 2
    assert not Path("a/gsnr.csv").exists()
    hide_gnpy(monkeypatch)
    assert wdmline("sweep a/summary.json --json --no-plots").json["points"] == first["points"]


def test_sweep_on_one_line_has_its_picture_and_a_command_that_needs_no_gnpy(wdmline, monkeypatch):
    first = wdmline("sweep", FLAGS, "--spans 140 --vary load=3,6 --out a").json
    monkeypatch.chdir("a")
    assert all(Path(name).exists() for name in ("gsnr.csv", "reach.csv", "reach.png"))
    hide_gnpy(monkeypatch)
    command = re.search("<code>wdmline (.*)</code>", Path("report.html").read_text("utf-8"))[1]
    again = wdmline(shlex.split(html.unescape(command)), "--json --no-plots --jobs 1 --out ../b")
    assert again.json["points"] == first["points"]
