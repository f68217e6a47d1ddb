"""Which requests the server answers.

Any site that the user has open can send requests to this machine, or have its own name lead here.
The browser then names that site as the Origin, or as the Host.
"""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from topologies import limits

_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")
_ENVELOPE = 2**16  # bytes around an uploaded file
# The browser may fetch nothing from elsewhere, and show the page in no other site's frame.
_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "connect-src 'self' ws://{host}; frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
)


def refusal(method: str, headers: Headers) -> tuple[int, str] | None:
    """Return the status and the reason, if a request must be refused."""
    hosts = [host.lower() for host in headers.getlist("host")]
    if len(hosts) != 1 or not _LOOPBACK.fullmatch(hosts[0]):
        return 403, "wdmline answers only at 127.0.0.1 and localhost"
    if any(origin.lower() != f"http://{hosts[0]}" for origin in headers.getlist("origin")):
        return 403, "wdmline answers only its own page"
    if "transfer-encoding" in headers:
        return 411, f"a {method} needs a Content-Length"
    if int(headers.get("content-length", 0)) > limits.TABLE_BYTES + _ENVELOPE:
        return 413, f"an upload may have {limits.TABLE_BYTES:,} bytes"
    return None


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        headers = Headers(scope=scope)

        async def with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = MutableHeaders(scope=message)
                own["content-security-policy"] = _POLICY.format(host=headers["host"])
                own["x-content-type-options"] = "nosniff"
            await send(message)

        if not (refused := refusal(scope.get("method", "GET"), headers)):
            await self.app(scope, receive, with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(refused[1], refused[0])(scope, receive, send)
