"""Requests go to this file's own servers on loopback. Other addresses are only classified."""

import gzip
import logging
import select
import socket
import ssl
import threading
import traceback
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from apps.core.outgoing import OutgoingError, OutgoingSession, origin_of
from apps.core.outgoing_addresses import AllowedHosts, is_public

LOOPBACK = ["127.0.0.1"]


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.path, dict(self.headers)))
        try:
            self.server.answer(self)
        except OSError:
            self.close_connection = True

    do_POST = do_CONNECT = do_GET

    def reply(self, body=b"ok", status=200, **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def serve(monkeypatch):
    for name in ("https_proxy", "no_proxy", "requests_ca_bundle", "ssl_cert_file"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    servers = []

    def start(answer=Handler.reply, certificate=None):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.answer, server.seen, server.url = answer, [], f"http://127.0.0.1:{server.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
            server.url = f"https://localhost:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def certificate(tmp_path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=localhost")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    signed = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), False).sign(
        key, hashes.SHA256()
    )
    pem, path = serialization.Encoding.PEM, tmp_path / "localhost.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(private + signed.public_bytes(pem))
    return path


@pytest.mark.parametrize(
    "address",
    """127.0.0.1 10.1.2.3 172.16.0.1 192.168.1.1 169.254.0.7 100.64.0.1 0.0.0.0 224.0.0.1 255.255.255.255 ::1 ::
    fe80::1 fd00::1 fec0::1 ff02::1 ::ffff:10.0.0.1 ::ffff:127.0.0.1 64:ff9b::a00:1 2002:a00:1:: ::10.0.0.1""".split(),  # noqa: SIM905
)
def test_addresses_that_are_not_public(address):
    assert not is_public(address)


@pytest.mark.parametrize("address", ["140.82.112.3", "172.32.0.1", "2606:4700::1", "::ffff:140.82.112.3"])
def test_public_addresses(address):
    assert is_public(address)


@pytest.mark.parametrize(
    ("entries", "url", "addresses", "refusal"),
    [
        ([], "https://a.example", ["140.82.112.3"], None),
        ([], "http://a.example", ["140.82.112.3"], "Use https"),
        ([], "https://a.example", ["140.82.112.3", "10.0.0.1"], "private"),
        ([" A.example."], "http://a.example", ["10.0.0.1"], None),
        (["a.example"], "https://b.a.example", ["10.0.0.1"], "private"),
        (["10.0.0.0/8"], "http://a.example", ["10.9.9.9", "::ffff:10.0.0.1"], None),
        (["10.0.0.0/8"], "https://a.example", ["192.168.0.1"], "private"),
        (["[fd00::1]"], "http://[fd00::1]", ["fd00::1"], None),
    ],
)
def test_the_list_allows_names_and_networks(entries, url, addresses, refusal):
    if refusal:
        with pytest.raises(OutgoingError, match=refusal):
            AllowedHosts(entries).check(origin_of(url), addresses)
    else:
        assert AllowedHosts(entries).check(origin_of(url), addresses) is None


@pytest.mark.parametrize(
    "url", ["", "a.example", "ftp://a.example", "https://", "https://me:pw@a.example", "http://a:x"]
)
def test_malformed_addresses(url):
    with pytest.raises(OutgoingError, match="The address must"):
        origin_of(url)


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]", "2130706433"])
def test_loopback_is_reached_only_when_allowed(serve, host):
    server = serve()
    url = f"http://{host}:{server.server_port}/"
    with pytest.raises(OutgoingError, match="SREL_PRIVATE_HOSTS") as refused:
        OutgoingSession([]).get(url)
    assert not refused.value.temporary and not server.seen
    assert OutgoingSession(LOOPBACK).get(server.url).text == "ok"


def test_a_name_is_looked_up_once(serve, monkeypatch):
    server, look_up, asked = serve(), socket.getaddrinfo, []
    monkeypatch.setattr(
        socket, "getaddrinfo", lambda host, *a, **k: asked.append(host) or look_up("127.0.0.1", *a, **k)
    )
    OutgoingSession(LOOPBACK).get(f"http://tracker.test:{server.server_port}/")
    assert asked.count("tracker.test") == 1
    assert server.seen[0][1]["Host"] == f"tracker.test:{server.server_port}"


