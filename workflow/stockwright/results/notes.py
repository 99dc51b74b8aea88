"""What a stage has to tell the reader besides its numbers. Every note reaches the document."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["info", "warning", "failed"]


@dataclass(frozen=True)
class Note:
    """Plain text, in whole sentences.

    A `warning` or a `failed` check is shown on the document's first page. Notes leave in
    archives and documents, so they never name a vessel of restricted data.
    """

    level: Level
    message: str
