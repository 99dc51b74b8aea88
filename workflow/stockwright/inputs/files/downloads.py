"""Fetching a public file by its address and checksum, from a mirror folder if there is one."""

import os
import shutil
from pathlib import Path

from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files.search import files_by_checksum
from stockwright.results.storage import checksum, replacing

MIRROR = "STOCKWRIGHT_MIRROR"
_TIMEOUT_S = 60
_ATTEMPTS = 3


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

    for attempt in range(1, _ATTEMPTS + 1):
        download = pooch.HTTPDownloader(_SizeGuard(url), chunk_size=2**16, timeout=_TIMEOUT_S)
        try:
            download(url, str(path), None)
            return
        except requests.RequestException as error:
            answer = error.response
            if attempt < _ATTEMPTS and (answer is None or answer.status_code >= 500):
                continue
            if answer is not None:
                cause = f"the server answered {answer.status_code} {answer.reason}"
            elif isinstance(error, requests.ConnectionError | requests.Timeout):
                cause = "the server cannot be reached"
            else:
                cause = f"the transfer broke off ({type(error).__name__})"
            raise InputError(
                f"{url} cannot be downloaded: {cause}. Run again later, or put the file in a "
                f"folder and name that folder in {MIRROR}."
            ) from None
