"""The frame around a rule's script: settings in, results out, and errors as plain messages."""

import json
import logging
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, overload

from pydantic import TypeAdapter

from stockwright.errors import StockwrightError
from stockwright.plan.checksums import input_checksum
from stockwright.plan.seeds import step_seed
from stockwright.results.notes import Note
from stockwright.results.storage import RESULTS_FORMAT, checksum, write_json, write_table

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
log = logging.getLogger("stockwright")

_FAILURES = "STOCKWRIGHT_FAILURES"
"""Names a folder where a failed job leaves its error, for the Python interface to raise."""
_NUMERICAL_PACKAGES = (
    *("arviz", "casadi", "geopandas", "numpy", "pandas", "pyarrow", "pymc", "pyproj", "pytensor"),
    *("rasterio", "scipy", "shapely", "statsmodels"),
)


class Job:
    """One run of a rule."""

    def __init__(self, rule: Any) -> None:
        self.wildcards: dict[str, str] = dict(rule.wildcards.items())
        self.params: dict[str, Any] = dict(rule.params.items())
        self.threads: int = rule.threads
        self._rule = rule
        self._step: dict[str, Any] = json.loads(self.params.get("step", "{}"))
        self._notes: list[Note] = []

    @overload
    def setting(self, name: str, kind: type[T]) -> T: ...
    @overload
    def setting(self, name: str, kind: Any) -> Any: ...
    def setting(self, name: str, kind: Any) -> Any:
        """An entry of the step's `settings`, as the model or type that it was planned with."""
        return TypeAdapter(kind).validate_python(self._step["settings"][name])

    def input(self, name: str) -> Path:
        return Path(self._rule.input[name])

    def inputs(self, name: str) -> list[Path]:
        """The paths of an input that is a list, or that this job may not have."""
        paths = self._rule.input.get(name) or []
        return [Path(paths)] if isinstance(paths, str) else [Path(path) for path in paths]

    def output(self, name: str) -> Path:
        return Path(self._rule.output[name])

    @property
    def seed(self) -> int:
        """The step's own seed. Only a step planned as `random` has one."""
        if self._step["seed"] is None:
            raise ValueError(f"{self._step['folder']} draws random numbers: plan it as random=True")
        return step_seed(self._step["seed"], self._step["folder"])

    def write(self, **results: "pd.DataFrame | dict[str, Any]") -> None:
        """Write each result to the output of its name: a table, or a dict as JSON."""
        for name, result in results.items():
            if isinstance(result, dict):
                write_json(result, self.output(name))
            else:
                write_table(result, self.output(name))

    def note(self, notes: Iterable[Note]) -> None:
        """Keep notes for the document. Warnings and failed checks also go to the terminal."""
        for note in notes:
            self._notes.append(note)
            log.log(logging.INFO if note.level == "info" else logging.WARNING, "%s", note.message)

    def progress(self, message: str) -> None:
        """Show how far a long job has come, in the terminal and the log."""
        log.log(logging.INFO + 1, "%s", message)

    def _needed(self) -> list[str]:
        """The results of other steps that this one read."""
        return [str(path) for path in self._rule.input if str(path) not in self._step["files"]]

    def _write_record(self) -> None:
        loaded = [name for name in _NUMERICAL_PACKAGES if name in sys.modules]
        written = [Path(path) for path in self._rule.output if Path(path) != self.output("record")]
        record = {
            "format": RESULTS_FORMAT,
            "step": self._step["folder"],
            "settings": self._step["settings"],
            "seed": self._step["seed"],
            "code": self.params["code"],
            "inputs": [
                {"path": path, "sha256": input_checksum(Path(path)), "access": access}
                for path, access in self._step["files"].items()
            ],
            "needs": {path: checksum(Path(path)) for path in self._needed()},
            "outputs": {path.name: checksum(path) for path in written},
            "versions": {name: metadata.version(name) for name in ("stockwright", *loaded)},
            "notes": [asdict(note) for note in self._notes],
        }
        write_json(record, self.output("record"))


def run(script: Callable[[Job], None]) -> None:
    """Run a script's main function as the job that Snakemake describes in the script's globals."""
    rule = script.__globals__["snakemake"]
    job = Job(rule)
    _start_log(Path(rule.log[0]), "/".join(job.wildcards.values())[:60] or rule.rule)
    try:
        script(job)
        if "record" in dict(rule.output.items()):
            job._write_record()
    except (StockwrightError, OSError) as error:
        _fail(rule, str(error), type(error))
    except MemoryError:
        _fail(rule, "out of memory. Give the rule more with --set-resources.", MemoryError)
    except Exception as error:
        log.info("%s", traceback.format_exc())
        fault = f"a fault in Stockwright ({type(error).__name__}: {error})"
        _fail(rule, f"{fault}. Please report it with {rule.log[0]}.", type(error))
    log.info("Finished %s.", rule.rule)


def _fail(rule: Any, message: str, kind: type[BaseException]) -> NoReturn:
    log.error("Error in %s: %s", rule.rule, message)
    if folder := os.environ.get(_FAILURES):
        failure = {"rule": rule.rule, "kind": kind.__name__, "message": message}
        write_json(failure, Path(folder, f"{os.getpid()}.json"))
    sys.exit(1)


def _start_log(path: Path, label: str) -> None:
    to_file = logging.FileHandler(path, mode="w", encoding="utf-8")
    to_terminal = logging.StreamHandler(sys.stderr)
    to_terminal.setLevel(logging.INFO + 1)
    to_terminal.setFormatter(
        logging.Formatter("[%(label)s] %(message)s", defaults={"label": label})
    )
    # Libraries' chatter and Python warnings go to the log alone.
    logging.basicConfig(level=logging.INFO, handlers=[to_file], format="%(message)s", force=True)
    logging.captureWarnings(True)
    log.addHandler(to_terminal)
