"""The link that launches a clone on Binder."""

import re
import subprocess
from urllib.parse import quote

from wabah.core import paths
from wabah.core.errors import InputError

REMOTE = re.compile(
    r"""
    (?: (?P<scheme> \w+ ) :// )?
    (?: [^/]* @ )?                        # a user name or a token, which must not be shown
    (?P<host> [\w-]+ (?: \.[\w-]+ )+ )
    (?P<port> :\d+ (?=/) )?
    [:/]+ (?P<project> .+? ) (?: \.git )? /?
    """,
    re.VERBOSE,
)
# These hosts have other names, such as those for SSH on port 443, which Binder does not know.
ALIAS = re.compile(r"^(?:www|ssh|altssh)\.(?=(?:github\.com|gitlab\.com|bitbucket\.org)$)")


def binder_url(remote: str) -> str:
    """The launch link for a git remote, without any user name or token that the remote holds."""
    found = REMOTE.fullmatch(remote)
    if not found or ":" not in remote:  # without a colon it is a folder
        raise InputError(
            "This clone has no remote that Binder could reach. Push it to a public host, "
            "and add that with: git remote add origin URL"
        )
    host, project = ALIAS.sub("", found["host"].lower()), found["project"]
    if host == "github.com":
        spec = f"gh/{project}"
    elif host == "gitlab.com":
        spec = f"gl/{quote(project, safe='')}"
    else:
        if found["port"] and found["scheme"] == "https":
            host += found["port"]
        spec = "git/" + quote(f"https://{host}/{project}", safe="")
    return f"https://mybinder.org/v2/{spec}/HEAD?urlpath=lab/tree/notebooks/00_start.ipynb"


def binder_link() -> int:
    """Print the launch link and the badge for this clone's remote."""
    remotes = sorted(_git("remote").split(), key=lambda name: name != "origin")
    remote = _git("remote", "get-url", remotes[0]).strip() if remotes else ""
    url = binder_url(remote)
    print(f"{url}\n[![Launch on Binder](https://mybinder.org/badge_logo.svg)]({url})")
    return 0


def _git(*words: str) -> str:
    return subprocess.run(["git", *words], capture_output=True, text=True, cwd=paths.ROOT).stdout
