"""A sensitivity run, as the plan hands it to the stage that compares the runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Variant:
    name: str
    overrides: Mapping[str, Any]
    key: tuple[str, ...]
    """Where the stock file defines it."""
