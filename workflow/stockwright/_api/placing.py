"""Giving a stock a place in a project folder, where the workflow finds it."""

import hashlib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from stockwright._api.content import _Rewriter
from stockwright._api.frames import _Frame, _with_rows
from stockwright.cli.projects import _bundled_files, bundled_stocks
from stockwright.config.base import NAME_PATTERN
from stockwright.errors import InputError, suggestion
from stockwright.plan.loading import YamlFile, read_yaml
from stockwright.plan.stock import Stock
from stockwright.plan.stock_plan import STOCK_FOLDER
from stockwright.plan.yaml_text import scalar
from stockwright.results.storage import replacing

_RUNS = Path("stockwright-runs")
_WRITTEN = b"# Written by stockwright.run(), which overwrites it.\n"


@dataclass(frozen=True)
class _Placed:
    project: Path
    name: str
    is_copy: bool = False
    """Whether the stock file was written from a dict or from `original`."""
    original: YamlFile | None = None
    frames: Mapping[str, _Frame] = field(default_factory=dict)

    def as_given(self, message: str) -> str:
        """A message about what was written here, as one about what the caller gave."""
        if self.is_copy:
            place = rf"{re.escape(str(_stock_file(self.name)))}(?:, line (\d+))?: "
            message = re.sub(place, self._original_place, message)
        return _with_rows(message, self.frames)

    def _original_place(self, found: re.Match[str]) -> str:
        if self.original is None:
            return ""
        lines = read_yaml(self.project / _stock_file(self.name)).lines
        key = next((key for key, line in reversed(lines.items()) if str(line) == found[1]), ())
        line = self.original.lines.get(key)
        return f"{self.original.path}{f', line {line}' if line else ''}: "


def _place(stock: Any, folder: Path | None, name: str | None) -> _Placed:
    if isinstance(stock, Mapping):
        return _write(stock, [Path.cwd()], folder or _RUNS, name)
    if not isinstance(stock, str | os.PathLike):
        kind = type(stock).__name__
        raise InputError(f"A stock is a name, the path of a stock file, or a dict, not a {kind}.")
    file = Path(stock).expanduser()
    if isinstance(stock, str) and re.fullmatch(NAME_PATTERN, stock):
        file = _named_file(stock, folder)
    own = file.absolute().parent.parts[-2:] == STOCK_FOLDER.parts and file.suffix == ".yaml"
    home = file.absolute().parents[2] if own else None
    if home and (folder or home).resolve() == home.resolve() and name in (None, file.stem):
        return _Placed(home, file.stem)
    source = read_yaml(file)
    source.validate(Stock)
    starts = [home] if home else [Path.cwd(), file.absolute().parent]
    content, name = dict(source.content), name or re.sub(r"[^\w-]", "-", file.stem)
    if (starts[0] / "prose" / file.stem).is_dir():
        content["documents"] = {"prose": f"prose/{file.stem}", **content.get("documents", {})}
    return _write(content, starts, folder or home or _RUNS, name, source)


def _stock_file(name: str) -> Path:
    return STOCK_FOLDER / f"{name}.yaml"


def _is_users(file: Path) -> bool:
    return file.is_file() and not file.read_bytes().startswith(_WRITTEN)


def _named_file(name: str, folder: Path | None) -> Path:
    """The folder's own stock, or the working directory's, or a copy of one that comes with us."""
    there, here = (folder or Path()) / _stock_file(name), _stock_file(name)
    if not _is_users(there) and here.is_file():
        return here
    if there.is_file():
        return there
    if name not in bundled_stocks():
        known = {
            *bundled_stocks(),
            *(f.stem for at in (there, here) for f in at.parent.glob("*.yaml")),
        }
        raise InputError(f"{there}: there is no such stock file. {suggestion(name, sorted(known))}")
    files = {(folder or Path()) / path: data for path, data in _bundled_files(name).items()}
    for path, data in files.items():
        if path.exists() and path.read_bytes() != data:
            raise InputError(f"{path} is in the way of {name}. Choose another `folder`.")
    # The stock file comes last, since it stands for the whole.
    for path, data in reversed(files.items()):
        _save(path, data)
    return there


def _write(
    content: Mapping[str, Any],
    starts: list[Path],
    folder: Path,
    name: str | None,
    original: YamlFile | None = None,
) -> _Placed:
    if name is not None and not re.fullmatch(NAME_PATTERN, name):
        raise InputError(f"name: {name!r} cannot be a folder. Use letters, digits, '-' and '_'.")
    rewriter = _Rewriter(starts, "frames/{stock}")
    text = yaml.dump(
        rewriter.rewritten(content), Dumper=_Dumper, sort_keys=False, allow_unicode=True
    )
    if name is None:
        # Named by its settings and rows, a run never takes the place of a different one.
        parts = [text.encode(), *(frame.parquet for frame in rewriter.frames.values())]
        name = f"stock-{hashlib.sha256(b''.join(parts)).hexdigest()[:10]}"
    if _is_users(file := folder / _stock_file(name)):
        raise InputError(f"{file} is another stock's file. Choose another `name` or `folder`.")
    frames = {path.format(stock=name): frame for path, frame in rewriter.frames.items()}
    if frames:
        _save(folder / "frames" / name / ".gitignore", b"*\n")
    for path, frame in frames.items():
        _save(folder / path, frame.parquet)
    _save(file, _WRITTEN + text.replace("frames/{stock}/", f"frames/{name}/").encode())
    return _Placed(folder.absolute(), name, True, original, frames)


class _Dumper(yaml.SafeDumper):
    """Quotes the text that our own parser would take for a number, such as the area `1e5`."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        style = None if isinstance(scalar(text), str) else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)


def _save(path: Path, data: bytes) -> None:
    """An unchanged file keeps its time, so that nothing is computed again."""
    if not path.is_file() or path.read_bytes() != data:
        with replacing(path) as partial:
            partial.write_bytes(data)
