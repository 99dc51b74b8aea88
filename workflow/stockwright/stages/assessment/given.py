"""An assessment as its owner gives it, before it is cut to the model's ages and years."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from stockwright.config.files import FileSpec
from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note
from stockwright.stages.assessment.biology import TABLES
from stockwright.stages.assessment.constraints import Placed, read_constraints
from stockwright.stages.assessment.data import FISHERY_TABLES, Fleet, Kind
from stockwright.stages.assessment.fleets import fleet_from_table, with_weights
from stockwright.stages.assessment.given_correlations import with_correlations
from stockwright.stages.assessment.lowestoft import (
    AgeTable,
    Survey,
    read_age_table,
    read_summed_fleets,
    read_surveys,
)
from stockwright.stages.assessment.model_file import ModelFile
from stockwright.stages.assessment.settings import FileName, Sources
from stockwright.stages.assessment.tag_file import read_tags


@dataclass(frozen=True)
class Given:
    fleets: list[Fleet]
    tables: dict[str, list[AgeTable]]
    """By file, such as `cw`: one table, or one for each fishing fleet."""
    configuration: ModelFile | None = None
    constraints: Placed = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def only_path(spec: FileSpec, name: str) -> Path:
    paths = spec.paths()
    if len(paths) != 1:
        raise InputError(f"assessment: one {name} file is needed, but {len(paths)} are given.")
    return paths[0]


def numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}_{number}" for number in range(1, count + 1)]


def unique_name(name: str, fleets: list[Fleet]) -> str:
    return f"{name} ({len(fleets) + 1})" if name in (fleet.name for fleet in fleets) else name


def read_files(sources: Sources) -> Given:
    """The fleets are in SAM's order: catches, surveys, larval indices, summed catches, tags."""
    files, notes = sources.files, list[Note]()

    def paths(name: FileName) -> list[Path]:
        return files[name].paths() if name in files else []

    catches, sums = ([read_age_table(path) for path in paths(name)] for name in ("cn", "cn_sum"))
    surveys = [survey for path in paths("survey") for survey in read_surveys(path)]
    surveys = _chosen(surveys, sources.series, notes) if sources.series else surveys
    larvae = [survey for path in paths("larvae") for survey in read_surveys(path)]
    tables = {str(n): _tables(n, spec, len(catches)) for n, spec in files.items() if n in TABLES}
    fleets = [
        fleet_from_table(name, "catch", table)
        for name, table in zip(numbered("catch", len(catches)), catches, strict=True)
    ]
    kinds: list[Kind] = ["index" if each.table.ages[0] >= 0 else "biomass" for each in surveys]
    for survey, kind in zip(surveys + larvae, kinds + ["larvae"] * len(larvae), strict=True):
        name = unique_name(survey.name, fleets)
        fleets.append(fleet_from_table(name, kind, survey.table, survey.timing))
    for name, table in zip(numbered("catch_sum", len(sums)), sums, strict=True):
        members = tuple(number - 1 for number in read_summed_fleets(table.path) or ())
        fleet = fleet_from_table(unique_name(name, fleets), "sum", table)
        fleets.append(replace(fleet, sum_of=members))
    if "tag" in files:
        fleets.append(replace(read_tags(files["tag"]), name=unique_name("tags", fleets)))
    every = [*catches, *(table for own in tables.values() for table in own), *sums]
    every += [survey.table for survey in surveys + larvae]
    for file in dict.fromkeys(table.path.name for table in every if table.extra_columns):
        message = f"{file} has columns beyond its declared ages, which are unused."
        notes.append(Note("info", message))
    if "weights" in files:
        fleets = with_weights(fleets, files["weights"])
    if "correlations" in files:
        fleets = with_correlations(fleets, files["correlations"])
    constraints = read_constraints(files["fixed"]) if "fixed" in files else {}
    return Given(fleets, tables, None, constraints, notes)


def _tables(name: str, spec: FileSpec, fishing_fleets: int) -> list[AgeTable]:
    paths = spec.paths()
    if TABLES[name][0] not in FISHERY_TABLES:
        paths = [only_path(spec, name)]
    if len(paths) not in (1, fishing_fleets):
        raise InputError(
            f"assessment: there are {len(paths)} {name} files and {fishing_fleets} fishing "
            f"fleet(s). Give one {name}.dat for all, or one for each."
        )
    return [read_age_table(path) for path in paths]


def _chosen(surveys: list[Survey], wanted: list[str], notes: list[Note]) -> list[Survey]:
    names, places = [survey.name for survey in surveys], list[int]()
    by_number = {str(number + 1): [number] for number in range(len(names))}
    for name in wanted:
        found = [at for at, own in enumerate(names) if own == name] or by_number.get(name)
        if not found:
            hint = suggestion(name, names)
            raise InputError(f"assessment.series: the survey file has no series '{name}'. {hint}")
        if len(found) > 1:
            raise InputError(
                f"assessment.series: the survey file has {len(found)} series named '{name}'. "
                f"Give its place in the file, such as {found[0] + 1}."
            )
        if found[0] in places:
            raise InputError(f"assessment.series: '{names[found[0]]}' is chosen twice.")
        places += found
    if unused := [name for at, name in enumerate(names) if at not in places]:
        notes.append(
            Note("info", f"These series of the survey file are unused: {'; '.join(unused)}.")
        )
    return [surveys[at] for at in places]
