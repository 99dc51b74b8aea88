"""Choosing what goes into a stock's archive. Only what the current plan names is taken."""

import json
import platform
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path

import yaml

from stockwright.config.files import confine
from stockwright.config.project import Project
from stockwright.config.step import RECORD
from stockwright.errors import InputError
from stockwright.locations import PACKAGE, ROOT
from stockwright.plan.documents import figure_module, prose_files, prose_folder, sections
from stockwright.plan.flow import PROJECT_FILE
from stockwright.plan.loading import read_yaml
from stockwright.plan.stock_plan import StockPlan
from stockwright.provenance.corrections import correction_names
from stockwright.provenance.crate import write_crate
from stockwright.provenance.manifest import ArchivedInput, Manifest, installed_versions
from stockwright.provenance.records import Record, current_records
from stockwright.results.storage import checksum, read_json
from stockwright.results.vessel_names import blanked, refuse_named_vessels, restricted_vessels

Members = dict[str, Path | bytes]


def archive_stock(plan: StockPlan, path: Path, allowed_words: Iterable[str] = ()) -> Manifest:
    """Write the archive of a stock whose results are current."""
    records = current_records(plan)
    inputs = _inputs(records.values())
    restricted = {each.sha256 for each in inputs if each.member is None}
    results, withheld = _results(plan, records, restricted)
    vessels = restricted_vessels(map(Path, withheld))
    stock_file, stock_text = _stock_file(plan, vessels)
    project = _project(plan, records.values())
    own: Members = {
        f"config/stocks/{plan.name}.yaml": stock_text,
        "config/config.yaml": yaml.safe_dump(project.model_dump()).encode(),
        **{
            f"prose/{plan.name}/{file.relative_to(prose_folder(plan))}": file
            for file in prose_files(plan)
        },
        **results,
        **_documents(plan, records),
    }
    for member in (name for name in results if name.endswith(f"/{RECORD}")):
        record = read_json(Path(member))
        if (settings := blanked(record["settings"], vessels)) != record["settings"]:
            own[member] = json.dumps({**record, "settings": settings}, indent=2).encode()
    refuse_named_vessels(own, vessels, allowed_words)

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
    write_crate(path, manifest, members)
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


def _results(
    plan: StockPlan, records: dict[str, Record], restricted: set[str]
) -> tuple[Members, dict[str, str]]:
    """The steps' files that go in, and the checksums of those that stay out."""
    kept: Members = {}
    withheld = {}
    for folder, record in records.items():
        read = {file.sha256 for each in plan.upstream(folder) for file in records[each].inputs}
        private = plan.step(folder).private if read & restricted else ()
        for name in (*record.outputs, RECORD):
            path = plan.result(f"{folder}/{name}")
            if name in private:
                withheld[path] = record.outputs[name]
            else:
                kept[path] = Path(path)
    return kept, withheld


def _stock_file(plan: StockPlan, vessels: set[str]) -> tuple[ArchivedInput, bytes]:
    path, content = plan.source.path, plan.source.content
    described = ArchivedInput(path=str(path), sha256=checksum(path), member=path.as_posix())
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


def _documents(plan: StockPlan, records: dict[str, Record]) -> Members:
    """Documents, their sources, figures and exports. One older than a result is left over from
    an earlier run, and may show numbers or data that no longer belong."""
    root = Path("results", plan.name)
    kinds = plan.stock.documents.kinds
    times = (Path(plan.result(f"{folder}/{RECORD}")).stat().st_mtime for folder in records)
    newest = max(times, default=0.0)
    files = [f for f in root.glob("[!.]*") if f.is_file() and f.stat().st_mtime >= newest]
    for kind in kinds:
        if not any(file.stem == kind for file in files):
            raise InputError(
                f"{root / kind}.html is missing, or older than the results. "
                f"Run `snakemake --cores 2 --config stocks={plan.name}` first."
            )
    figures = [f"figures/{section}" for section in sections(plan) if figure_module(section)]
    for folder in (*kinds, *figures):
        files += [file for file in sorted((root / folder).rglob("[!.]*")) if file.is_file()]
    return {file.as_posix(): file for file in files}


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
