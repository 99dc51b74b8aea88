"""`stockwright run`: the Snakemake workflow, with its progress and what came of it."""

import argparse
import contextlib
import json
import os
import re
import signal
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

from stockwright.cli.outcome import _outcome
from stockwright.cli.progress import _Progress, _progress
from stockwright.inputs.files.downloads import _absolute_mirror
from stockwright.locations import SNAKEFILE
from stockwright.plan.flow import PROJECT_FILE, _no_project

_LOG = Path("logs/run.log")
_INTERRUPTED = 130
_SNAKEFILES = ("Snakefile", "workflow/Snakefile")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [STOCK ...] [-d DIR] [Snakemake's targets and flags]"
    parser.epilog = (
        "Without a STOCK, those of config.yaml are run. All else goes to Snakemake, as in "
        "--cores 2, --dry-run or --profile workflow/profiles/slurm. The default is all cores."
    )
    parser.allow_abbrev = False
    parser.set_defaults(flags=[])
    parser.add_argument("-d", "--directory", type=Path, default=Path(), help="the project's folder")


def run(arguments: argparse.Namespace) -> int:
    os.environ.update(_absolute_mirror())
    with contextlib.chdir(arguments.directory):
        command = _command(arguments.flags)
        # A dry run changes nothing outside .snakemake/, and two runs at once share no file.
        log = Path(".snakemake", f"run-{os.getpid()}.log")
        log.parent.mkdir(exist_ok=True)
        with _progress() as progress:
            status = _follow(command, log, progress)
        if not (status or progress.stocks):
            log.unlink()
            print(*progress.other_lines, sep="\n", end="", file=sys.stderr)
            return 0
        _LOG.parent.mkdir(exist_ok=True)
        log.replace(_LOG)
        for line in _outcome(progress, status, arguments.directory, _LOG):
            print(line)
    return status


def _command(words: list[str]) -> list[str]:
    """Leading words are stocks, unless they are a file's path or the default target."""
    stocks = list(takewhile(lambda word: re.fullmatch(r"\w[\w-]*", word) and word != "all", words))
    flags = words[len(stocks) :]

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, flag) for flag in flags)

    own = []
    if not (has(r"-s.*|--snakefile.*") or any(map(os.path.isfile, _SNAKEFILES))):
        if not PROJECT_FILE.is_file():
            raise _no_project()
        own += ["--snakefile", str(SNAKEFILE)]
    if not (has(r"-[cj].*|--(cores|jobs|profile)(=.*)?") or "SNAKEMAKE_PROFILE" in os.environ):
        own += ["--cores", "all"]
    if stocks:
        chosen = f"stocks={json.dumps(stocks)}"
        # Snakemake takes only the last --config.
        if places := [at for at, flag in enumerate(flags) if flag in ("--config", "-C")]:
            flags.insert(places[-1] + 1, chosen)
        else:
            own += ["--config", chosen]
    return [sys.executable, "-P", "-m", "snakemake", *own, "--nocolor", *flags]


def _follow(command: list[str], log: Path, progress: _Progress) -> int:
    """Snakemake's messages go to the log. What a flag such as --dag prints is let through."""
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    running: list[subprocess.Popen[str]] = []

    def stop(number: int, _: object) -> None:
        """Ctrl-C reaches Snakemake by itself. After a SIGTERM of its own it can wait for ever."""
        for process in running:
            if progress.interrupted:
                process.kill()
            elif number != signal.SIGINT:
                process.send_signal(signal.SIGINT)
        progress.interrupted = True

    handlers = {each: signal.signal(each, stop) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        with (
            log.open("w", encoding="utf-8", buffering=1) as file,
            subprocess.Popen(
                command, env=environment, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
            ) as process,
        ):
            running.append(process)
            begun_since = 0
            for line in process.stderr or ():
                file.write(line)
                progress.read(line.rstrip())
                # Snakemake loses an interrupt that comes while it prints. One round of jobs may
                # have begun just before, but a second shows that it is going on.
                if progress.interrupted and line.startswith("Execute "):
                    begun_since += 1
                    if begun_since % 2 == 0 and sys.platform != "win32":
                        process.send_signal(signal.SIGINT)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    progress.interrupted &= not progress.is_complete
    return _INTERRUPTED if progress.interrupted else min(abs(process.returncode), 255)
