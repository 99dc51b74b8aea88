"""Python runs this as it starts. It hands the workflow's commands and jobs to server.py."""

import os
import sys


def hand_over(address):
    words = [word for word in sys.orig_argv[1:] if word != "-P"]
    is_module = words[:2] in (["-m", "snakemake"], ["-m", "stockwright"])
    is_script = any(".snakemake/scripts/" in w or w.endswith("bin/stockwright") for w in words[:1])
    if not (is_module or is_script):
        return
    import marshal
    import socket

    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        socket.send_fds(connection, [b" "], [0, 1, 2])
        connection.sendall(marshal.dumps((words, os.getcwd(), dict(os.environ), sys.path)))  # noqa: PTH109
        status = connection.recv(1)
    os._exit(status[0] if status else 1)


if address := os.environ.get("STOCKWRIGHT_TEST_SERVER"):
    hand_over(address)
