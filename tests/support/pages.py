"""A running `wdmline serve`, and its page in a browser."""

import contextlib
import json
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

import results

START = "from simulator.cli.entry import start; start()"
PATIENCE = 150_000  # ms; a cold cache must compile
HOSTILE = "<img src=x onerror=alert(1)>"


class Site(NamedTuple):
    folder: Path
    address: str
    process: subprocess.Popen
    printed: str

    @property
    def port(self):
        return int(self.address.rstrip("/").rpartition(":")[2])


@contextlib.contextmanager
def serving(folder, first=""):
    """`first` is code for the server to run before it starts."""
    process = subprocess.Popen(
        [
            sys.executable,
            "-Pc",
            f"{first}\n{START}",
            "serve",
            folder,
            "--port",
            "0",
            "--no-browser",
        ],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        line = process.stdout.readline()
        assert line, process.stderr.read()
        yield Site(folder, re.search(r"http://\S+", line)[0], process, line)
    finally:
        if process.poll() is None:
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30)[1].strip() == "interrupted"


def assert_same(one, other):
    """Two result folders hold the same files, figures and tables."""

    def figures(folder):
        facts = json.loads((folder / "summary.json").read_text("utf-8"))
        return {key: own for key, own in facts.items() if key not in ("options", "search")}

    names = [{p.name for p in folder.iterdir() if p.is_file()} for folder in (one, other)]
    assert names[0] - {"sweep.json"} == names[1] - {"sweep.json"}
    assert figures(one) == figures(other)
    tables = results.load(other).tables
    for name, table in results.load(one).tables.items():
        for column in table.dtype.names:
            np.testing.assert_array_equal(table[column], tables[name][column])


class View:
    """One view of a page, as a user handles it."""

    def __init__(self, page, name, site):
        from playwright.sync_api import expect

        self.page, self.site, self.expect = page, site, expect
        page.get_by_role("tab", name=name).click()
        self.box = page.locator(f"[data-view={name}]")

    def field(self, key):
        """Its group is opened if need be."""
        own = self.box.locator(f"[data-key={key}]").first
        own.wait_for(state="attached")
        group = own.locator("xpath=ancestor::div[contains(@class, 'q-expansion-item--collapsed')]")
        if group.count():
            group.locator(".q-item").first.click()
        return own

    def type(self, **values):
        for key, value in values.items():
            own = self.field(key).locator("input").first
            own.fill(str(value))
            own.blur()

    def choose(self, select, option):
        select.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.page.keyboard.press("Escape")

    def drop(self, key, files):
        data = {
            name: list(own if isinstance(own, bytes) else own.encode())
            for name, own in files.items()
        }
        transfer = self.page.evaluate_handle(
            """(files) => { const transfer = new DataTransfer();
              for (const [name, bytes] of Object.entries(files))
                transfer.items.add(new File([new Uint8Array(bytes)], name));
              return transfer }""",
            data,
        )
        self.field(key).dispatch_event("drop", {"dataTransfer": transfer})

    def click(self, name):
        self.box.get_by_role("button", name=name, exact=True).first.click()

    def sheet(self, name):
        return self.box.locator(f"[data-sheet={name}]")

    def answered(self, name, *words):
        """Wait until the work is done, for a command with these words. Returns the answer."""
        for word in words:
            self.expect(self.sheet(name).locator(".words")).to_contain_text(word)
        self.expect(self.sheet(name)).not_to_have_class(re.compile("stale|away"))
        self.expect(self.box.locator(".runner[data-state=busy]")).to_have_count(0)
        return self.sheet(name).locator(".answer").inner_text()

    def refused(self, key, words):
        self.expect(self.field(key).locator(".error")).to_contain_text(words)

    def plot(self, label):
        return self.box.locator(f'figure[aria-label="{label}"] .js-plotly-plot')

    def traces(self, label):
        self.plot(label).locator(".main-svg").first.wait_for()
        return self.plot(label).evaluate("(plot) => plot.data")

    def tooltip(self, label, x, y):
        """Return the lines that show when the mouse is at this place of a chart."""
        plot = self.plot(label)
        plot.evaluate("(plot) => plot.scrollIntoView({block: 'center'})")
        left, top = plot.evaluate(
            """(plot, [x, y]) => { const {xaxis: h, yaxis: v} = plot._fullLayout;
              const box = plot.getBoundingClientRect();
              return [box.x + h._offset + h.d2p(x), box.y + v._offset + v.d2p(y)] }""",
            [x, y],
        )
        self.page.mouse.move(0, 0)
        self.expect(plot.locator(".hovertext")).to_have_count(0)
        self.page.mouse.move(left, top)
        self.expect(plot.locator(".hovertext")).to_have_count(1)
        return plot.locator(".hovertext tspan.line").all_text_contents()

    def assert_command_repeats(self, name, wdmline):
        """The command that is shown prints the same answer, and writes what Save does."""
        sheet = self.sheet(name)
        answer, command = (sheet.locator(own).inner_text() for own in (".answer", ".words"))
        sheet.get_by_role("button", name="Save").click()
        self.expect(sheet.locator(".saved")).to_contain_text("Saved to")
        saved = self.site.folder / sheet.locator(".saved").inner_text().removeprefix("Saved to ")
        again = Path(f"again-{name}").absolute()
        with contextlib.chdir(self.site.folder):
            outcome = wdmline([*shlex.split(command)[1:], "--out", again])
        assert outcome.code == 0, outcome.err
        assert " ".join(outcome.out.split()).startswith(answer)
        assert_same(saved, again)
        return saved
