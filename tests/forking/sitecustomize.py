"""Python runs this as it starts. It hands the workflow's commands and jobs to server.py."""

import os
import sys
from importlib.machinery import PathFinder

MODULES = ("snakemake", "stockwright", "stockwright.documents.index_page")


def hand_over(address):
    words = [word for word in sys.orig_argv[1:] if word != "-P"]
    is_module = words[:2] in (["-m", name] for name in MODULES)
    is_script = any(".snakemake/scripts/" in w or w.endswith("bin/stockwright") for w in words[:1])
    if not (is_module or is_script):
        return
    # The module `socket` would take as long to import as Python does to start.
    import _socket
    import marshal

    command = words, os.getcwd(), dict(os.environ), sys.path, os.getpgrp()  # noqa: PTH109
    streams = b"".join(number.to_bytes(4, sys.byteorder) for number in (0, 1, 2))
    connection = _socket.socket(_socket.AF_UNIX)
    connection.connect(address)
    connection.sendmsg([b" "], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
    connection.sendall(marshal.dumps(command))
    status = connection.recv(1)
    os._exit(status[0] if status else 1)


def run_next():
    """This file hides any other of its name, such as a test's hook."""
    others = [path for path in sys.path if not __file__.startswith(f"{path}/sitecustomize")]
    if hidden := PathFinder.find_spec("sitecustomize", others):
        exec(hidden.loader.get_code(hidden.name), {})


if address := os.environ.get("STOCKWRIGHT_TEST_SERVER"):
    hand_over(address)
run_next()
