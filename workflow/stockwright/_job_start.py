"""What a job of the workflow does first, before it imports any library.

Imports are half of the work of a short job. Where plan/warm_start.py has them loaded already, the
job hands itself over, and ends with the status of the copy that ran it. Otherwise it runs as it is.
"""

import atexit
import gc
import json
import os
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path

_ADDRESS = "STOCKWRIGHT_WARM_START"
"""The environment variable with the socket, and the Python that listens there."""


def _start(rule: object) -> None:
    """`rule` is Snakemake's description of the job."""
    _collect_rarely()
    address, _, python = os.environ.get(_ADDRESS, "").partition("\n")
    # A user's own scripts are left alone.
    is_ours = Path(getattr(rule, "scriptdir", ""), "draw_figures.py").is_file()
    if is_ours and python == sys.executable:
        _hand_over(address, getattr(rule, "rule", ""))


def _collect_rarely() -> None:
    """Python looks for garbage after every 700 new objects: a fifth of an import's time."""
    gc.set_threshold(50_000, 20, 100)
    # On its way out it would look through all the libraries once more.
    atexit.register(gc.freeze)


def _hand_over(address: str, rule: str) -> None:
    """Returns only if nothing has been run."""
    job = {
        "rule": rule,
        "argv": sys.argv,
        "folder": str(Path.cwd()),
        "environment": dict(os.environ),
    }
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as answers:
        try:
            connection.connect(address)
            socket.send_fds(connection, [b" "], [0, 1, 2])
            connection.sendall(json.dumps(job).encode() + b"\n")
            if not answers.readline():
                return
        except OSError:
            return
        # Ctrl-C reaches the copy too, which may have files to clear away.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        status = 1
        with suppress(OSError, ValueError):
            status = int(answers.readline())
    os._exit(status if status >= 0 else 128 - status)
