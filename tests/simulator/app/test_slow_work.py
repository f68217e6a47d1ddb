"""A server with an empty cache, and little patience, in a browser."""

import pytest

from tests.support.pages import serving

pytestmark = pytest.mark.exhaustive


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    with serving(tmp_path, "from topologies import limits; limits.PAGE_SECONDS = 30") as running:
        yield running


def test_compiling_says_so_and_work_past_the_time_limit_is_ended(visit):
    view = visit("Simulate")
    status = view.box.locator(".status").first
    view.expect(status).to_contain_text("Compiling the first-fit")
    view.type(nodes=900, requests="9e8")
    view.expect(status).to_contain_text("ended after 30 seconds")
    view.type(requests=2000)
    assert "first-fit" in view.answered("live", "--requests 2000")
