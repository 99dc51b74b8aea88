"""Fetching a public file by its address and checksum, from a mirror folder if there is one."""

import os
import shutil
import time
from pathlib import Path
from typing import TYPE_CHECKING

from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files.search import files_by_checksum
from stockwright.results.storage import checksum, replacing

if TYPE_CHECKING:
    import requests

MIRROR = "STOCKWRIGHT_MIRROR"
_TIMEOUT_S = 60
_PAUSES_S = (2, 8)
"""Before each further attempt, unless the server asks for another."""
_LONGEST_PAUSE_S = 120


def fetch(url: str, sha256: str, target: Path) -> str:
    """Put the checked file at `target`, whole or not at all. Returns where it came from."""
    with replacing(target) as partial:
        if mirrored := files_by_checksum({sha256: target.name}, _mirrors()).get(sha256):
            shutil.copyfile(mirrored, partial)
            if checksum(partial) == sha256:
                return str(mirrored)
        _download(url, partial)
        if (found := checksum(partial)) != sha256:
            raise InputError(
                f"{url} has the checksum {found}, but the stock file says {sha256}. The file has "
                "changed, or the address gives something else, such as a login page. "
                "It is not used. If the new file is right, put its checksum in the stock file."
            )
    return url


def _fetch_unless_kept(url: str, sha256: str, target: Path) -> str:
    """A copy that is there already is checked, and refused if it has been changed."""
    if not target.is_file():
        return fetch(url, sha256, target)
    if checksum(target) != sha256:
        raise InputError(
            f"{target} has been changed since it was downloaded: it no longer has the stock "
            "file's checksum. The next run sets it aside and fetches the file again."
        )
    return str(target.parent)


def _absolute_mirror() -> dict[str, str]:
    """For the environment of a workflow that starts in another folder."""
    mirror = os.environ.get(MIRROR)
    return {MIRROR: str(Path(mirror).expanduser().absolute())} if mirror else {}


def _mirrors() -> list[Path]:
    if not (folder := os.environ.get(MIRROR)):
        return []
    mirror = Path(folder).expanduser()
    # Under `snakemake -d DIR`, a relative path was typed where the shell stands.
    if not mirror.is_dir() and (typed := Path(os.environ.get("PWD", ""), mirror)).is_dir():
        mirror = typed
    if not mirror.is_dir():
        raise InputError(f"{MIRROR} names '{folder}', which is not a folder (from {Path.cwd()}).")
    return [mirror]


class _SizeGuard:
    """Takes the place of pooch's progress bar, to stop a download that does not end."""

    def __init__(self, url: str) -> None:
        self.url, self.total, self._received = url, 0, 0

    def update(self, size: int) -> None:
        self._received += size
        if max(self.total, self._received) > limits.UNPACKED_BYTES + 2**20:
            limit = f"{limits.UNPACKED_BYTES / 2**30:g} GiB"
            raise InputError(f"{self.url} is larger than {limit}, the limit for one file.")

    def reset(self) -> None:
        self._received = 0

    def close(self) -> None:
        pass


def _download(url: str, path: Path) -> None:
    import pooch
    import requests

    for usual in (*_PAUSES_S, None):
        download = pooch.HTTPDownloader(_SizeGuard(url), chunk_size=2**16, timeout=_TIMEOUT_S)
        try:
            download(url, str(path), None)
            return
        except requests.RequestException as error:
            if usual is None or (pause := _pause(error, usual)) is None:
                raise InputError(
                    f"{url} cannot be downloaded: {_cause(error)}, or put the file in a folder "
                    f"and name that folder in {MIRROR}."
                ) from None
        time.sleep(pause)


def _pause(error: "requests.RequestException", usual: float) -> float | None:
    """Seconds to wait for another attempt, or None if that would fare no better."""
    if (answer := error.response) is None:
        return None if _is_untrusted(error) else usual
    if answer.status_code < 500 and answer.status_code not in (408, 429):
        return None
    asked = _retry_after(answer)
    return usual if asked is None else asked if asked <= _LONGEST_PAUSE_S else None


def _retry_after(answer: "requests.Response") -> float | None:
    """The header holds seconds or a date."""
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    try:
        return Retry().parse_retry_after(answer.headers["Retry-After"])
    except (KeyError, InvalidHeader):
        return None


def _is_untrusted(error: Exception) -> bool:
    # requests wraps the ssl module's error three deep, and other TLS faults may pass.
    return "CERTIFICATE_VERIFY_FAILED" in str(error)


def _cause(error: "requests.RequestException") -> str:
    import requests

    if _is_untrusted(error):
        return (
            "the server's certificate is not trusted, as happens behind an institute's proxy. "
            "Name that proxy's certificate file in REQUESTS_CA_BUNDLE"
        )
    if (answer := error.response) is not None:
        asked = _retry_after(answer)
        wait = f", and asks for a wait of {asked:.0f} s" if asked else ""
        return f"the server answered {answer.status_code} {answer.reason}{wait}. Run again later"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server cannot be reached. Run again later"
    return f"the transfer broke off ({type(error).__name__}). Run again later"
