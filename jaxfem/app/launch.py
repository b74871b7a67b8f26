"""Serving the editor on the loopback address."""

import socket

import uvicorn
from starlette.types import ASGIApp

from jaxfem.errors import InputError

HOST = "127.0.0.1"
DEFAULT_PORT = 8350
"""The browser keeps work by address, so the port must be the same from one day to the next."""


def listen(port: int | None) -> socket.socket:
    """A socket on that port; without one, on the first free port from the default on. 0 is any free port."""
    failure = None
    for candidate in range(DEFAULT_PORT, DEFAULT_PORT + 20) if port is None else [port]:
        try:
            listener = socket.create_server((HOST, candidate))
        except (OSError, OverflowError) as error:
            failure = error
            continue
        # Without this, a reply's body waits 40 ms for its headers to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener
    raise InputError(f"Cannot listen on port {port or DEFAULT_PORT}: {failure}. Choose another with --port.")


def address(listener: socket.socket) -> str:
    return f"http://{HOST}:{listener.getsockname()[1]}/"


def server_for(app: ASGIApp) -> uvicorn.Server:
    """Run it with `.run([listener])`."""
    options = uvicorn.Config(
        app, log_level="critical", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=1
    )
    return uvicorn.Server(options)
