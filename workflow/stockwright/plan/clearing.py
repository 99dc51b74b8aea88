"""Removing outdated results. A file that is not as we wrote it is renamed instead."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from stockwright.plan.checksums import _checksum_if_there
from stockwright.plan.outdated import _Outdated
from stockwright.plan.products import _Product
from stockwright.plan.receipts import _read_receipt

_KEPT_FIGURES = Path(".snakemake/stockwright/figures")
"""By stock and section. See documents/entry_figures.py."""
_LITTER = (".snakemake_timestamp", ".DS_Store", "Thumbs.db")


def _is_on_disk(outdated: _Outdated) -> bool:
    return any(map(os.path.lexists, _paths(outdated)))


def _paths(outdated: _Outdated) -> list[str]:
    return [*outdated.made, *outdated.outputs, *outdated.doubtful, *filter(None, [outdated.record])]


def _clear(found: Sequence[_Outdated]) -> Iterator[tuple[Path, Path]]:
    """Yields the old and the new name of each file that is kept.

    Documents go before their results, and a record after its files, so that a kill on the way
    leaves nothing that looks current.
    """
    for outdated in reversed(found):
        for name, sha256 in outdated.made.items():
            if (present := _checksum_if_there(name)) == sha256:
                Path(name).unlink()
            elif present:
                yield _set_aside(Path(name), "edited")
        for path in map(Path, outdated.outputs):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        for path in map(Path, outdated.doubtful):
            if path.is_dir() and not path.is_symlink() and _holds_nothing(path):
                shutil.rmtree(path)
            elif os.path.lexists(path):
                # Snakemake empties a folder that is a job's output, whoever's files it holds.
                yield _set_aside(path, "kept" if outdated.record else "outdated")
        if outdated.record:
            Path(outdated.record).unlink(missing_ok=True)
        for folder in {Path(path).parent for path in _paths(outdated)}:
            _remove_if_empty(folder)


def _holds_nothing(folder: Path) -> bool:
    return all(path.is_dir() or path.name in _LITTER for path in folder.rglob("*"))


def _set_aside(path: Path, word: str) -> tuple[Path, Path]:
    return path, path.rename(_unused(path, word))


def _unused(path: Path, word: str) -> Path:
    """report.docx becomes report.edited.docx or, if that is taken, report.edited-2.docx."""
    marks = (word if number == 1 else f"{word}-{number}" for number in count(1))
    names = (path.with_name(f"{path.stem}.{mark}{path.suffix}") for mark in marks)
    return next(name for name in names if not os.path.lexists(name))


def _remove_if_empty(folder: Path) -> None:
    """With the folders above it, as far as the stock's own."""
    with suppress(OSError):
        while len(folder.parts) > 2:
            if folder.exists():
                folder.rmdir()
            folder = folder.parent


def _rescue(product: _Product) -> Iterator[tuple[Path, Path]]:
    """Move the user's files out of a job's folders, which Snakemake empties before any rerun."""
    folders = [each for each in map(Path, product.outputs) if each.is_dir()]
    receipt = _read_receipt(product.receipt) if folders else None
    if not (receipt or product.planned):
        return
    for folder in folders:
        for file in sorted(filter(Path.is_file, folder.rglob("*"))):
            if receipt:
                is_ours = file.as_posix() in receipt.outputs
            else:
                is_ours = file.suffix == ".png" or folder.name == "style"
            if not (is_ours or file.name in _LITTER or file.name.startswith(".partial-")):
                kept = folder.with_name(f"{folder.name}.kept") / file.relative_to(folder)
                kept.parent.mkdir(parents=True, exist_ok=True)
                yield file, file.rename(_unused(kept, "kept") if os.path.lexists(kept) else kept)
