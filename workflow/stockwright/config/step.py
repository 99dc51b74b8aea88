"""A step: one job's worth of a stock, and everything that its result depends on."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from stockwright.config.base import Labelled
from stockwright.config.files import FileSpec
from stockwright.config.publishing import Publishes

RECORD = "step.json"
"""The file that every step writes last, with its provenance and notes."""


@dataclass(frozen=True, kw_only=True)
class Step:
    """Caching, checking, variants and archives all work from this one description."""

    folder: str
    """Where it writes, under results/<stock>/: `cpue/greenland`. No two steps share a folder."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All of the stock file that it reads and no more, as models or plain values.

    The files of every FileSpec or TableSpec within become inputs of the job.
    """
    needs: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """Results of other steps, by input name: `{"hauls": "logbooks/greenland/hauls.parquet"}`."""
    random: bool = False
    """Whether it draws random numbers, and so depends on the seed."""
    check: str | None = None
    """`module:function`, which reads the input files without fitting, for `stockwright check`.

    It takes `settings` as keyword arguments, returns Notes, and raises InputError.
    """
    rehearsed: bool = False
    """Whether `stockwright check` runs its script in place of `check`.

    That needs a sound stock file, and the results of the rehearsals of all that the step needs.
    """
    restricted_by_default: bool = False
    """Whether its input files are restricted unless marked public, as logbooks are."""
    private: tuple[str, ...] = ()
    """Its files that hold hauls, stations or vessels. They stay out of an archive and a
    workbook when they derive from a restricted input."""
    publishes: Publishes = field(default_factory=dict)
    """For a step that reads hauls: each file that may leave, as `Sums` or as `NO_SUMS`.

    If the hauls are restricted, no other file reaches a document, a workbook or an archive.
    """

    @cached_property
    def settings_json(self) -> str:
        """The settings as the job receives them. A default counts the same, written or not."""
        return json.dumps(_without_defaults(self.settings), ensure_ascii=False)

    @cached_property
    def file_specs(self) -> tuple[FileSpec, ...]:
        return tuple(_file_specs(self.settings))

    @property
    def needed(self) -> list[str]:
        """The paths of `needs`, as one list."""
        groups = ([need] if isinstance(need, str) else need for need in self.needs.values())
        return [path for group in groups for path in group]

    def is_restricted(self, spec: FileSpec) -> bool:
        return spec.access == "restricted" if spec.access else self.restricted_by_default


def _without_defaults(value: Any) -> Any:
    if isinstance(value, BaseModel):
        unread = {"label"} if isinstance(value, Labelled) else None
        return value.model_dump(mode="json", exclude_defaults=True, by_alias=True, exclude=unread)
    if isinstance(value, Mapping):
        return {key: _without_defaults(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_defaults(item) for item in value]
    return to_jsonable_python(value)


def _file_specs(value: Any) -> Iterator[FileSpec]:
    if isinstance(value, FileSpec):
        yield value
    if isinstance(value, BaseModel):
        value = value.__dict__
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _file_specs(item)
