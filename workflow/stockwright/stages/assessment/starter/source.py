"""What `stockwright init --from` was pointed at."""

from pathlib import Path

from stockwright.errors import InputError, SettingError
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.settings import Assessment, Sources

_SAVED = ("run/model.RData", "model.RData")


def sources_at(path: Path) -> Sources:
    """A saved fit, a folder of SAM's files, or a stock's folder from stockassessment.org."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    settings = {**_settings(path.absolute()), "units": {"assumed": True}}
    try:
        return find_sources(Assessment.model_validate(settings))
    except SettingError as error:
        raise InputError(f"{path}: {error.cause}") from None


def _settings(path: Path) -> dict[str, str]:
    if path.is_file():
        return {"fit": str(path)}
    if not any(path.glob("[cC][nN]*.[dD][aA][tT]")):
        # Only the fit has what the stock's scripts did to the files.
        for name in (name for name in _SAVED if (path / name).is_file()):
            return {"fit": str(path / name)}
        path = path / "data" if (path / "data").is_dir() else path
    beside = path.parent / "conf" / "model.cfg"
    is_apart = path.name == "data" and beside.is_file() and not (path / "model.cfg").exists()
    return {"folder": str(path)} | ({"model": str(beside)} if is_apart else {})
