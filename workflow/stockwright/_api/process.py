"""Running the workflow in a process of its own, with one line of progress."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from stockwright.errors import InputError, ModelError, StockwrightError
from stockwright.inputs.files.downloads import _absolute_mirror
from stockwright.locations import PACKAGE, SNAKEFILE
from stockwright.plan.jobs import _FAILURES
from stockwright.results.storage import read_json

_QUIET_S = 3.0
"""A run that is over by then shows no progress."""
_PATIENCE_S = 10
_KINDS = {"InputError": InputError, "SettingError": InputError, "ModelError": ModelError}


def _run_workflow(
    project: Path, config: Mapping[str, Any], targets: Sequence[str], cores: int | None, label: str
) -> None:
    """Without a `label`, nothing is shown."""
    with TemporaryDirectory() as scratch:
        failures, log, settings = (Path(scratch, name) for name in ("failed", "log", "config.json"))
        settings.write_text(json.dumps(config), encoding="utf-8")
        command = [
            *(sys.executable, "-P", "-m", "snakemake", "--snakefile", str(SNAKEFILE)),
            *("--profile", "none", "--workflow-profile", "none", "--configfile", str(settings)),
            *("--keep-going", "--rerun-incomplete", "--nocolor", "--cores", str(cores or "all")),
        ]
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*command, "--", *targets],
                cwd=project,
                env=_environment(failures),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        try:
            _wait(process, log, label)
        finally:
            _stop(process)
        if process.returncode:
            raise _error([read_json(file) for file in failures.glob("[!.]*.json")], log)


def _environment(failures: Path) -> dict[str, str]:
    """The workflow starts in another folder, and must find what this process has found."""
    environment = {**os.environ, **_absolute_mirror(), _FAILURES: str(failures)}
    environment["PYTHONIOENCODING"] = "utf-8"
    if not (PACKAGE / "bundle").is_dir():
        paths = filter(None, (str(PACKAGE.parent), environment.get("PYTHONPATH")))
        environment["PYTHONPATH"] = os.pathsep.join(paths)
    return environment


def _wait(process: subprocess.Popen[bytes], log: Path, label: str) -> None:
    start, shown, state = time.monotonic(), "", "starting"
    with log.open(encoding="utf-8", errors="replace") as lines:
        while process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
            for found in re.finditer(r"(?m)^(?:total +(\d+)$|(\d+) of (\d+) steps)", lines.read()):
                state = f"{found[2] or 0} of {found[1] or found[3]} steps done"
            seconds = time.monotonic() - start
            line = f"{label}: {state}, {seconds:.0f} s"
            if label and seconds > _QUIET_S and state != "starting" and line != shown:
                print(f"\r{line:{len(shown)}}", end="", file=sys.stderr, flush=True)
                shown = line
    if shown:
        print(file=sys.stderr)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """After an interrupt, end the jobs too. The next run picks up from the finished ones."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        process.terminate()
    else:
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGINT)
            process.wait(_PATIENCE_S)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _error(failures: list[dict[str, str]], log: Path) -> StockwrightError:
    if not failures:
        end = log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-15:]
        return StockwrightError("\n".join(["The workflow stopped:", *end]))
    kinds = {_KINDS.get(failure["kind"], StockwrightError) for failure in failures}
    kind = next(each for each in (InputError, ModelError, StockwrightError) if each in kinds)
    return kind("\n".join(sorted({failure["message"] for failure in failures})))
