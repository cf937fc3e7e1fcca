import hashlib
import http.server
import re
import socket
import ssl
import subprocess
import threading
import time
from email.utils import formatdate

import pytest

from wabah.cases import download, sources
from wabah.core import paths
from wabah.core.errors import DataUnavailableError

CONTENT = b"date,cases\n2020-03-02,2\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A server on loopback, pinned as the one source, with an empty data/raw/ and mirror."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path != "/a.csv":
                return self.answer_as_a_copy()
            server.requests += 1
            server.answer.wait()
            status, wait = server.busy.pop(0) if server.busy else (server.status, None)
            if status == "hang":
                server.over.wait()
            if status in ("hang", "hang up"):
                return
            is_cut = status in ("cut off", "cut off, with no length", "stall")
            self.send_response(200 if is_cut else status)
            if wait:
                self.send_header("Retry-After", wait)
            if status != "cut off, with no length":
                self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(server.body[:9] if is_cut else server.body)
            if status == "stall":
                server.over.wait()

        def answer_as_a_copy(self):
            server.asked.append(self.path)
            self.send_response(200 if self.path in server.copies else 404)
            self.end_headers()
            self.wfile.write(server.copies.get(self.path, b""))

        def log_message(self, *_):
            pass

    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.status, server.body, server.answer = 0, 200, CONTENT, threading.Event()
    server.busy, server.copies, server.asked, server.over = [], {}, [], threading.Event()
    here = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(sources, "ON_GITHUB", re.compile(r"http://()()[^/]+/(.+)"))
    monkeypatch.setattr(sources, "JSDELIVR", here + "/cdn/{2}")
    monkeypatch.setattr(sources, "SOFTWARE_HERITAGE", here + "/archive/{}")
    server.answer.set()
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    (tmp_path / "sources.toml").write_text(
        f'["a.csv"]\nurl = "http://127.0.0.1:{server.server_port}/a.csv"\npublisher = ""\n'
        f'licence = ""\nsha256 = "{SHA256}"'
    )
    monkeypatch.setattr(paths, "SOURCES", tmp_path / "sources.toml")
    monkeypatch.setattr(paths, "RAW", tmp_path / "raw")
    monkeypatch.setenv("WABAH_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("WABAH_OFFLINE")
    monkeypatch.setenv("STRICT", "1")  # or a download that fails would only skip its test
    yield server
    server.over.set()
    server.answer.set()
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once(server):
    assert sources.missing(["a.csv"]) == []
    assert sources.fetch("a.csv").read_bytes() == CONTENT and server.requests == 1


def test_the_mirror_comes_before_the_network(server, tmp_path):
    paths.write(tmp_path / "mirror/a.csv", CONTENT)
    assert sources.fetch("a.csv").read_bytes() == CONTENT and server.requests == 0


def test_offline_means_no_request(server, monkeypatch):
    monkeypatch.setenv("WABAH_OFFLINE", "1")
    [problem] = sources.missing(["a.csv"])
    assert "a.csv" in problem and str(paths.RAW) in problem and server.requests == 0


@pytest.mark.parametrize(
    "status, body", [(200, CONTENT[:9]), (200, CONTENT.upper()), (404, CONTENT)]
)
def test_a_bad_download_is_named_and_not_kept(server, waits, status, body):
    server.status, server.body = status, body
    with pytest.raises(DataUnavailableError, match="a.csv: the download"):
        sources.fetch("a.csv")
    assert not list(paths.RAW.glob("*"))


@pytest.mark.parametrize("folder", ["raw", "mirror"])
def test_a_damaged_copy_is_named_and_never_used(server, tmp_path, monkeypatch, folder):
    paths.write(tmp_path / folder / "a.csv", CONTENT[:9])
    with monkeypatch.context() as offline:
        offline.setenv("WABAH_OFFLINE", "1")
        with pytest.raises(DataUnavailableError, match=f"{folder}/a.csv is damaged"):
            sources.fetch("a.csv")
    with pytest.warns(UserWarning, match=f"{folder}/a.csv is damaged"):
        assert sources.fetch("a.csv").read_bytes() == CONTENT


def test_a_silent_server_is_given_up_on(server, monkeypatch, waits):
    monkeypatch.setattr(sources, "SILENCE", 0.2)
    server.answer.clear()
    [problem] = sources.missing(["a.csv"])
    assert "Can't get a.csv" in problem


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    return waits


def test_a_busy_server_is_tried_again_when_it_asks(server, waits):
    server.busy = [(429, "7"), (503, None), (503, formatdate(time.time() + 30, usegmt=True))]
    assert sources.fetch("a.csv").read_bytes() == CONTENT
    assert waits[:2] == [7, 2] and 4 < waits[2] <= 30


@pytest.mark.parametrize(
    "fault", ["hang", "hang up", "stall", "cut off", "cut off, with no length", 502, 503]
)
def test_one_bad_answer_or_a_garbled_wait_does_not_end_a_download(server, monkeypatch, fault):
    answer = download._answer  # a short wait for the fault, and a long one for the sound answer
    monkeypatch.setattr(download, "_answer", lambda url, _: answer(url, 0.3 if server.busy else 30))
    server.busy = [(fault, "soon")]
    assert sources.missing(["a.csv"]) == [] and server.requests == 2
    assert sources.fetch("a.csv").read_bytes() == CONTENT


def test_a_date_with_no_zone_is_in_greenwich_time(server, waits):
    server.busy = [(503, time.asctime(time.gmtime(time.time() + 30)))]
    try:
        with pytest.MonkeyPatch.context() as in_jakarta:
            in_jakarta.setenv("TZ", "WIB-7")
            time.tzset()
            sources.fetch("a.csv")
    finally:
        time.tzset()
    assert 4 < waits[0] <= 30


def test_a_cache_that_cannot_be_written_is_not_blamed_on_the_network(server, tmp_path):
    paths.RAW.write_text("a file, where the folder should be")
    [problem] = sources.missing(["a.csv"])
    assert "was downloaded, but can't be kept" in problem and "network" not in problem
    paths.write(tmp_path / "mirror/a.csv", CONTENT)
    assert sources.fetch("a.csv") == tmp_path / "mirror/a.csv"


@pytest.mark.parametrize(
    "answer, requests, message",
    [
        ((503, None), 4, "HTTP 503"),
        ((429, "3600"), 1, "HTTP 429.*wait 3600 s"),
        ((404, None), 1, "HTTP 404"),
        (("hang up", None), 4, "closed connection without response"),
    ],
)
def test_patience_has_a_bound_and_the_status_is_named(server, waits, answer, requests, message):
    server.busy = [answer] * 9
    with pytest.raises(DataUnavailableError, match=message):
        sources.fetch("a.csv")
    assert server.requests == requests


def test_a_wait_is_announced_and_all_waits_add_up_to_a_minute_at_most(server, waits, capsys):
    server.busy = [(429, "60")] * 9
    with pytest.raises(DataUnavailableError, match="HTTP 429"):
        sources.fetch("a.csv")
    assert waits == [60] and re.match("a.csv: HTTP 429.*again in 60 s", capsys.readouterr().err)


@pytest.mark.parametrize("status", [200, 511])
def test_a_networks_login_page_is_not_called_a_damaged_file(server, status):
    server.status, server.body = status, b"<HTML>Sign in</HTML>".ljust(len(CONTENT))
    [problem] = sources.missing(["a.csv"])
    assert "login" in problem and "damaged" not in problem and server.requests == 1


def test_offline_can_be_switched_off_with_a_zero(server, monkeypatch):
    monkeypatch.setenv("WABAH_OFFLINE", "0")
    assert sources.fetch("a.csv").read_bytes() == CONTENT


def test_a_damaged_copy_counts_as_missing(server, monkeypatch):
    monkeypatch.setenv("WABAH_OFFLINE", "1")
    paths.write(paths.RAW / "a.csv", CONTENT[:9])
    [problem] = sources.missing(["a.csv"])
    assert "a.csv is damaged" in problem


def test_a_files_further_addresses_are_by_commit_and_by_hash():
    commit = "0123456789" * 4
    source = sources.Source(
        "a", f"https://raw.githubusercontent.com/o/r/{commit}/d/a", "ab", "", ""
    )
    assert source.addresses[1:] == [
        f"https://cdn.jsdelivr.net/gh/o/r@{commit}/d/a",
        "https://archive.softwareheritage.org/api/1/content/sha256:ab/raw/",
    ]
    assert {len(pinned.addresses) for pinned in sources.registry().values()} == {3}


def test_a_limit_on_requests_sends_us_to_the_next_address_at_once(server, waits):
    server.busy, server.copies = [(429, "30")] * 9, {"/cdn/a.csv": CONTENT}
    assert sources.fetch("a.csv").read_bytes() == CONTENT
    assert (server.requests, server.asked, waits) == (1, ["/cdn/a.csv"], [])


def test_a_copy_with_other_bytes_is_passed_over(server):
    server.status = 403
    server.copies = {"/cdn/a.csv": CONTENT.upper(), f"/archive/{SHA256}": CONTENT}
    assert sources.fetch("a.csv").read_bytes() == CONTENT and len(server.asked) == 2


def test_a_name_lookup_that_hangs_is_given_up_on(server, monkeypatch):
    def hang(*_, **__):
        server.over.wait()
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", hang)
    monkeypatch.setattr(download, "PAUSES", [0])
    with pytest.raises(download.DownloadError, match="no answer"):
        download.download(["http://localhost/a.csv"], SHA256, 0.1)


def test_an_unknown_certificate_is_named_and_the_advice_mends_it(server, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext"
    names = ["subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    addresses = [f"https://127.0.0.1:{server.server_port}/a.csv"]
    with pytest.raises(download.DownloadError, match="self.signed.*REQUESTS_CA_BUNDLE"):
        download.download(addresses, SHA256, 5)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert download.download(addresses, SHA256, 5) == CONTENT


def test_a_proxy_that_fails_is_named_without_its_password(server, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("https_proxy", f"http://me:secret@127.0.0.1:{server.server_port}")
    with pytest.raises(download.DownloadError, match="proxy.*501.*HTTPS_PROXY") as error:
        download.download([f"https://127.0.0.1:{server.server_port}/a.csv"], SHA256, 5)
    assert "secret" not in error.value.cause
