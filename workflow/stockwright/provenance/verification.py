"""Whether an archive's numbers follow from its inputs."""

import platform
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from stockwright.config.step import RECORD
from stockwright.plan.partial import ARCHIVED
from stockwright.provenance.agreement import Agreement, compare_files
from stockwright.provenance.corrections import _refused_by, corrections_since, explained_by
from stockwright.provenance.crate import unpack_crate
from stockwright.provenance.manifest import Manifest, installed_versions
from stockwright.provenance.records import read_record
from stockwright.provenance.rerun import Rerun, rerun
from stockwright.results.storage import checksum
from stockwright.stages import all_stages

DEFAULT_TOLERANCE = 1e-6
_UNMADE = "the rerun did not make it"


@dataclass(frozen=True)
class Corrected:
    """A correction that the archive came before, and the differences that it explains."""

    name: str
    after: str
    says: str
    differences: list[str]


@dataclass(frozen=True)
class Verification:
    manifest: Manifest
    rerun: Rerun
    agreement: Agreement
    compared: list[str]
    """The steps that were rerun and compared."""
    versions: dict[str, tuple[str, str]]
    """What differs: the archived version, and the installed one."""
    code_changed: list[str]
    """The steps whose installed code is not the archived code."""
    corrected: list[Corrected] = field(default_factory=list)
    """Their differences are not among the agreement's mismatches."""


def verify_archive(
    archive: Path,
    folder: Path,
    search: Iterable[Path] = (),
    tolerance: float = DEFAULT_TOLERANCE,
    cores: int = 1,
) -> Verification:
    """Check the checksums, rerun in the empty `folder`, and compare. Restricted inputs are
    sought by checksum in `search`."""
    (folder / ARCHIVED).mkdir(parents=True)
    manifest = unpack_crate(archive, folder / ARCHIVED)
    outcome = rerun(manifest, folder, search, cores)
    compared = [step for step in manifest.steps if step not in outcome.not_rerun]
    agreement, code_changed, unmade = Agreement(), [], []
    for step in compared:
        new = folder / "results" / manifest.stock / step
        old = folder / ARCHIVED / "results" / manifest.stock / step
        if not (new / RECORD).is_file():
            agreement.mismatches.append(f"{step}: {_UNMADE}")
            unmade.append(step)
            continue
        if read_record(old / RECORD).code != read_record(new / RECORD).code:
            code_changed.append(step)
        failures = [read_record(each / RECORD).failure for each in (old, new)]
        if any(failures):
            if not all(failures):
                agreement.mismatches.append(f"{step}: it failed in only one of the two runs")
            continue
        for file in sorted(old.iterdir()):
            if file.is_file() and _is_compared(name := f"{step}/{file.name}"):
                compare_files(file, new / file.name, tolerance, name, agreement)
    corrected = _corrected(manifest, folder, agreement, unmade)
    explained = {text for each in corrected for text in each.differences}
    agreement.mismatches = [text for text in agreement.mismatches if text not in explained]
    if unmade and all(f"{step}: {_UNMADE}" in explained for step in unmade):
        outcome = replace(outcome, failure=None)
        compared = [step for step in compared if step not in unmade]
    versions = _versions(manifest)
    return Verification(manifest, outcome, agreement, compared, versions, code_changed, corrected)


def _is_compared(name: str) -> bool:
    """A variant has its stages' files under the same names, in a folder of its own."""
    passed_over = (RECORD, *(file for stage in all_stages() for file in stage.chance_results))
    return not any(f"/{name}".endswith(f"/{file}") for file in passed_over)


def _corrected(
    manifest: Manifest, folder: Path, agreement: Agreement, unmade: list[str]
) -> list[Corrected]:
    results = f"results/{manifest.stock}/"
    archived, new = folder / ARCHIVED / results, folder / results
    records = {step: read_record(archived / step / RECORD) for step in manifest.steps}
    remade = {
        f"{step}/{name}": checksum(folder / results / step / name)
        for step, record in records.items()
        for name in record.outputs
        if f"{results}{step}/{name}" in manifest.withheld
        and (folder / results / step / name).is_file()
    }
    unseen = [file for file, now in remade.items() if now != manifest.withheld[results + file]]
    corrected = []
    for each in corrections_since(manifest.corrections):
        found = explained_by(each, agreement.differences, records, unseen, archived, new)
        stopped = _refused_by(each, unmade, records, folder / "logs" / manifest.stock)
        if texts := [*(one.text for one in found), *(f"{step}: {_UNMADE}" for step in stopped)]:
            corrected.append(Corrected(each.name, each.after, each.says, texts))
    return corrected


def _versions(manifest: Manifest) -> dict[str, tuple[str, str]]:
    installed = installed_versions()
    installed["Python"] = platform.python_version()
    archived = {"Python": manifest.python, **manifest.used_versions}
    now = {name: installed.get(name, "not installed") for name in archived}
    return {name: (then, now[name]) for name, then in archived.items() if then != now[name]}
