"""Start the dashboard's server. The theme and the other fixed settings are in .streamlit/config.toml."""

import errno
import os
import socket
import threading
import time
import webbrowser
from pathlib import Path

from siph import SiphError
from .access import EVERY_INTERFACE, LOOPBACK, url_of
from .serving import set_up

SCRIPT = Path(__file__).with_name("script.py")
# Windows reserves ports in runs of a hundred or more. Last comes 0, for any port that the system will give.
USUAL_PORTS = (*range(8501, 9501), 0)
_FORBIDDEN = (errno.EACCES, 10013)  # the second is Windows' own number for it


def launch(
    host: str = "127.0.0.1", port: int | None = None, open_browser: bool = True, keep: bool = True
) -> None:
    """Serve the dashboard until interrupted. Without a `port`, take the first free one from 8501.

    With `keep`, each browser keeps its user's work. The kernels are compiled or loaded meanwhile, unless
    the environment has SIPH_PREPARE=0.
    """
    from streamlit.web import cli

    port = _free_port(host, port)
    set_up()
    os.environ["SIPH_KEEP"] = str(int(keep))

    options = [f"--server.address={host}", f"--server.port={port}", "--logger.hideWelcomeMessage=false"]
    if host in LOOPBACK and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        # Otherwise a web page could reach a private dashboard by pointing its own name at 127.0.0.1.
        options += [f"--server.allowedHosts={name}" for name in LOOPBACK]
    if open_browser:
        threading.Thread(target=_open_when_ready, args=(host, port), daemon=True).start()
    cli.main(["run", str(SCRIPT), *options], prog_name="streamlit", standalone_mode=False)


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server((host, port), family=family) as listener:
                return int(listener.getsockname()[1])
        except (OSError, OverflowError) as error:
            code = getattr(error, "errno", None)
            if wanted is not None and code in _FORBIDDEN:
                raise SiphError(f"The system reserves port {port}. Choose another with --port.") from None
            if code != errno.EADDRINUSE and code not in _FORBIDDEN:
                raise SiphError(
                    f"Cannot listen on {host}, port {port}: {error}. Check --host and --port."
                ) from None
    if wanted is None:
        raise SiphError(f"No port is free on {host}. Check whether a firewall forbids Python to listen.")
    raise SiphError(f"Port {wanted} is in use. Choose another with --port.")


def _open_when_ready(host: str, port: int) -> None:
    name = "localhost" if host in EVERY_INTERFACE else host
    for _ in range(300):
        try:
            socket.create_connection((name, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(url_of(name, port))
            return
