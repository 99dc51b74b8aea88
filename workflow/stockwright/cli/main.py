"""The `stockwright` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from stockwright import __version__
from stockwright.errors import StockwrightError

COMMANDS = {
    "init": "make a project folder",
    "inspect": "show how a table is read, and propose its columns",
    "check": "validate the stock files and their inputs, short of the slow models",
    "run": "run the workflow, and say what came of it",
    "archive": "pack a stock's inputs, results and documents into one file",
    "verify": "rerun an archive and compare every number",
    "diff": "show what changed between two archives or result folders",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="stockwright", description="From logbooks and surveys to catch advice and documents."
    )
    parser.add_argument("--version", action="version", version=f"stockwright {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")
        # Only the chosen command's libraries are loaded.
        if words[:1] == [name]:
            module = import_module(f"stockwright.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    arguments, others = parser.parse_known_args(words)
    if "flags" in arguments:
        arguments.flags = others
    elif others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    for stream in (sys.stdout, sys.stderr):
        # Windows writes redirected output in cp1252, which lacks even the minus sign.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        return int(arguments.run_command(arguments))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (StockwrightError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
