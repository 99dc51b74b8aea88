"""Picking up after a run that was killed.

Snakemake keeps its lock when it is killed, and the next run then asks for `--unlock`. Each run
therefore holds a file lock, which the system frees however the process ends. A marker whose lock
is free belongs to a dead run.
"""

import atexit
import os
import socket
from contextlib import suppress
from pathlib import Path

RUNS = Path(".snakemake/runs")
LOCKS = Path(".snakemake/locks")


def start_run() -> None:
    """Clear the locks that killed runs left, unless a run may still be alive."""
    try:
        import fcntl
    except ImportError:
        return
    host = socket.gethostname()

    def is_dead(marker: Path) -> bool:
        with marker.open("r+") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
        # A shared file system may not carry locks from one computer to another.
        return marker.name.rpartition("-")[0] == host

    try:
        RUNS.mkdir(parents=True, exist_ok=True)
        with (RUNS.parent / "runs.lock").open("w") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            markers = list(RUNS.iterdir())
            if markers and all(map(is_dead, markers)):
                for path in (*LOCKS.glob("*.lock"), *markers):
                    path.unlink(missing_ok=True)
            own = (RUNS / f"{host}-{os.getpid()}").resolve()
            atexit.register(own.unlink, missing_ok=True)
            fcntl.flock(os.open(own, os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return  # Without file locks, Snakemake's own advice to unlock still holds.


def _is_locked(prefix: str) -> bool:
    """Whether a run holds Snakemake's lock on a file whose path begins so."""
    for lock in LOCKS.glob("*.lock"):
        with suppress(FileNotFoundError):
            if f"\n{prefix}" in "\n" + lock.read_text(errors="replace"):
                return True
    return False
