"""Checksums of inputs and results, remembered so that a large file is read once.

Snakemake goes by file times, and so misses an input that is replaced by an older file, as when a
zip is unpacked. A step's record therefore holds the checksums of its inputs.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from stockwright.results.storage import checksum, replacing

REMEMBERED = Path(".snakemake/stockwright/checksums")
_WORTH_REMEMBERING_BYTES = 2_000_000


def input_checksum(path: Path) -> str:
    status = path.stat()
    # No program can set the change time, so it tells of any rewrite.
    stamps = status.st_mtime_ns, status.st_ctime_ns, status.st_dev, status.st_ino
    return _checksum(path, status.st_size, *stamps)


def _checksum_if_there(path: str | Path) -> str | None:
    try:
        return input_checksum(Path(path))
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None


@cache
def _checksum(path: Path, size: int, *times: int) -> str:
    if size < _WORTH_REMEMBERING_BYTES:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    note = REMEMBERED / hashlib.sha256(repr((path, size, times)).encode()).hexdigest()
    if note.is_file() and len(sha256 := note.read_text(encoding="utf-8")) == 64:
        return sha256
    sha256 = checksum(path)
    with suppress(OSError), replacing(note) as partial:
        partial.write_text(sha256, encoding="utf-8")
    return sha256
