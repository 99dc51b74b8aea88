"""Finding the files of an assessment in a SAM user's folder."""

import re
from typing import get_args

from stockwright.config.files import File, FileSpec, locate
from stockwright.errors import SettingError
from stockwright.stages.assessment.settings import Assessment, FileName, Model, Sources

_REPLACED_BY = {
    "nm": "natural_mortality",
    "mo": "maturity",
    "pf": "f_before_spawning",
    "pm": "m_before_spawning",
}
_UNSUPPORTED = {
    r"(cw|lw|dw|lf|pf)_\d+\.dat": "separate tables for each fishing fleet",
    r"cn_sum.*\.dat": "catches summed over fleets",
    r"tags?\.dat": "tag returns",
}
_FOLDER = ("assessment", "folder")


def find_sources(assessment: Assessment) -> Sources:
    """Every file that the fit reads: those named, and the folder's for the rest."""
    in_folder = _listing(assessment)
    files: dict[FileName, list[File]] = {}
    for name in get_args(FileName):
        pattern = {"cn": r"cn(_\d+)?\.dat", "weights": r"weights\.csv"}.get(name, rf"{name}\.dat")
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
    if "cn" not in assessment.files and "cn.dat" in in_folder and len(files["cn"]) > 1:
        cause = "it has both cn.dat and numbered catch files. Choose with `files: {cn: ...}`."
        raise SettingError(_FOLDER, cause)
    if "survey" not in files and not assessment.tuning:
        cause = "the assessment needs an index: a survey.dat, or a series under `tuning`."
        raise SettingError(("assessment",), cause)

    def spec(entries: list[File]) -> FileSpec:
        return FileSpec(files=entries, access=assessment.access)

    model = in_folder.get("model.cfg") if assessment.model is None else assessment.model
    return Sources(
        files={name: spec(entries) for name, entries in files.items()},
        model_file=None if model is None or isinstance(model, Model) else spec([model]),
        model=model if isinstance(model, Model) else Model(),
        biology=assessment.biology,
        discards=assessment.discards,
        tuning=assessment.tuning,
    )


def _listing(assessment: Assessment) -> dict[str, str]:
    """The folder's files by their names in lower case, with cn_2.dat before cn_10.dat."""
    if assessment.folder is None:
        return {}
    folder = locate(assessment.folder)
    if not folder.is_dir():
        raise SettingError(_FOLDER, f"there is no folder '{assessment.folder}'.")
    paths = sorted(folder.iterdir(), key=lambda path: (len(path.name), path.name))
    listing = {path.name.lower(): str(path) for path in paths if path.is_file()}
    for pattern, what in _UNSUPPORTED.items():
        for name in (name for name in listing if re.fullmatch(pattern, name)):
            if not any(name.startswith(f"{given}_") for given in assessment.files):
                raise SettingError(
                    _FOLDER,
                    f"{name} holds {what}, which are not supported. To fit without it, move it "
                    "out of the folder.",
                )
    return listing
