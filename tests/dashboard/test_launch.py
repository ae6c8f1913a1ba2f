import contextlib
import errno
import socket
from types import SimpleNamespace

import pytest
from siph.dashboard.launch import _free_port, launch

from siph import SiphError
from siph.dashboard import access


def test_a_port_in_use_gets_a_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        with pytest.raises(SiphError, match=f"Port {port} is in use"):
            launch("127.0.0.1", port, open_browser=False)


def test_an_impossible_port_gets_a_plain_message():
    with pytest.raises(SiphError, match="Check --host and --port"):
        launch("127.0.0.1", 70_000, open_browser=False)


@pytest.mark.parametrize("code", [errno.EACCES, 10013])
def test_the_search_goes_past_ports_that_windows_reserves(monkeypatch, code):
    reserved = {*range(8450, 8750)}

    def create_server(address, family):
        if address[1] in reserved:
            raise OSError(code, "forbidden by its access permissions")
        return contextlib.nullcontext(SimpleNamespace(getsockname=lambda: (address[0], address[1] or 50123)))

    monkeypatch.setattr(socket, "create_server", create_server)
    assert _free_port("127.0.0.1", None) == 8750
    with pytest.raises(SiphError, match=r"reserves port 8501\. Choose another"):
        _free_port("127.0.0.1", 8501)
    reserved.update(range(1, 20_000))
    assert _free_port("127.0.0.1", None) == 50123
    reserved.add(0)
    with pytest.raises(SiphError, match="No port is free"):
        _free_port("127.0.0.1", None)


def is_let_in(rules, kind, reached, host):
    """Whether a request that came in on the address `reached` gets to the dashboard."""
    sent = []

    async def app(*_):
        sent.append("dashboard")

    async def send(message):
        sent.append(message.get("status", message["type"]))

    for rule in rules:
        app = rule.cls(app, **rule.kwargs)
    scope = {"type": kind, "server": (reached, 8501), "headers": [(b"host", host.encode())]}
    with contextlib.suppress(StopIteration):
        app(scope, None, send).send(None)  # nothing in it waits, so it needs no event loop
    assert sent[0] in ("dashboard", 403, "websocket.close")
    return sent[0] == "dashboard"


@pytest.mark.parametrize("kind", ["http", "websocket"])
@pytest.mark.parametrize(
    ("address", "names", "container", "network", "other_name"),
    [
        (None, [], False, False, False),
        (None, ["siph.example"], False, False, True),
        (None, [], True, True, True),
        ("127.0.0.1", [], True, False, False),
        ("0.0.0.0", [], False, True, True),
    ],
)
def test_whom_streamlit_run_lets_in(
    monkeypatch, capsys, kind, address, names, container, network, other_name
):
    options = {"server.address": address, "server.port": 8501, "server.allowedHosts": names}
    monkeypatch.setattr(access.st, "get_option", options.get)
    monkeypatch.setattr(access, "_in_a_container", lambda: container)
    rules = access.access_rules()
    assert ("anyone who can reach" in capsys.readouterr().out) == network
    for reached, host in (
        ("127.0.0.1", "localhost:8501"),
        ("::1", "[::1]:8501"),
        ("::ffff:127.0.0.1", "127.0.0.1"),
    ):
        assert is_let_in(rules, kind, reached, host)
    assert is_let_in(rules, kind, "192.0.2.7", "localhost:8501") == network
    assert is_let_in(rules, kind, "127.0.0.1", "siph.example") == other_name
