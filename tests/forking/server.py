"""Imports everything once, and forks a copy of itself for each command and job of the tests.

The tests start Python hundreds of times, and its imports would be most of their work. A copy has
the command's folder, environment, streams and process group. A test asks for `forked=False` if it
needs more: limits, a signal to one process, a hash seed of its own, or what happens at import.
"""

import atexit
import gc
import marshal
import os
import pkgutil
import runpy
import select
import socket
import socketserver
import sys
import tempfile
import traceback
from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder

import sitecustomize

LATE_IMPORTS = (
    *("h5netcdf", "h5py", "matplotlib.backends.backend_agg", "nbformat", "PIL.PngImagePlugin"),
    *("pyarrow.dataset", "setuptools", "smart_open"),
)
"""What the libraries import only in the course of their work."""


def load():
    """Not at the top, since many runs of the tests never start a command."""
    import snakemake.cli

    import stockwright
    from stockwright.plan.stock import Stock
    from stockwright.stages.combine.sampler import _pymc

    _pymc()
    ours = (each.name for each in pkgutil.walk_packages(stockwright.__path__, "stockwright."))
    for name in (*LATE_IMPORTS, *ours):
        if "._released" not in name and not name.endswith("__main__"):
            with suppress(ImportError):
                import_module(name)
    # The first use finds Snakemake's plugins, and builds the stock file's validators.
    snakemake.cli.get_argument_parser()
    Stock()
    gc.freeze()


def run(words):
    """The exit status of `python` with these arguments."""
    try:
        if words[0] == "-m":
            sys.argv = words[1:]
            runpy.run_module(words[1], run_name="__main__", alter_sys=True)
        else:
            sys.argv = words
            runpy.run_path(words[0], run_name="__main__")
    except SystemExit as end:
        if not isinstance(end.code, str):
            return end.code or 0
        print(end.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


class Command(socketserver.StreamRequestHandler):
    def handle(self):
        for number, stream in enumerate(socket.recv_fds(self.request, 1, 3)[1]):
            os.dup2(stream, number)
            os.close(stream)
        sys.stdin = os.fdopen(0, encoding="utf-8", closefd=False)
        sys.stdout, sys.stderr = (os.fdopen(n, "w", 1, "utf-8", closefd=False) for n in (1, 2))
        words, folder, environment, sys.path[:], group = marshal.load(self.rfile)
        try:
            os.setpgid(0, group)
        except PermissionError:  # The command is in another session.
            os.setpgid(0, 0)
        os.chdir(folder)
        os.environ.clear()
        # Its jobs come here too, so a run needs no server of its own.
        os.environ.update(environment, STOCKWRIGHT_COLD_START="1")
        tempfile.tempdir = None
        if PathFinder.find_spec("stockwright").origin != sys.modules["stockwright"].__file__:
            # The test has a copy of the source.
            for name in [name for name in sys.modules if name.partition(".")[0] == "stockwright"]:
                del sys.modules[name]
        atexit._clear()
        sitecustomize.run_next()
        status = run(words)
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
        self.wfile.write(bytes([status % 256]))


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    request_queue_size = 64


if __name__ == "__main__":
    gc.set_threshold(50_000, 20, 100)
    with Server(sys.argv[1], Command) as server:
        print("listening", flush=True)
        loaded = False
        # Its input closes when the tests end, however they do.
        while sys.stdin not in select.select([server, sys.stdin], [], [])[0]:
            if not loaded:
                load()
                loaded = True
            server.handle_request()
            server.collect_children()
