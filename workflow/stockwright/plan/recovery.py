"""Picking up after a run that was killed.

Snakemake keeps its lock when it is killed, and the next run then asks for `--unlock`. Each run
therefore holds a file lock, which the system frees however the process ends. A marker whose lock
is free belongs to a dead run.
"""

import atexit
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

RUNS = Path(".snakemake/runs")
LOCKS = Path(".snakemake/locks")


def start_run() -> None:
    """Clear the locks that killed runs left, unless a run may still be alive."""
    host = socket.gethostname()

    def is_dead(marker: Path) -> bool:
        with marker.open("rb+") as file:
            try:
                _lock(file.fileno())
            except OSError:
                return False
        # A shared file system may not carry locks from one computer to another.
        return marker.name.rpartition("-")[0] == host

    try:
        RUNS.mkdir(parents=True, exist_ok=True)
        with (RUNS.parent / "runs.lock").open("ab") as turn:
            _lock(turn.fileno(), wait=True)
            markers = list(RUNS.iterdir())
            if markers and all(map(is_dead, markers)):
                for path in (*LOCKS.glob("*.lock"), *markers):
                    path.unlink(missing_ok=True)
            own = (RUNS / f"{host}-{os.getpid()}").resolve()
            descriptor = os.open(own, os.O_CREAT | os.O_RDWR, 0o666)
            atexit.register(_end_run, own, descriptor)
            _lock(descriptor)
    except OSError:
        return  # Without file locks, Snakemake's own advice to unlock still holds.


def _end_run(marker: Path, descriptor: int) -> None:
    """Windows cannot delete a file that is open."""
    os.close(descriptor)
    with suppress(OSError):
        marker.unlink()


def _lock(descriptor: int, wait: bool = False) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def _is_locked(prefix: str) -> bool:
    """Whether a run holds Snakemake's lock on a file whose path begins so."""
    for lock in LOCKS.glob("*.lock"):
        with suppress(FileNotFoundError):
            if f"\n{prefix}" in "\n" + lock.read_text(encoding="utf-8", errors="replace"):
                return True
    return False
