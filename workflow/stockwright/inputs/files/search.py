"""Finding files by their checksums, whatever they are called now."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from stockwright.results.storage import checksum


def files_by_checksum(names: Mapping[str, str], places: Iterable[Path]) -> dict[str, Path]:
    """Those that are found of `names`, which gives each checksum the name that its file had.

    A place is a file, or a folder at any depth. A file that cannot be read is passed over.
    """
    found: dict[str, Path] = {}
    for file in _candidates(set(names.values()), places) if names else ():
        try:
            sha256 = checksum(file)
        except PermissionError:
            continue
        if sha256 in names:
            found.setdefault(sha256, file)
        if len(found) == len(names):
            break
    return found


def _candidates(names: set[str], places: Iterable[Path]) -> Iterator[Path]:
    """In each place, the files with a known name first, then the smallest."""
    for place in places:
        files = filter(Path.is_file, place.rglob("*") if place.is_dir() else [place])
        yield from sorted(files, key=lambda f: (f.name not in names, f.stat().st_size, f))
