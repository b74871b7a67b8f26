"""`jaxfem app`: the editor in the browser."""

import argparse
import os
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

EXAMPLE = "jaxfem app examples/portal_frame.toml"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", nargs="?", help="a model to start with; it is never written to"
    )
    parser.add_argument(
        "--port", type=int, help="the port on 127.0.0.1 (default: 8350, or the next free one)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(arguments: argparse.Namespace) -> None:
    from jaxfem.app import launch
    from jaxfem.app.server import create_app

    with launch.listen(arguments.port) as listener:
        app = create_app(arguments.model and Path(arguments.model), warm=True)
        address = launch.address(listener)
        print(
            f"The editor is at {address}\nPress Ctrl+C to stop it. The browser keeps your work.", flush=True
        )
        if not arguments.no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        # Requests share the interpreter with tracing in the background, and would wait 5 ms at every turn.
        sys.setswitchinterval(2e-4)
        with suppress(KeyboardInterrupt):
            launch.server_for(app).run([listener])
    # A compilation cannot be interrupted, and the interpreter would wait for it or abort in it.
    sys.stderr.flush()
    os._exit(0)
