"""Start the dashboard's server. The theme and the other fixed settings are in .streamlit/config.toml."""

import errno
import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from siph import SiphError
from . import internals

APP = Path(__file__).with_name("app.py")
USUAL_PORTS = range(8501, 8601)
LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERY_INTERFACE = ("0.0.0.0", "::")


def launch(
    host: str = "127.0.0.1", port: int | None = None, open_browser: bool = True, keep: bool = True
) -> None:
    """Serve the dashboard until interrupted. Without a `port`, take the first free one from 8501.

    With `keep`, each browser keeps its user's work. The kernels are compiled or loaded meanwhile, unless
    the environment has SIPH_PREPARE=0.
    """
    from streamlit.web import cli

    from siph.fitting import prepare

    port = _free_port(host, port)
    _share_the_processor()
    internals.prevent_address_lookup()
    internals.keep_uploads_in_memory()
    os.environ["SIPH_KEEP"] = str(int(keep))

    options = [f"--server.address={host}", f"--server.port={port}"]
    if host in LOOPBACK and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        # Otherwise a web page could reach a private dashboard by pointing its own name at 127.0.0.1.
        options += [f"--server.allowedHosts={name}" for name in LOOPBACK]
    if os.environ.get("SIPH_PREPARE") != "0":
        threading.Thread(target=prepare, name="siph prepare", daemon=True).start()
    if open_browser:
        threading.Thread(target=_open_when_ready, args=(host, port), daemon=True).start()
    cli.main(["run", str(APP), *options], prog_name="streamlit", standalone_mode=False)


def _free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.create_server((host, port), family=family) as listener:
                return int(listener.getsockname()[1])
        except (OSError, OverflowError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise SiphError(
                    f"Cannot listen on {host}, port {port}: {error}. Check --host and --port."
                ) from None
    taken = "Every port from 8501 to 8600" if wanted is None else f"Port {wanted}"
    raise SiphError(f"{taken} is in use. Choose another with --port.")


def _share_the_processor() -> None:
    """Keep pages responsive while fits run on other threads."""
    from threadpoolctl import threadpool_limits

    # The matrices are small, so BLAS threads only compete with other users' fits. The variables reach
    # libraries that are not loaded yet, and worker processes.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    threadpool_limits(1)
    # A page waits this long for the interpreter each time it meets a running fit: 5 ms by default.
    sys.setswitchinterval(0.0005)


def _open_when_ready(host: str, port: int) -> None:
    name = "localhost" if host in EVERY_INTERFACE else host
    for _ in range(300):
        try:
            socket.create_connection((name, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}")
            return
