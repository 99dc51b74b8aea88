"""The one list of corrections: wrong results of a release that a later one has put right.

An archive records the names on this list when it is made, so a correction explains a difference
only in archives that came before it. An entry is never renamed or removed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Correction:
    name: str
    after: str
    """The last release that had the fault."""
    says: str
    """For the user, in a sentence or two: what was wrong, and what holds now."""
    changes: Mapping[str, tuple[str, ...]]
    """Files, with their columns or JSON keys: `{"cpue/*/index.csv": ("se_log",)}`. Both are shell
    patterns. They hold in variants too. Only `*` covers a file that is no longer made."""
    where: Callable[[Mapping[str, Any]], bool] = lambda settings: True
    """From the settings that an archived step recorded: whether it could have had the fault."""
    only_blanks: bool = False
    """Whether it only empties cells. Any other new value then remains a mismatch."""
    downstream: bool = False
    """Whether it carries on into the steps that read a file which it did change."""


CORRECTIONS: tuple[Correction, ...] = ()
