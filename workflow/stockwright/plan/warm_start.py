"""One process that keeps the jobs' libraries loaded, and forks a copy of itself for each job.

Each job is still a process of its own, with its own folder, environment and streams. Snakemake
starts and awaits it as usual, and knows nothing of this: see _job_start.py. It is for Linux alone,
since Windows cannot fork, and macOS's libraries cannot be used after a fork.
"""

import atexit
import gc
import json
import os
import runpy
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from stockwright._job_start import _ADDRESS, _collect_rarely

_COLD = "STOCKWRIGHT_COLD_START"
_ONE_THREAD = ("OMP", "OPENBLAS", "GOTO", "MKL", "NUMEXPR")
"""The libraries keep to one thread. A job with more shares out its own work: see cores.py."""
_FOLLOWERS = {
    "matplotlib.figure": ("matplotlib.backends.backend_agg", "PIL.PngImagePlugin"),
    "stockwright.documents.findings": ("scipy.special",),
}
"""What most jobs that import a module go on to import in the course of their work."""
_USUAL = (
    *("numpy", "pyarrow", "pandas", "pyarrow.parquet", "stockwright.plan.jobs", "snakemake.script"),
    *("scipy.special", "matplotlib", "stockwright.documents.drawing"),
    *("matplotlib.backends.backend_agg", "stockwright.documents.assembly"),
)
"""What a run with anything to do will soon need."""


def _start_server() -> "subprocess.Popen[bytes] | None":
    """For a run on this computer. The server ends when this process and its jobs have."""
    if sys.platform != "linux" or os.environ.get(_COLD):
        return None
    folder = tempfile.TemporaryDirectory(prefix="stockwright-")
    address = str(Path(folder.name, "jobs"))
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | {f"{name}_NUM_THREADS": "1" for name in _ONE_THREAD},
        )
        os.environ[_ADDRESS] = f"{address}\n{sys.executable}"
        atexit.register(_stop_server, server, folder)
        return server
    return None


def _load_ahead(server: "subprocess.Popen[bytes]") -> None:
    """Have the usual libraries loaded while no job is waiting, on a core that would be idle."""
    if server.stdin:
        with suppress(OSError):
            os.write(server.stdin.fileno(), b"\n")


def _stop_server(server: "subprocess.Popen[bytes]", folder: Any) -> None:
    with suppress(subprocess.TimeoutExpired):
        server.communicate(timeout=2)
    folder.cleanup()


class _Server:
    def __init__(self, listener: socket.socket) -> None:
        self._listener, self._events = listener, selectors.SelectSelector()
        self._loaded: set[str] = set()
        self._ahead: list[str] = []
        self._events.register(listener, selectors.EVENT_READ)
        self._events.register(sys.stdin, selectors.EVENT_READ)

    def next_job(self) -> dict[str, Any] | None:
        """Returns a job in each copy, and None in the server itself once the run is over."""
        while self._events.get_map():
            if not (ready := self._events.select(0 if self._ahead else None)):
                with suppress(Exception):
                    import_module(self._ahead.pop(0))
                gc.freeze()
                continue
            key, _ = ready[0]
            if key.fileobj is self._listener:
                with suppress(OSError, ValueError):
                    if job := self._accept():
                        return job
            elif key.fileobj is sys.stdin:
                self._listen()
            else:
                self._end(isinstance(key.fileobj, socket.socket), *key.data)
        return None

    def _listen(self) -> None:
        """The run writes to ask for loading ahead, and closes the pipe when it is over."""
        self._ahead = list(_USUAL) if os.read(sys.stdin.fileno(), 4096) else []
        if not self._ahead:
            self._events.unregister(sys.stdin)
            self._events.unregister(self._listener)
            self._listener.close()

    def _accept(self) -> dict[str, Any] | None:
        connection, _ = self._listener.accept()
        streams = socket.recv_fds(connection, 1, 3)[1]
        try:
            with connection.makefile("rb") as request:
                job: dict[str, Any] = json.loads(request.readline())
            self._load(job)
            # The copy holds the pipe open, so that its end shows however it comes.
            ended, alive = os.pipe()
            connection.sendall(b"started\n")
            if (pid := os.fork()) == 0:
                for number, stream in enumerate(streams):
                    os.dup2(stream, number)
                for key in self._events.get_map().values():
                    if isinstance(key.fileobj, socket.socket):
                        key.fileobj.close()
                connection.close()
                return job
        finally:
            for stream in streams:
                os.close(stream)
        os.close(alive)
        for each in (connection, ended):
            self._events.register(each, selectors.EVENT_READ, (pid, connection, ended))
        return None

    def _load(self, job: dict[str, Any]) -> None:
        """A script that is not run as the main one only imports. Its copy reports any fault."""
        if job["rule"] in self._loaded:
            return
        self._loaded.add(job["rule"])
        path = list(sys.path)
        with suppress(Exception):
            runpy.run_path(str(Path(job["folder"], job["argv"][0])))
            for name in [
                each for key in _FOLLOWERS if key in sys.modules for each in _FOLLOWERS[key]
            ]:
                import_module(name)
        sys.path[:] = path
        gc.freeze()

    def _end(self, abandoned: bool, pid: int, connection: socket.socket, ended: int) -> None:
        """If Snakemake's own process for the job is gone, the job must go too."""
        if abandoned:
            os.kill(pid, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        with suppress(OSError):
            connection.sendall(b"%d\n" % status)
        self._events.unregister(connection)
        self._events.unregister(ended)
        connection.close()
        os.close(ended)


def _run(job: dict[str, Any]) -> None:
    os.chdir(job["folder"])
    os.environ.clear()
    os.environ.update(job["environment"])
    tempfile.tempdir, sys.argv = None, job["argv"]
    runpy.run_path(sys.argv[0], run_name="__main__")


def _leave_at_once() -> None:
    """To dismantle the libraries, a fork would first copy their memory: longer than many a job."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)


if __name__ == "__main__":
    _collect_rarely()
    # The first to be registered runs last. It is withdrawn after a failure, which sets a status.
    atexit.register(_leave_at_once)
    # Ctrl-C reaches the jobs by itself. A fork leaves no thread behind but an allocator's.
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.filterwarnings("ignore", ".*multi-threaded, use of fork", DeprecationWarning)
    try:
        if job := _Server(socket.socket(fileno=int(sys.argv[1]))).next_job():
            signal.signal(signal.SIGINT, on_interrupt)
            _run(job)
    except BaseException:
        atexit.unregister(_leave_at_once)
        raise
