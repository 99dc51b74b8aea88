"""Finding the files of an assessment in a SAM user's folder."""

import re
from pathlib import Path
from typing import get_args

from stockwright.config.files import File, FileSpec, locate
from stockwright.errors import SettingError
from stockwright.stages.assessment.model_settings import Model
from stockwright.stages.assessment.settings import Assessment, FileName, Sources

_REPLACED_BY = {
    "nm": "natural_mortality",
    "mo": "maturity",
    "pf": "f_before_spawning",
    "pm": "m_before_spawning",
}
_BY_FLEET: set[FileName] = {"cn", "cw", "lw", "dw", "lf", "pf"}
_PATTERNS = {
    **{name: rf"{name}(_\d+)?\.dat" for name in _BY_FLEET},
    **{name: rf"{name}\.csv" for name in ("weights", "fixed", "correlations")},
    "cn_sum": r"cn_sum.*\.dat",
    "tag": r"tags?\.dat",
}
_SAVED_FIT = r"(model|fit)\.(rdata|rda|rds)"
_FOLDER = ("assessment", "folder")


def find_sources(assessment: Assessment) -> Sources:
    """Every file that the fit reads: those named, and the folder's for the rest."""

    def spec(entries: list[File]) -> FileSpec:
        return FileSpec(files=entries, access=assessment.access)

    in_folder = _listing(assessment)
    from_fit = assessment.folder is None and not assessment.files
    files = {} if from_fit else _files(assessment, in_folder)
    model = in_folder.get("model.cfg") if assessment.model is None else assessment.model
    is_stated = assessment.fit is not None or assessment.nll is not None
    fit, table = (assessment.fit, None) if is_stated else _references(assessment.folder)
    return Sources(
        files={name: spec(entries) for name, entries in files.items()},
        model_file=None if model is None or isinstance(model, Model) else spec([model]),
        model=model if isinstance(model, Model) else Model(),
        biology=assessment.biology,
        discards=assessment.discards,
        tuning=assessment.tuning,
        fit=spec([fit]) if fit else None,
        model_is_named=from_fit and isinstance(model, Model),
        series=assessment.series,
        parameters=assessment.parameters,
        nll=assessment.nll,
        maximum=assessment.maximum,
        nll_file=spec([table]) if table and not fit else None,
        units_are_assumed=assessment.units.assumed
        or (from_fit and "units" not in assessment.model_fields_set),
    )


def _files(assessment: Assessment, in_folder: dict[str, str]) -> dict[FileName, list[File]]:
    files: dict[FileName, list[File]] = {}
    for name in get_args(FileName):
        pattern = _PATTERNS.get(name, rf"{name}\.dat")
        found: list[File] = [
            path for file, path in in_folder.items() if re.fullmatch(pattern, file)
        ]
        if name in _REPLACED_BY and getattr(assessment.biology, _REPLACED_BY[name]) is not None:
            if name in assessment.files:
                cause = f"biology.{_REPLACED_BY[name]} gives the same. Keep one of the two."
                raise SettingError(("assessment", "files", name), cause)
        elif found or name in assessment.files:
            files[name] = assessment.files.get(name, found)
    if "cn" not in files:
        raise SettingError(_FOLDER, "there is no cn.dat or cn_00001.dat, the catch at age, in it.")
    for name in sorted((files.keys() & _BY_FLEET) - assessment.files.keys()):
        if f"{name}.dat" in in_folder and len(files[name]) > 1:
            cause = (
                f"it has both {name}.dat and numbered files. Choose with `files: {{{name}: ...}}`."
            )
            raise SettingError(_FOLDER, cause)
    if not (files.keys() & {"survey", "larvae", "tag"} or assessment.tuning):
        cause = "the assessment needs an index: a survey.dat, or a series under `tuning`."
        raise SettingError(("assessment",), cause)
    return files


def _listing(assessment: Assessment) -> dict[str, str]:
    """The folder's files by their names in lower case, with cn_2.dat before cn_10.dat."""
    if assessment.folder is None:
        return {}
    folder = locate(assessment.folder)
    if not folder.is_dir():
        raise SettingError(_FOLDER, f"there is no folder '{assessment.folder}'.")
    paths = sorted(folder.iterdir(), key=lambda path: (len(path.name), path.name))
    return {path.name.lower(): path.as_posix() for path in paths if path.is_file()}


def _references(folder: str | None) -> tuple[str | None, str | None]:
    """A saved fit and a table with SAM's `nll`, if the folder comes with them.

    They may be in it, in a folder within it, or in the run/ beside stockassessment.org's data/.
    """
    if folder is None:
        return None, None
    root = locate(folder)
    places = [root, *sorted(path for path in root.iterdir() if path.is_dir())]
    places += [root.parent / "run"] if root.name == "data" else []
    paths = [path for place in places for path in sorted(place.glob("*.*")) if path.is_file()]
    fits = (path for path in paths if re.fullmatch(_SAVED_FIT, path.name.lower()))
    tables = (path for path in paths if path.name == "fit.csv" and _states_nll(path))
    return next(map(str, fits), None), next(map(str, tables), None)


def _states_nll(path: Path) -> bool:
    with path.open("rb") as file:
        return b"nll" in re.split(rb'[",;\s]+', file.readline(1000))
