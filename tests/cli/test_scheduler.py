"""Addresses at which there is no Dask scheduler. Every server here is the test's own."""

import re
import socket
import threading
from contextlib import suppress

import pytest

import cnecc

pytest.importorskip("distributed")
ANSWERS = {
    "nothing": b"",
    "a web page": b"HTTP/1.1 400 Bad Request\r\n\r\n",
    "zeros": bytes(64),
    "half a message": (100).to_bytes(8, "little") + b"half",
}


@pytest.fixture
def server(monkeypatch):
    """A bound socket on loopback, which does not listen yet."""
    monkeypatch.setattr("cnecc._jobs.cluster._FIRST_ANSWER", 0.1)
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        bound.settimeout(30)
        yield bound


def assert_refused(cli, address, cause):
    """The network is missing, so the refusal has come before any work."""
    outcome = cli("simulate", "missing.toml", "--p=0.1", "--scheduler", address)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert re.search(cause, outcome.err)
    with pytest.raises(cnecc.InputError, match=cause):
        cnecc.search("1/2", 2, executor=address)


@pytest.mark.parametrize(
    "address",
    ["", " ", "tcp://", "tls://", "127.0.0.1", "tcp://127.0.0.1:", "127.0.0.1:x", "127.0.0.1:0",
     "127.0.0.1:65536", "127.0.0.1:-1", "127.0.0.1 {}", "127.0.0.1 :{}", "tcp://127.0.0.1:{}/",
     "http://127.0.0.1:{}", "https://127.0.0.1:{}/status", "::1:{}", "{}"],
)  # fmt: skip
def test_a_malformed_address(cli, server, address):
    assert_refused(cli, address.format(server.getsockname()[1]), "address is tcp://HOST:PORT")


@pytest.mark.parametrize(
    ("scheme", "cause"),
    [("tcp", "none answered"), ("ws", "none answered"), ("tls", "TLS"), ("ftp", "unknown .*ftp")],
)
def test_a_closed_port_by_each_scheme(cli, server, monkeypatch, scheme, cause):
    if cause != "none answered":  # these fail at once, and must not lose a race with the clock
        monkeypatch.setattr("cnecc._jobs.cluster._FIRST_ANSWER", 30)
    assert_refused(cli, f"{scheme}://127.0.0.1:{server.getsockname()[1]}", cause)


@pytest.mark.parametrize("answer", ANSWERS.values(), ids=ANSWERS)
def test_another_kind_of_server(cli, server, answer):
    connections = []

    def serve():
        with suppress(OSError):  # the test ends it by shutting the socket
            while True:
                connections.append(server.accept()[0])
                connections[-1].sendall(answer)

    server.listen()
    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    assert_refused(cli, f"127.0.0.1:{server.getsockname()[1]}", "cannot reach a Dask scheduler")
    server.shutdown(socket.SHUT_RDWR)
    thread.join(30)
    assert connections
    for connection in connections:  # cnecc has hung up, or else this times out
        with connection, suppress(ConnectionError):
            connection.settimeout(30)
            while connection.recv(1000):
                pass
