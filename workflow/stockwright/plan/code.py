"""A digest of the code that a job runs.

Snakemake does not see an edit to an imported module. This follows a script's imports through the
package, so an edit reruns the rules that import the module and no others.
"""

import hashlib
import re
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

from stockwright.locations import PACKAGE

# Matching text is some fifty times faster than parsing, and this runs on every Snakemake start.
_IMPORT = re.compile(
    r"^[ \t]*(?:from (stockwright[\w.]*) import (\([^)]*\)|.*)|import (stockwright[\w.]*))",
    re.MULTILINE,
)
_NUMERICAL = {
    **dict.fromkeys(("arviz", "casadi", "numpy", "pyarrow", "pyproj", "rasterio", "scipy"), ()),
    "shapely": (),
    "geopandas": ("pyproj", "shapely"),
    "pandas": ("numpy", "pyarrow"),
    "pymc": ("pytensor", "scipy"),
    "statsmodels": ("scipy",),
}
_ON_DEMAND = ("rasterio", "statsmodels")
"""Only a job that uses one loads it. Any other may have been loaded for an earlier job."""
_LIBRARY = re.compile(rf"^[ \t]*(?:from|import) ({'|'.join(_NUMERICAL)})\b", re.MULTILINE)
_STAGE_LIST = PACKAGE / "stages" / "__init__.py"


def code_digest(*files: Path) -> str:
    """A digest of these files and of every module of the package that they lead to."""
    parts = sorted(_scan(file)[0] for file in imported_files(*files))
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


def imported_files(*files: Path) -> set[Path]:
    found: set[Path] = set()
    waiting = list(files)
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            waiting += _scan(file)[1]
    return found


@cache
def module_file(module: str) -> Path | None:
    """The source of `stockwright.plan.code`, or None if that is not a module."""
    *packages, name = module.split(".")
    folder = "/".join(packages[1:])
    if f"{name}.py" in _listing(folder):
        return PACKAGE / folder / f"{name}.py"
    if name in _listing(folder) and "__init__.py" in _listing(f"{folder}/{name}"):
        return PACKAGE / folder / name / "__init__.py"
    return None if packages else PACKAGE / "__init__.py"


@cache
def _listing(folder: str) -> frozenset[str]:
    path = PACKAGE / folder.lstrip("/")
    return frozenset(entry.name for entry in path.iterdir()) if path.is_dir() else frozenset()


@cache
def _scan(file: Path) -> tuple[str, tuple[Path, ...]]:
    """A file's own digest, and the files that it imports."""
    content = file.read_bytes().replace(b"\r\n", b"\n")
    modules: list[str] = []
    if file.suffix == ".py":
        for origin, names, whole in _IMPORT.findall(content.decode()):
            inner = [f"{origin}.{name}" for name in re.findall(r"(\w+)(?: as \w+)?", names)]
            # A package that only lends its modules its name adds nothing to what they do.
            lends = inner and all(map(module_file, inner))
            modules += inner if lends else [whole or origin, *inner]
    if file == _STAGE_LIST:
        # Imported by name, or every job that uses this module would depend on every stage.
        stages = import_module("stockwright.stages").STAGES
        modules += [f"stockwright.stages.{name}" for name in stages]
    imported = tuple(found for module in modules if (found := module_file(module)))
    return hashlib.sha256(content).hexdigest(), imported


def _libraries(script: Path) -> list[str]:
    """The numerical packages that a script's code imports, and those that they work through."""
    texts = (file.read_text(encoding="utf-8") for file in imported_files(script))
    named = {name for text in texts for name in _LIBRARY.findall(text)}
    named -= {name for name in _ON_DEMAND if name not in sys.modules}
    return sorted({each for name in named for each in (name, *_NUMERICAL[name])})
