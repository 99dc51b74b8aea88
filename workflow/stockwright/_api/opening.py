"""`stockwright.open`."""

import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path

from stockwright._api.stock_results import StockResults
from stockwright.config.step import RECORD
from stockwright.errors import InputError, in_words
from stockwright.provenance.crate import unpack_crate
from stockwright.provenance.records import Record, read_record
from stockwright.provenance.runs import _stock_folder
from stockwright.stages import STAGES


def open(path: str | os.PathLike[str], stock: str | None = None) -> StockResults:
    """The results in results/<stock>, or in an archive. Nothing is computed.

    In a project's folder or its results/, `stock` chooses among several.
    """
    place = Path(path).expanduser()
    if not place.exists():
        raise InputError(f"{place}: there is no such folder or archive.")
    if place.is_dir():
        try:
            return _open_folder(_stock_folder(place, stock).absolute())
        except InputError as error:
            raise InputError(str(error).replace("--stock", "`stock`")) from None
    scratch = Path(tempfile.mkdtemp(prefix="stockwright-"))
    try:
        manifest = unpack_crate(place, scratch)
        results = StockResults(scratch / "results" / manifest.stock, _in_order(manifest.steps))
    except BaseException:
        shutil.rmtree(scratch)
        raise
    weakref.finalize(results, shutil.rmtree, scratch, ignore_errors=True)
    return results


def _open_folder(root: Path) -> StockResults:
    records = {f.parent.relative_to(root).as_posix(): read_record(f) for f in root.rglob(RECORD)}
    stale = [folder for folder in records if not _follows(folder, records)]
    if not stale:
        return StockResults(root, _in_order(records))
    message = (
        f"{root}: left out, since what they were computed from has changed: "
        f"{in_words(_in_order(stale))}, and all figures and documents. Run the stock again."
    )
    warnings.warn(message, stacklevel=3)
    return StockResults(root, _in_order(set(records) - set(stale)), drawn=())


def _follows(folder: str, records: Mapping[str, Record]) -> bool:
    """Whether the results that a step read are still those of the steps before it."""
    for path, sha256 in records[folder].needs.items():
        source, _, name = path.split("/", 2)[-1].rpartition("/")
        is_same = source in records and records[source].outputs.get(name, sha256) == sha256
        if not is_same or not _follows(source, records):
            return False
    return True


def _in_order(folders: Iterable[str]) -> list[str]:
    rank = {name: place for place, name in enumerate(STAGES)}
    return sorted(folders, key=lambda each: (rank.get(each.partition("/")[0], len(rank)), each))
