"""Telling the differences that a later correction explains from those that nothing does."""

import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

from stockwright._released.corrections import CORRECTIONS, Correction
from stockwright.provenance.agreement import Difference
from stockwright.provenance.records import Record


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
    notes: Mapping[str, str] | None = None,
) -> list[Difference]:
    """The differences that follow from a correction, given the archived record of each step.

    `changed_unseen` are the withheld files that the rerun made with another checksum, and `notes`
    the text of each archived step's notes.
    """
    differences = list(differences)
    faulty = {
        step: record
        for step, record in records.items()
        if re.search(correction.noted, (notes or {}).get(step, ""))
    }
    explained = {
        each
        for each in differences
        if any(fnmatchcase(each.part, part) for part in _parts(correction, each.file, faulty))
        and (each.blanked or not correction.only_blanks)
    }
    if correction.downstream:
        changed = {each.file for each in explained}
        changed |= {file for file in changed_unseen if _parts(correction, file, faulty)}
        files = {*changed_unseen, *(each.file for each in differences)}
        reached: set[str] = set()
        while further := {f for f in files - reached if _reads(records[_step(f)]) & changed}:
            reached |= further
            changed |= further
        explained |= {each for each in differences if each.file in reached}
    return [each for each in differences if each in explained]


def _parts(correction: Correction, file: str, records: Mapping[str, Record]) -> list[str]:
    """The columns or keys of a file that the correction itself may change."""
    if (record := records.get(_step(file))) is None:
        return []
    found = [parts for pattern, parts in correction.changes.items() if _matches(file, pattern)]
    read = (_matches(each, pattern) for each in _reads(record) for pattern in correction.reads)
    if found and (any(read) or not correction.reads) and correction.where(record.settings):
        return [part for parts in found for part in parts]
    return []


def _matches(file: str, pattern: str) -> bool:
    return fnmatchcase(re.sub(r"^variants/[^/]+/", "", file), pattern)


def _step(file: str) -> str:
    return file.rpartition("/")[0]


def _reads(record: Record) -> set[str]:
    """A record names what it read from the project's folder: results/<stock>/<file>."""
    return {path.replace("\\", "/").split("/", 2)[-1] for path in record.needs}
