"""The web server, on loopback."""

import errno
import logging
import os
import socket
from collections.abc import Callable
from pathlib import Path

from simulator.app.question import Flags
from topologies.errors import InputError, import_extra

HOST, USUAL_PORT = "127.0.0.1", 8350
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><g stroke-width="3.5">'
    '<path d="M0 13h16" stroke="#0072B2"/><path d="M0 8h11" stroke="#E69F00"/>'
    '<path d="M5 3h11" stroke="#009E73"/></g></svg>'
)


def listen_on(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = "is taken" if error.errno == errno.EADDRINUSE else "may not be used"
        raise InputError(f"port {port} {cause}. Choose another with --port") from None


def run_server(folder: Path, port: int, flags: Flags, on_ready: Callable[[str], None]) -> None:
    """Serve until the process ends. `on_ready` gets the address."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    os.chdir(folder)  # what is typed on the page counts from there
    import_extra("nicegui", "app", "wdmline serve")
    listening = listen_on(port)

    import uvicorn
    from fastapi import FastAPI
    from nicegui import app, run, ui

    from simulator.app.guard import Guard
    from simulator.app.page.shell import show_page
    from simulator.app.work.pool import Pool

    logging.getLogger("nicegui").setLevel(logging.ERROR)  # it warns of each unknown address
    pool = Pool()

    @ui.page("/")
    async def page() -> None:
        await show_page(pool, flags)

    def start() -> None:
        if run.process_pool:  # NiceGUI's own is not used, and Ctrl-C would leak its semaphores
            run.process_pool.shutdown()
            run.process_pool = None
        pool.keep_spare()
        on_ready(f"http://{HOST}:{listening.getsockname()[1]}/")

    app.on_startup(start)
    site = FastAPI(openapi_url=None)
    ui.run_with(
        site,
        title="wdmline",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        reconnect_timeout=15,
        message_history_length=100,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        Guard(site), log_level="error", proxy_headers=False, ws_per_message_deflate=False
    )
    uvicorn.Server(config).run([listening])
