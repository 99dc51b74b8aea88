"""The frame around a rule's script: settings in, results out, and errors as plain messages."""

import json
import logging
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, overload

from pydantic import TypeAdapter

from stockwright.config.documents import Acknowledgement
from stockwright.config.step import RECORD
from stockwright.cores import _cores
from stockwright.errors import InputError, ModelError, StockwrightError
from stockwright.plan.checksums import input_checksum
from stockwright.plan.code import _libraries
from stockwright.plan.receipts import _checksums, _Receipt
from stockwright.plan.seeds import step_seed
from stockwright.results.notes import Note
from stockwright.results.storage import RESULTS_FORMAT, read_json, write_json, write_table

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
log = logging.getLogger("stockwright")

_FAILURES = "STOCKWRIGHT_FAILURES"
"""Names a folder where a failed job leaves its error, for the Python interface to raise."""


class Job:
    """One run of a rule."""

    def __init__(self, rule: Any) -> None:
        self.wildcards: dict[str, str] = dict(rule.wildcards.items())
        self.params: dict[str, Any] = dict(rule.params.items())
        self.threads: int = rule.threads
        self._rule = rule
        self._step: dict[str, Any] = json.loads(self.params.get("step", "{}"))
        self._notes: list[Note] = []
        self._read: dict[str, str] = {}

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

    def wants(self, name: str) -> bool:
        """Whether an output is asked for. In a run all are, and in a rehearsal few."""
        return name in self._rule.output.keys()  # noqa: SIM118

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
        """Keep notes for the document. Failed checks and new warnings also go to the terminal."""
        acknowledged = [Acknowledgement(**each) for each in self._step.get("acknowledged", [])]
        for note in notes:
            self._notes.append(note)
            about = (each.covers(self._step["folder"], note.message) for each in acknowledged)
            if note.level == "warning" and any(about):
                log.info("Acknowledged warning: %s", note.message)
            else:
                level = logging.INFO if note.level == "info" else logging.WARNING
                log.log(level, "%s", note.message)

    def progress(self, message: str) -> None:
        """Show how far a long job has come, in the terminal and the log."""
        log.log(logging.INFO + 1, "%s", message)

    def _check_inputs(self) -> None:
        """Checksums are taken first, so an edit while the job runs leaves its result outdated."""
        marker = self._rule.input.get("outdated") or []
        paths = [str(path) for path in self._rule.input if path not in marker]
        # A product has the records of its steps, which hold the checksums of these large files.
        self._read = _checksums(p for p in paths if self._step or not p.endswith(".parquet"))
        files = self._step.get("files", {})
        for path, sha256 in zip(files, self._step.get("checksums", []), strict=True):
            if self._read[Path(path).as_posix()] != sha256:
                raise InputError(f"{path} has changed since this run was planned. Run again.")

    def _needed(self) -> dict[str, str]:
        """The results of other steps that this one read, with their checksums."""
        files = {Path(path).as_posix() for path in self._step["files"]}
        return {path: sha256 for path, sha256 in self._read.items() if path not in files}

    @property
    def _variant(self) -> str:
        """The variant that this step belongs to, if any."""
        return self.wildcards.get("stock", "").partition("/variants/")[2] if self._step else ""

    def _earlier_failure(self) -> str | None:
        records = (Path(path).with_name(RECORD) for path in self._needed())
        failures = (read_json(record).get("failure") for record in records if record.is_file())
        return next(filter(None, failures), None)

    def _write_failure(self, failure: str) -> None:
        """Snakemake wants every output, so each is left empty, and the record says why."""
        log.warning("The variant %s is shown as failed. The run goes on.", self._variant)
        self._notes.clear()
        for path in set(map(Path, self._rule.output)) - {self.output("record")}:
            path.write_bytes(b"")
        self._write_record(failure=failure)

    def _finish(self) -> None:
        outputs = dict(self._rule.output.items())
        if "record" in outputs:
            self._write_record()
        elif receipt := outputs.get("receipt"):
            made = _checksums(str(path) for path in self._rule.output if path != receipt)
            _Receipt(json.loads(self.params["recipe"]), self._read, made).write(Path(receipt))

    def _write_record(self, **more: str) -> None:
        loaded = _libraries(Path(sys.argv[0]))
        written = [Path(path) for path in self._rule.output if Path(path) != self.output("record")]
        record = {
            "format": RESULTS_FORMAT,
            "step": self._step["folder"],
            **({"variant": self._variant} if self._variant else {}),
            **more,
            "settings": self._step["settings"],
            "seed": self._step["seed"],
            "code": self.params["code"],
            "inputs": [
                {"path": path, "sha256": self._read[Path(path).as_posix()], "access": access}
                for path, access in self._step["files"].items()
            ],
            "needs": self._needed(),
            "outputs": {path.name: input_checksum(path) for path in written},
            "versions": {name: metadata.version(name) for name in ("stockwright", *loaded)},
            "notes": [note._stored() for note in self._notes],
        }
        write_json(record, self.output("record"))


def run(script: Callable[[Job], None]) -> None:
    """Run a script's main function as the job that Snakemake describes in the script's globals."""
    rule = script.__globals__["snakemake"]
    job = Job(rule)
    _start_log(Path(rule.log[0]), "/".join(job.wildcards.values())[:60] or rule.rule)
    try:
        job._check_inputs()
        if failure := _attempt(script, job):
            job._write_failure(failure)
        else:
            job._finish()
    except (StockwrightError, OSError) as error:
        _fail(rule, str(error), type(error))
    except MemoryError:
        _fail(rule, "out of memory. Give the rule more with --set-resources.", MemoryError)
    except Exception as error:
        log.info("%s", traceback.format_exc())
        fault = f"a fault in Stockwright ({type(error).__name__}: {error})"
        _fail(rule, f"{fault}. Please report it with {rule.log[0]}.", type(error))
    log.info("Finished %s.", rule.rule)


def _attempt(script: Callable[[Job], None], job: Job) -> str | None:
    """Why a variant's step cannot be computed. Any other failure is raised.

    The answer is kept like a result, so it must follow from the data and the settings. A full
    disk or a lack of memory stops a variant as it stops any job.
    """
    if job._variant and (failure := job._earlier_failure()):
        return failure
    try:
        with _cores(job.threads):
            script(job)
    except Exception as error:
        numerical = isinstance(error, ArithmeticError) or type(error).__name__ == "LinAlgError"
        passing = isinstance(error.__context__, OSError | MemoryError)
        if not job._variant or passing or not (numerical or isinstance(error, StockwrightError)):
            raise
        log.warning("%s", error)
        # The answer reaches the documents, and a complaint about an input may quote its cells.
        unusable = "its data or settings cannot be used. Its log gives the reason."
        reason = error if numerical or isinstance(error, ModelError) else unusable
        return f"{job._step['folder']}: {reason}"
    return None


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
