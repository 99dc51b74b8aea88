"""A download takes its name only when its checksum is right."""

import hashlib
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files import downloads
from stockwright.inputs.files.downloads import MIRROR, fetch

CONTENT = b"year,index,se_log\n2001,1.5,0.1\n2002,2.5,0.1\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        fault = self.server.faults.pop(0) if self.server.faults else None
        fault, wait = fault if isinstance(fault, tuple) else (fault, None)
        self.send_response(fault if isinstance(fault, int) else 200)
        if wait:
            self.send_header("Retry-After", wait)
        self.send_header("Content-Length", str(2**40 if fault == "huge" else len(CONTENT)))
        self.end_headers()
        self.wfile.write(
            CONTENT[:20] if fault == "cut" else CONTENT * (1 + 5000 * (fault == "huge"))
        )

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv(MIRROR, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults, server.pauses = 0, [], []
        monkeypatch.setattr(downloads, "time", SimpleNamespace(sleep=server.pauses.append))
        server.url = f"http://127.0.0.1:{server.server_port}/series.csv"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def target(tmp_path):
    return tmp_path / "downloads" / "series.csv"


def test_a_download_survives_passing_faults(server, target):
    server.faults = ["cut", 503]
    fetch(server.url, SHA256, target)
    assert (target.read_bytes(), server.pauses) == (CONTENT, [2, 8])


@pytest.mark.parametrize(
    ("wait", "pause"), [("30", 30), ("Wed, 21 Oct 2015 07:28:00 GMT", 0), ("soon", 2)]
)
def test_a_busy_server_is_given_the_time_that_it_asks_for(server, target, wait, pause):
    server.faults = [(429, wait)]
    fetch(server.url, SHA256, target)
    assert (target.read_bytes(), server.pauses) == (CONTENT, [pause])


def test_an_untrusted_certificate_is_named_with_its_remedy(server, target, program, monkeypatch):
    pem = target.parent.with_name("own.pem")
    subject = ("-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1")
    request = ("req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", pem, "-out", pem)
    subprocess.run([program("openssl"), *request, *subject], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    url = server.url.replace("http:", "https:")
    with pytest.raises(InputError, match=r"certificate is not trusted.*REQUESTS_CA_BUNDLE"):
        fetch(url, SHA256, target)
    assert not server.pauses
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(pem))
    assert fetch(url, SHA256, target) == url


@pytest.mark.parametrize(
    ("faults", "sha256", "message"),
    [
        ([], "0" * 64, f"has the checksum {SHA256}, but the stock file says 0000"),
        (["cut"] * 3, SHA256, "broke off"),
        ([404], SHA256, "answered 404"),
        ([(503, "3600")], SHA256, "asks for a wait of 3600 s"),
        (["huge"], SHA256, f"larger than {limits.UNPACKED_BYTES // 2**30} GiB"),
    ],
)
def test_a_bad_download_leaves_nothing_behind(server, target, faults, sha256, message):
    server.faults = faults
    with pytest.raises(InputError, match=message):
        fetch(server.url, sha256, target)
    assert not list(target.parent.iterdir())


def test_the_mirror_is_searched_by_checksum_at_any_depth(server, target, tmp_path, monkeypatch):
    (tmp_path / "mirror/deep").mkdir(parents=True)
    (tmp_path / "mirror/series.csv").write_bytes(b"another file of the same name")
    monkeypatch.setenv(MIRROR, str(tmp_path / "mirror"))
    assert fetch(server.url, SHA256, target) == server.url
    target.rename(tmp_path / "mirror/deep/renamed.txt")
    fetch(server.url, SHA256, target)
    assert (target.read_bytes(), server.requests) == (CONTENT, 1)


def test_a_mirror_that_is_not_there_is_named(server, target, monkeypatch):
    monkeypatch.setenv(MIRROR, "no-such-folder")
    with pytest.raises(InputError, match="no-such-folder"):
        fetch(server.url, SHA256, target)


@pytest.mark.workflow
def test_the_run_after_a_broken_download_finishes(server, project):
    files = {"url": server.url, "sha256": SHA256}
    project.add_stock("cod", {"indices": {"survey": {"files": files}}})
    result = project.results / "cod/indices/survey/index.csv"
    server.faults = ["cut"] * 3
    failed = project.snakemake(result.relative_to(project.folder), check=False)
    assert failed.returncode
    assert "the transfer broke off" in failed.stdout
    assert not [path for path in project.folder.glob("downloads/**/*") if path.is_file()]
    project.snakemake(result.relative_to(project.folder))
    assert "2.5" in result.read_text()
    assert server.requests == 4
