"""What a section gives a document.

A stage's section.py has `content(results, offers) -> Content`. Its template,
reports/sections/<section>.qmd, has a Jinja block for each of the PARTS that it has words for.
The first page comes from the stage's findings.py. A `summary` block adds to it. The `aim`
is a clause of the introduction: "This document ...".
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

PARTS = ("aim", "summary", "data", "methods", "results", "quality", "appendix", "diagnostics")


@dataclass(frozen=True)
class Content:
    title: str
    """The section's heading."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """The template's variables."""
    quotes: Mapping[str, str] = field(default_factory=dict)
    """Rounded results that authors quote as {{ <section>.<key> }}: `greenland.last_index`."""
