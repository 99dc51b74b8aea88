"""Telling the differences that a later correction explains from those that nothing does."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from stockwright._released.corrections import CORRECTIONS, Correction
from stockwright.config.step import RECORD
from stockwright.provenance.agreement import Difference
from stockwright.provenance.records import Record
from stockwright.results.storage import read_json, read_result


def correction_names() -> list[str]:
    """What an archive that is made now records."""
    return [correction.name for correction in CORRECTIONS]


def corrections_since(included: Iterable[str]) -> list[Correction]:
    """Those that an archive, which records the names `included`, came before."""
    names = set(included)
    return [correction for correction in CORRECTIONS if correction.name not in names]


def explained_by(
    correction: Correction,
    differences: Iterable[Difference],
    records: Mapping[str, Record],
    changed_unseen: Iterable[str] = (),
    archived: Path = Path(),
    remade: Path = Path(),
) -> list[Difference]:
    """The differences that follow from a correction, given the archived record of each step.

    `changed_unseen` are the withheld files that the rerun made with another checksum, and
    `archived` is the archive's results/<stock>, as `remade` is the rerun's.
    """
    differences = list(differences)
    files = {*changed_unseen, *(each.file for each in differences)}
    parts = {file: _parts(correction, file, records[_step(file)], archived) for file in files}
    if correction.now_says:
        steps = {_step(file) for file in files if parts[file]}
        shown = {step for step in steps if _says_anew(correction, archived / step, remade / step)}
        parts = {file: found if _step(file) in shown else [] for file, found in parts.items()}
    explained = {
        each
        for each in differences
        if any(fnmatchcase(each.part, part) for part in parts[each.file])
        and (each.blanked or not correction.only_blanks)
    }
    if correction.downstream:
        changed = {each.file for each in explained} | set(filter(parts.get, changed_unseen))
        reached: set[str] = set()
        while further := {f for f in files - reached if _reads(records[_step(f)]) & changed}:
            reached |= further
            changed |= further
        explained |= {each for each in differences if each.file in reached}
    return [each for each in differences if each in explained]


def _refused_by(
    correction: Correction, unmade: Sequence[str], records: Mapping[str, Record], logs: Path
) -> list[str]:
    """Of the steps that the rerun did not make, those that a correction stopped, and followers."""
    if (words := correction.refuses) is None:
        return []
    logged = {step: log for step in unmade if (log := logs / f"{step}.log").is_file()}
    stopped = {
        step
        for step, log in logged.items()
        if words in log.read_text(encoding="utf-8", errors="replace")
    }
    while more := {s for s in unmade if stopped & set(map(_step, _reads(records[s])))} - stopped:
        stopped |= more
    return [step for step in unmade if step in stopped]


def _parts(correction: Correction, file: str, record: Record, archived: Path) -> list[str]:
    """The columns or keys of a file that the correction itself may change."""

    def read(name: str) -> Any:
        step, _, base = name.rpartition("/")
        # In a variant, the other step is the one that was read, which may be the variant's own.
        others = (_step(each) for each in _reads(record) if _matches(_step(each), step))
        path = archived / (next(others, step) if step else _step(file)) / base
        return read_json(path) if path.suffix == ".json" else read_result(path)

    found = [parts for pattern, parts in correction.changes.items() if _matches(file, pattern)]
    has_read = (_matches(each, pattern) for each in _reads(record) for pattern in correction.reads)
    if not found or (correction.reads and not any(has_read)):
        return []
    try:
        could_have_had_it = correction.where(record.settings) and correction.shown_by(read)
    except (OSError, LookupError, TypeError, ValueError):
        # An archive that does not show the fault gets no excuse.
        return []
    return [part for parts in found for part in parts] if could_have_had_it else []


def _says_anew(correction: Correction, archived: Path, remade: Path) -> bool:
    def said(folder: Path) -> str:
        record, ledger = folder / RECORD, folder / "ledger.csv"
        notes = read_json(record)["notes"] if record.is_file() else []
        reasons = ledger.read_text(encoding="utf-8") if ledger.is_file() else ""
        return "\n".join([*(note["message"] for note in notes), reasons])

    then, now = said(archived), said(remade)
    return any(
        len(re.findall(words, now)) > len(re.findall(words, then)) for words in correction.now_says
    )


def _matches(file: str, pattern: str) -> bool:
    return fnmatchcase(re.sub(r"^variants/[^/]+/", "", file), pattern)


def _step(file: str) -> str:
    return file.rpartition("/")[0]


def _reads(record: Record) -> set[str]:
    """A record names what it read from the project's folder: results/<stock>/<file>."""
    return {path.replace("\\", "/").split("/", 2)[-1] for path in record.needs}
