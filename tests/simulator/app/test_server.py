import http.client
import signal
import socket
import sys
import time
from pathlib import Path

import pytest

from tests.support.pages import serving
from topologies import limits

pytest.importorskip("nicegui", reason="the page's tests need the app extra")

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    "Sec-WebSocket-Version": "13",
}


def ask(site, path="/", method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", site.port, timeout=60)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


@pytest.mark.parametrize(
    ("headers", "is_ours"),
    [
        ({}, True),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, True),  # through a tunnel
        ({"Host": "other.invalid"}, False),
        ({"Host": "localhost.other.invalid"}, False),
        ({"Host": "other.invalid", "Origin": "http://other.invalid"}, False),
        ({"Origin": "http://other.invalid"}, False),
        ({"Origin": "http://127.0.0.1:1"}, False),
        ({"Origin": "null"}, False),
    ],
)
def test_request_and_socket_of_another_site_are_refused(headers, is_ours, site):
    statuses = ask(site, **headers).status, ask(site, SOCKET, **headers, **UPGRADE).status
    assert statuses == ((200, 101) if is_ours else (403, 403))


def test_browser_is_told_to_fetch_nothing_from_elsewhere(site):
    policy = ask(site).getheader("Content-Security-Policy")
    assert policy.startswith("default-src 'self' ")
    assert "frame-ancestors 'none'" in policy
    assert [ask(site, path).status for path in ("/docs", "/openapi.json")] == [404, 404]


def test_upload_past_the_limit_is_refused_before_it_is_sent(site):
    path, size = "/_nicegui/client/1/upload/1", str(2 * limits.TABLE_BYTES)
    assert ask(site, path, "POST", **{"Content-Length": size}).status == 413
    assert ask(site, path, "POST", **{"Transfer-Encoding": "chunked"}).status == 411


def test_it_listens_on_loopback_only():
    from simulator.app.server import listen_on

    with listen_on(0) as listening:
        assert listening.getsockname()[0] == "127.0.0.1"


def test_each_fault_at_the_start_is_one_line(wdmline, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = wdmline(f"serve --port {port}")
    assert (outcome.code, outcome.err) == (
        2,
        f"error: port {port} is taken. Choose another with --port\n",
    )
    assert wdmline("serve nowhere").err == "error: nowhere is not a folder\n"
    assert wdmline("serve --port 70000").err.startswith("error: --port: '70000' is past the limit")
    monkeypatch.setitem(sys.modules, "nicegui", None)
    assert wdmline("serve").err.endswith('run: pip install ".[app]"\n')


@pytest.mark.exhaustive
@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_ctrl_c_ends_it_and_its_workers_and_no_file_of_the_folder_is_imported(tmp_path):
    for name in ("numpy", "pickle", "sitecustomize", "uvicorn"):
        (tmp_path / "served").mkdir(exist_ok=True)
        (tmp_path / "served" / f"{name}.py").write_text("open('ran', 'w')")
    with serving(tmp_path / "served") as site:
        threads = Path(f"/proc/{site.process.pid}/task").glob("*/children")
        children = [Path("/proc", pid) for own in threads for pid in own.read_text().split()]
        (worker,) = [own for own in children if b"work.worker" in (own / "cmdline").read_bytes()]
        while b"numpy" not in (worker / "maps").read_bytes():
            time.sleep(0.05)
        site.process.send_signal(signal.SIGINT)
        # The workers share its stderr, so this returns only when they have ended too.
        assert site.process.communicate(timeout=30)[1].strip() == "interrupted"
    assert site.process.returncode == 130
    assert not (site.folder / "ran").exists()
