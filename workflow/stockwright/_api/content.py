"""A stock's settings, made fit to be a stock file in another folder."""

import datetime
import glob
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from stockwright._api.frames import _Frame
from stockwright.errors import InputError
from stockwright.plan.yaml_text import MAX_DEPTH
from stockwright.stages import all_stages

_Key = tuple[str, ...]


@dataclass
class _Rewriter:
    """Gives plain values, absolute paths, and the name of a file for each DataFrame."""

    starts: Sequence[Path]
    """Where a relative path starts: at the first that has it."""
    frame_folder: str
    frames: dict[str, _Frame] = field(default_factory=dict)

    def rewritten(self, value: Any, key: _Key = ()) -> Any:
        where = ".".join(key)
        if len(key) > MAX_DEPTH:
            raise InputError(f"{key[0]}: it is nested more than {MAX_DEPTH} deep, the limit.")
        if isinstance(value, pd.DataFrame):
            return self._frame_file(value, where)
        if isinstance(value, BaseModel):
            value = value.model_dump(exclude_defaults=True, by_alias=True)
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {str(k): self.rewritten(item, (*key, str(k))) for k, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self.rewritten(item, (*key, str(n))) for n, item in enumerate(value)]
        if isinstance(value, set | frozenset):
            return self.rewritten(sorted(value, key=str), key)
        if isinstance(value, str | os.PathLike):
            text = str(os.fspath(value))
            return self._anchored(text) if _holds_path(where) else text
        if isinstance(value, datetime.date):
            return value.isoformat().removesuffix("T00:00:00")
        if value is None or isinstance(value, bool | int | float):
            return value
        raise InputError(f"{where}: a {type(value).__name__} cannot be a setting.")

    def _frame_file(self, frame: pd.DataFrame, where: str) -> str:
        if not re.search(r"\.files(\.\d+)*$", where):
            raise InputError(
                f'{where}: a DataFrame stands for a table\'s files: {{"files": frame}}.'
            )
        name = re.sub(r"[^\w.-]", "_", where)[:150]
        path = f"{self.frame_folder}/{name}.parquet"
        if path.casefold() in map(str.casefold, self.frames):
            path = f"{self.frame_folder}/{name}-{len(self.frames)}.parquet"
        self.frames[path] = _Frame.of(frame, where)
        return path

    def _anchored(self, text: str) -> str:
        if Path(text).expanduser().is_absolute() or "://" in text:
            return text
        for start in self.starts:
            if (start / text).exists():
                return (start / text).as_posix()
            if glob.glob(text, root_dir=start, recursive=True):  # noqa: PTH207
                return (Path(glob.escape(str(start))) / text).as_posix()
        return (self.starts[0] / text).as_posix()


def _holds_path(where: str) -> bool:
    """A variant's keys, dotted or nested, read as the stock's own."""
    key = re.sub(r"^(variants\.[^.]+|variant_grid)\.|(\.\d+)+$", "", where)
    own = [f"{stage.key}.{name}" for stage in all_stages() for name in stage.path_keys]
    patterns = (r".*(?<!\.columns)\.files", r"documents\.prose", *own)
    return any(re.fullmatch(pattern, key) for pattern in patterns)
