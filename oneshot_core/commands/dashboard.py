"""`oneshot`: start the dashboard."""

import argparse
import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from oneshot_core.basics import InputError

_USUAL_PORTS = range(8501, 8521)
# The environment variable that says how long a tab's work is kept after its last use.
KEEP_HOURS, USUAL_HOURS = "ONESHOT_KEEP_HOURS", 12


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="port of the dashboard (default: the first free one from 8501)")
    parser.add_argument("--address", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--keep-hours",
        type=float,
        default=os.environ.get(KEEP_HOURS, USUAL_HOURS),
        metavar="H",
        help="how long a closed tab's work is kept after its last use (default: %(default)s)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from streamlit.web import cli  # Slow to import, and of no use to the other commands.

    if not arguments.keep_hours >= 0:
        raise InputError(f"--keep-hours is {arguments.keep_hours:g}; it must be 0 or more.")
    os.environ[KEEP_HOURS] = str(arguments.keep_hours)
    address = arguments.address
    port = _free_port(address, arguments.port)
    if not arguments.no_browser:
        threading.Thread(target=_open_when_ready, args=(address, port), daemon=True).start()
    flags = [
        f"--server.address={address}",
        f"--server.port={port}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
    ]
    sys.argv = ["streamlit", "run", str(_app_script()), *flags]
    cli.main(standalone_mode=False)
    return 0


def _app_script() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def _free_port(address: str, wanted: int | None) -> int:
    reason = ""
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            family = socket.AF_INET6 if ":" in address else socket.AF_INET
            with socket.create_server((address, port), family=family) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError) as error:
            reason = str(error)
    raise InputError(f"The dashboard cannot listen on {address}: {reason}. Choose another --port or --address.")


def _open_when_ready(address: str, port: int) -> None:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    for _ in range(150):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(f"http://{f'[{host}]' if ':' in host else host}:{port}")
            return
