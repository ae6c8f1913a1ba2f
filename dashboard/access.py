"""Where a server listens, and whom it lets in."""

import ipaddress
import os
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERY_INTERFACE = ("0.0.0.0", "::")
REFUSAL = (
    "This dashboard is only for its own computer, under the name localhost. To open it to others, start it "
    "with --server.address 0.0.0.0. Behind a proxy, give the public name in --server.allowedHosts."
)
_CONTAINER_MARKS = (Path("/.dockerenv"), Path("/run/.containerenv"))


def access_rules() -> list[Middleware]:
    """For `streamlit run`, which listens everywhere unless it is given an address. It says what they are.

    Without an address only this computer is let in. A container is the exception, since its owner chooses
    where its port is published.
    """
    address, port = st.get_option("server.address"), st.get_option("server.port")
    private = address in LOOPBACK if address else not _in_a_container()
    host = "localhost" if not address or address in EVERY_INTERFACE else address
    whom = "this computer only" if private else "anyone who can reach its port"
    print(f"siph is at {url_of(host, port)}, for {whom}.", flush=True)
    # Streamlit checks the names itself, if it was given any.
    names = () if st.get_option("server.allowedHosts") else LOOPBACK
    return [Middleware(ThisComputerOnly, names=names)] if private else []


def url_of(host: str, port: int) -> str:
    """Where a browser finds a server."""
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class ThisComputerOnly:
    """Refuses the network, and any host but `names`, since a web page can point its own name here."""

    def __init__(self, app: ASGIApp, names: tuple[str, ...]) -> None:
        self._app, self._names = app, names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._admits(scope):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(REFUSAL, 403)(scope, receive, send)

    def _admits(self, scope: Scope) -> bool:
        try:
            # The server's end of the connection, which no header can change.
            reached = ipaddress.ip_address(scope["server"][0].removeprefix("::ffff:"))
            name = urlsplit("//" + Headers(scope=scope).get("host", "")).hostname
        except (TypeError, ValueError):
            return False
        return reached.is_loopback and (not self._names or name in self._names)


def _in_a_container() -> bool:
    return "KUBERNETES_SERVICE_HOST" in os.environ or any(mark.exists() for mark in _CONTAINER_MARKS)