@pytest.mark.parametrize("start", [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.0 200 OK\r\n\r\n"])
@pytest.mark.parametrize("reused", [False, True])
def test_a_dripping_reply_is_cut_off(serve, start, reused):
    def drip(handler):
        if handler.path == "/quick":
            return handler.reply()
        handler.wfile.write(start)
        while not threading.Event().wait(0.02):
            handler.wfile.write(b"x")
        return None

    server, session = serve(drip), OutgoingSession(LOOPBACK)
    if reused:
        session.get(f"{server.url}/quick")
    session.seconds = 0.2
    with pytest.raises(OutgoingError, match=r"within 0\.2 seconds") as late:
        session.get(server.url)
    assert late.value.temporary


def test_the_size_limit_counts_unpacked_bytes(serve):
    server = serve(lambda h: h.reply(gzip.compress(b"0" * int(h.path[1:])), Content_Encoding="gzip"))
    session = OutgoingSession(LOOPBACK, max_bytes=100_000)
    assert len(session.get(f"{server.url}/100000").content) == 100_000
    with pytest.raises(OutgoingError, match="larger than 100,000 bytes"):
        session.get(f"{server.url}/100001")


def test_a_reply_cut_short_is_an_error(serve):
    def cut(handler):
        handler.reply(b"[]", Content_Length=50)
        handler.close_connection = True

    with pytest.raises(OutgoingError, match="broke off"):
        OutgoingSession(LOOPBACK).get(serve(cut).url)


def test_redirects_stay_within_the_origin(serve):
    other = serve()
    targets = {"/here": "/end", "/away": f"{other.url}/?key=secret", "/loop": "/loop"}
    server = serve(
        lambda h: h.reply(status=302, Location=targets[h.path]) if h.path in targets else h.reply()
    )
    session = OutgoingSession(LOOPBACK)
    session.headers["PRIVATE-TOKEN"] = "secret"
    assert session.get(f"{server.url}/here").status_code == 200
    assert server.seen[-1][1]["PRIVATE-TOKEN"] == "secret"
    assert session.get(f"{server.url}/away", allow_redirects=False).status_code == 302
    with pytest.raises(OutgoingError, match=f"redirects to {other.url}\\. "):
        session.get(f"{server.url}/away")
    with pytest.raises(OutgoingError, match="circle"):
        session.get(f"{server.url}/loop")
    with pytest.raises(OutgoingError, match="lose what it carries"):
        session.post(f"{server.url}/here", json={})
    assert not other.seen


def test_errors_and_logs_hold_no_secret(serve, caplog):
    caplog.set_level(logging.DEBUG)
    secret, session = "s3cret", OutgoingSession(LOOPBACK)
    session.get(f"{serve().url}/?key={secret}")
    hangs_up = serve(lambda handler: setattr(handler, "close_connection", True))
    for token, cause in (("", "broke off"), ("\nx", "cannot be sent"), ("ж", "cannot be sent")):
        with pytest.raises(OutgoingError, match=cause) as failed:
            session.get(f"{hangs_up.url}/{secret}?key={secret}", headers={"Token": secret + token})
        assert secret not in "".join(traceback.format_exception(failed.value)) + caplog.text


def test_a_companys_authority_can_be_trusted(serve, certificate, monkeypatch):
    server = serve(certificate=certificate)
    with pytest.raises(OutgoingError, match="certificate of localhost is not trusted"):
        OutgoingSession(["localhost"]).get(server.url)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert OutgoingSession(["localhost"]).get(server.url).text == "ok"


def test_a_proxy_is_used_and_opens_no_private_host(serve, certificate, monkeypatch):
    server = serve(certificate=certificate)

    def tunnel(handler):
        handler.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
        with socket.create_connection(server.server_address) as far:
            ends = {far: handler.connection, handler.connection: far}
            while data := (source := select.select(list(ends), [], [])[0][0]).recv(65536):
                ends[source].sendall(data)

    proxy = serve(tunnel)
    monkeypatch.setenv("HTTPS_PROXY", proxy.url)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    with pytest.raises(OutgoingError, match="private"):
        OutgoingSession([]).get(server.url)
    with OutgoingSession(["localhost"]) as session:
        assert session.get(server.url).text == "ok"
    monkeypatch.setenv("HTTPS_PROXY", proxy.url.replace("http", "socks5"))
    with pytest.raises(OutgoingError, match="SOCKS"):
        OutgoingSession(["localhost"]).get(server.url)
    assert [path for path, _ in proxy.seen] == [f"localhost:{server.server_port}"]
