import socket

import pytest
from siph.dashboard.launch import launch

from siph import SiphError


def test_a_port_in_use_gets_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        with pytest.raises(SiphError, match=f"Port {port} is in use"):
            launch("127.0.0.1", port, open_browser=False)


def test_an_impossible_port_gets_a_plain_message():
    with pytest.raises(SiphError, match="Check --host and --port"):
        launch("127.0.0.1", 70_000, open_browser=False)
