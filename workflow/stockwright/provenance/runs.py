"""One finished run of a stock, read from an archive or from a folder of results."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from stockwright.config.step import RECORD
from stockwright.errors import InputError, suggestion
from stockwright.provenance.crate import unpack_crate
from stockwright.provenance.records import Record, read_record
from stockwright.results.vessel_names import (
    BLANK,
    VESSEL_KEY,
    _selected_vessels,
    restricted_vessels,
)
from stockwright.stages import headline_file, read_headlines, stage_of


@dataclass(frozen=True)
class Run:
    """The base run alone. Its variants show in the settings of the step `sensitivity`."""

    label: str
    stock: str
    records: dict[str, Record]
    headlines: pd.DataFrame
    vessels: frozenset[str] = frozenset()
    """The names of its restricted vessels, where a folder holds them."""


def read_run(path: Path, stock: str | None = None, prefer: str | None = None) -> Run:
    """`path` is an archive, results/<stock>, results/, or a project's folder.

    Where a folder holds several stocks, `stock` chooses, or else `prefer`.
    """
    if path.is_dir():
        return _read_folder(_stock_folder(path, stock or prefer), str(path))
    with TemporaryDirectory() as scratch:
        manifest = unpack_crate(path, Path(scratch))
        return _read_folder(Path(scratch, "results", manifest.stock), str(path))


def _steps(root: Path) -> list[str]:
    folders = (record.parent.relative_to(root).as_posix() for record in root.rglob(RECORD))
    return sorted(folder for folder in folders if not folder.startswith("variants/"))


def _stock_folder(path: Path, stock: str | None) -> Path:
    """A record names its step, so the folder above that is the stock's."""
    top = path / "results" if (path / "results").is_dir() else path
    stocks = {}
    for folder in _steps(top):
        step = read_record(top / folder / RECORD).step
        if "/variants/" not in folder and f"/{folder}".endswith(f"/{step}"):
            root = top / folder.removesuffix(step)
            stocks[root.resolve().name] = root
    if not stocks:
        raise InputError(f"{path} holds no results. Give an archive, or a folder results/<stock>.")
    if len(stocks) == 1:
        return next(iter(stocks.values()))
    if stock not in stocks:
        raise InputError(f"{path}: name a stock with --stock. {suggestion(stock or '', stocks)}")
    return stocks[stock]


def _read_folder(root: Path, label: str) -> Run:
    records = {step: read_record(root / step / RECORD) for step in _steps(root)}
    files = {step: root / step / file for step in records if (file := headline_file(step))}
    try:
        headlines = read_headlines(files)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{label}: a result table is damaged ({error}).") from None
    return Run(label, root.resolve().name, records, headlines, _vessels(root))


def _vessels(root: Path) -> frozenset[str]:
    """Those in its keys, and those that its settings leave out, in the variants too."""
    names = restricted_vessels(root.rglob(VESSEL_KEY))
    for record in map(read_record, root.rglob(RECORD)):
        stage = stage_of(record.step)
        if stage and stage.vessel_columns and any(f.access == "restricted" for f in record.inputs):
            names |= _selected_vessels(record.settings, stage.vessel_columns(record.settings))
    return frozenset(names - {BLANK})
