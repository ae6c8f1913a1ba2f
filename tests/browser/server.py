"""A dashboard server in a process of its own, started as a user would."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 60_000


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for_port(port, process):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return socket.create_connection(("127.0.0.1", port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"{process.args} did not start.")


class Server:
    """Works and logs in `folder`. `flags` go to `siph dashboard`, and `variables` to its environment."""

    def __init__(self, folder, *flags, **variables):
        self.port, self.log = free_port(), folder / "server.log"
        self.url = f"http://127.0.0.1:{self.port}"
        self.arguments = ["-m", "siph", "dashboard", "--no-browser", f"--port={self.port}", *flags]
        self._variables = variables

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self.log.open("a") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-u", *self.arguments],
                cwd=self.log.parent,
                env=os.environ
                | {"PYTHONPATH": str(ROOT), "SIPH_PREPARE": "0", "SIPH_THREADS": "1"}
                | self._variables,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        self.pid = self._process.pid
        try:
            wait_for_port(self.port, self._process)
        except RuntimeError:
            self.kill()
            raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}") from None

    def kill(self):
        self._process.kill()
        self._process.wait()
