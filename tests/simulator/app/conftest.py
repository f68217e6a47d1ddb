import shutil

import pytest

from tests.support.pages import PATIENCE, View, serving


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("nicegui", reason="the page's tests need the app extra")
    with serving(tmp_path_factory.mktemp("served")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("the browser tests need Chromium, which is not installed")
    api.expect.set_options(timeout=PATIENCE)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, site):
    """Open a view in a new tab. No test may cause a request elsewhere, a dialog or an error."""
    context, faults = browser.new_context(), []
    context.set_default_timeout(PATIENCE)
    own = (site.address, "data:", "blob:")
    context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    context.on("console", lambda message: message.type != "error" or faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def open_view(name, width=1366, page=None):
        if page is None:
            page = context.new_page()
            page.set_viewport_size({"width": width, "height": 768})
            page.goto(site.address)
            page.locator("[data-view=Simulate]").wait_for(state="attached")
        return View(page, name, site)

    yield open_view
    context.close()
    assert faults == []
