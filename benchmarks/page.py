"""How soon the page of `wdmline serve` follows a slider. Needs Chromium."""

import re
import shutil
import statistics
import subprocess
from collections.abc import Iterator

from timing import WDMLINE, Row

# From the key press until the three charts are drawn for the new load.
_TIMED = """() => {
  const plots = [...document.querySelectorAll('[data-sheet=live] .js-plotly-plot')];
  const words = document.querySelector('[data-sheet=live] .setting');
  const load = () => words.textContent.match(/\\S+ Erlangs/)[0];
  const before = load();
  const drawn = plots.map((plot) => new Promise((drew) =>
    plot.on('plotly_afterplot', () => load() != before && drew())));
  addEventListener('keydown', () => {
    const started = performance.now();
    window.timed = Promise.all(drawn).then(() => new Promise((painted) =>
      requestAnimationFrame(() => setTimeout(() => painted(performance.now() - started)))));
  }, {once: true, capture: true});
}"""


def page() -> Iterator[Row]:
    from playwright.sync_api import sync_playwright

    words = [WDMLINE, "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with sync_playwright() as playwright:
                tab = playwright.chromium.launch(
                    executable_path=shutil.which("chromium")
                ).new_page()
                tab.goto(address)
                tab.get_by_text("--requests 20000000").wait_for(timeout=120_000)
                slider, seconds = tab.get_by_role("slider", name="Load slider"), []
                for turn in range(30):  # some come while the last answer is being sharpened
                    tab.wait_for_timeout(300 + 400 * (turn % 5))
                    tab.evaluate(_TIMED)
                    slider.press("ArrowRight" if turn % 2 else "ArrowLeft")
                    seconds.append(tab.evaluate("window.timed") / 1000)
        finally:
            server.terminate()
    slowest, note = max(seconds), f"median {statistics.median(seconds):.2f} s"
    work = "`serve`, W2, 84 channels: slowest of 30 moves of the slider, over 0.5 s"
    yield Row(work, slowest / 0.5, "at most", 1, note)
