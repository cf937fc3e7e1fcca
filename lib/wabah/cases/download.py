"""Download the same bytes from whichever of several addresses has them."""

import hashlib
import re
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, Queue
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import InvalidHeader, ProtocolError
from urllib3.util import Retry

BUSY = (408, 429, 500, 502, 503, 504)  # answers that are worth another try
PAUSES = 0, 0, 2, 4  # seconds before each round of tries
LONGEST_WAIT = 60  # seconds, in all
LOGIN = (
    "a web page came instead, perhaps your network's login: sign in with a browser, and try again"
)


@dataclass
class DownloadError(Exception):
    """What went wrong; how many `tries` that deserves in all; and how long we are to `wait`."""

    cause: str
    tries: int = 1
    wait: float = 0


def download(addresses: Sequence[str], sha256: str, silence: float) -> bytes:
    """The bytes with this hash. `silence` is how many seconds a server may say nothing.

    Every address has its turn before any is asked again, so one that is busy costs no wait.
    """
    failures: dict[str, DownloadError] = {}
    waited = 0.0
    for tried, pause in enumerate(PAUSES):
        again = [url for url, failure in failures.items() if failure.tries > tried]
        if wait := max((failures[url].wait or pause for url in again), default=0):
            if (waited := waited + wait) > LONGEST_WAIT:
                break
            name, why = addresses[0].rpartition("/")[2], failures[again[0]].cause
            print(f"{name}: {why}. Trying again in {wait:.0f} s.", file=sys.stderr, flush=True)
            time.sleep(wait)
        for url in again if tried else addresses:
            try:
                return _verified(url, sha256, silence)
            except DownloadError as failure:
                failures[url] = failure
    hosts: dict[str, list[str]] = {}
    for url in addresses:
        hosts.setdefault(failures[url].cause, []).append(urlsplit(url).netloc)
    causes = "; ".join(f"{', '.join(names)}: {cause}" for cause, names in hosts.items())
    raise DownloadError(f"the download failed ({causes})")


def _verified(url: str, sha256: str, silence: float) -> bytes:
    try:
        with _answer(url, silence) as response:
            if not response.ok:
                raise _refusal(response)
            content = response.content
    except (OSError, ValueError) as error:  # those of requests are among them
        raise _explained(error) from None
    if hashlib.sha256(content).hexdigest() == sha256:
        return content
    if re.search(rb"<!doctype html|<html", content[:2000], re.IGNORECASE):
        raise DownloadError(LOGIN)
    raise DownloadError("the file is damaged or cut off, by its SHA-256", tries=2)


def _answer(url: str, silence: float) -> requests.Response:
    """The response, without its body. No timeout covers a name lookup, so a thread waits for it."""
    outcome: Queue[requests.Response | Exception] = Queue()

    def ask() -> None:
        try:
            outcome.put(requests.get(url, timeout=silence, stream=True))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        answer = outcome.get(timeout=silence + 1)
    except Empty:
        raise DownloadError("no answer", tries=2) from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _refusal(response: requests.Response) -> DownloadError:
    status, asked = f"HTTP {response.status_code} {response.reason}", 0.0
    if response.status_code == requests.codes.network_authentication_required:
        return DownloadError(LOGIN)
    with suppress(InvalidHeader):
        asked = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    if asked > LONGEST_WAIT:
        return DownloadError(f"{status}, and the server asks us to wait {asked:.0f} s")
    return DownloadError(status, len(PAUSES) if response.status_code in BUSY else 1, asked)


def _explained(error: BaseException) -> DownloadError:
    """The first cause of `error`, with the setting that mends it, if one does."""
    chain = [error]
    while earlier := chain[-1].__cause__ or chain[-1].__context__:
        chain.append(earlier)
    cause = re.sub(r"//\S*@", "//", str(chain[-1]))  # a proxy's address may hold a password
    if isinstance(error, requests.exceptions.ProxyError):
        fix = "correct or unset HTTPS_PROXY, or list this host in NO_PROXY"
        return DownloadError(f"the proxy failed, with {cause!r}: {fix}", tries=2)
    if "certificate" in cause:
        fix = "if your network has certificates of its own, name their file in REQUESTS_CA_BUNDLE"
        return DownloadError(f"{cause!r}: {fix}")
    was_dropped = any(isinstance(link, ProtocolError) for link in chain)
    return DownloadError(cause, len(PAUSES) if was_dropped else 2)
