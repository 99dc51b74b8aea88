"""Choosing what goes into a stock's archive. Only what the current plan names is taken."""

import platform
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path

import yaml

from stockwright.config.files import confine
from stockwright.config.project import Project
from stockwright.errors import InputError
from stockwright.locations import PACKAGE, ROOT
from stockwright.plan.documents import prose_files, prose_folder
from stockwright.plan.flow import PROJECT_FILE
from stockwright.plan.loading import read_yaml
from stockwright.plan.publishing import _typed_vessels
from stockwright.plan.stock_plan import StockPlan
from stockwright.provenance.corrections import correction_names
from stockwright.provenance.crate import write_crate
from stockwright.provenance.leaving import (
    Members,
    _documents,
    _refuse_copies,
    _results,
    _through_the_gate,
)
from stockwright.provenance.manifest import ArchivedInput, Manifest, installed_versions
from stockwright.provenance.records import Record, current_records
from stockwright.results.storage import checksum
from stockwright.results.vessel_names import blanked, refuse_named_vessels, restricted_vessels


def archive_stock(plan: StockPlan, path: Path, allowed_words: Iterable[str] = ()) -> Manifest:
    """Write the archive of a stock whose results are current."""
    records = current_records(plan)
    inputs = _inputs(records.values())
    restricted = {each.sha256 for each in inputs if each.member is None}
    results, withheld = _results(plan, records, restricted)
    vessels = restricted_vessels(map(Path, withheld)) | _typed_vessels(plan)
    stock_file, stock_text = _stock_file(plan, vessels)
    project = _project(plan, records.values())
    documents, lacking = _documents(plan, project)
    own: Members = {
        f"config/stocks/{plan.name}.yaml": stock_text,
        "config/config.yaml": yaml.safe_dump(project.model_dump()).encode(),
        **{
            f"prose/{plan.name}/{file.relative_to(prose_folder(plan))}": file
            for file in prose_files(plan)
        },
        **results,
        **documents,
    }
    own |= _through_the_gate(plan.name, own, vessels)
    refuse_named_vessels(own, vessels, allowed_words)
    _refuse_copies(own, restricted)
    if lacking:
        raise InputError(
            "\n  ".join([f"the documents of {plan.name} are not current:", *lacking[:10]])
            + f"\nRun `stockwright run {plan.name}` first."
        )

    versions = installed_versions()
    manifest = Manifest(
        stock=plan.name,
        title=plan.stock.title or plan.name,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        seed=project.seed,
        python=platform.python_version(),
        platform=f"{platform.system()} {platform.machine()}",
        versions=dict(sorted(versions.items())),
        used_versions={name: v for each in records.values() for name, v in each.versions.items()},
        stock_file=stock_file,
        inputs=inputs,
        steps=list(records),
        withheld=withheld,
        corrections=correction_names(),
    )
    pins = manifest.versions | manifest.used_versions
    requirements = "".join(f"{name}=={v}\n" for name, v in pins.items() if name != "stockwright")
    members = own | {each.member: Path(each.path) for each in inputs if each.member}
    members |= {"requirements.txt": requirements.encode(), **dict(_source())}
    write_crate(path, manifest, members, plan.stock.documents.authors)
    return manifest


def _inputs(records: Iterable[Record]) -> list[ArchivedInput]:
    """A file that any step holds restricted is withheld, whatever else it is called."""
    files = [file for record in records for file in record.inputs]
    restricted = {file.sha256 for file in files if file.access == "restricted"}
    inputs = []
    for text, sha256 in {file.path: file.sha256 for file in files}.items():
        path = Path(text)
        member = None if sha256 in restricted else confine(path, Path("inputs")).as_posix()
        at_home = path.is_relative_to(Path.home())
        from_home = f"~/{path.relative_to(Path.home()).as_posix()}" if at_home else None
        inputs.append(ArchivedInput(path=text, sha256=sha256, member=member, from_home=from_home))
    return inputs


def _stock_file(plan: StockPlan, vessels: set[str]) -> tuple[ArchivedInput, bytes]:
    path, content = plan.source.path, plan.source.content
    described = ArchivedInput(path=path.as_posix(), sha256=checksum(path), member=path.as_posix())
    public = blanked(content, vessels)
    if public == content:
        return described, path.read_bytes()
    text = "# The original names restricted vessels, and is withheld.\n" + yaml.safe_dump(
        public, sort_keys=False, allow_unicode=True
    )
    return described.model_copy(update={"member": None}), text.encode()


def _project(plan: StockPlan, records: Iterable[Record]) -> Project:
    """The project's settings, with the seed that really ran, which --config may have set."""
    source = read_yaml(PROJECT_FILE)
    seed = next((r.seed for r in records if r.seed is not None), source.content.get("seed", 1))
    return source.validate(Project, {**source.content, "stocks": [plan.name], "seed": seed})


def _source() -> Iterator[tuple[str, Path | bytes]]:
    """The workflow's own source, laid out as in the checkout, so that pip can install it."""
    for name in ("config/stocks", "resources"):
        yield (
            f"source/{name}/README.md",
            b"An archive leaves out the stocks that come with the source.\n",
        )
    for name in ("workflow/rules", "workflow/scripts", "workflow/profiles", "reports"):
        yield from _tree(ROOT / name, f"source/{name}")
    yield from _tree(PACKAGE, "source/workflow/stockwright")
    for name in ("workflow/Snakefile", "environment.yml", "pyproject.toml", "README.md", "LICENSE"):
        yield f"source/{name}", ROOT / name


def _tree(folder: Path, member: str) -> Iterator[tuple[str, Path]]:
    for file in sorted(folder.rglob("*")):
        inner = file.relative_to(folder)
        if file.is_file() and inner.parts[0] != "bundle" and "__pycache__" not in inner.parts:
            yield f"{member}/{inner.as_posix()}", file
