"""What a stage has to tell besides its numbers: a statement for readers, and perhaps a hint."""

import re
from dataclasses import asdict, dataclass
from typing import Any, Literal

Level = Literal["info", "warning", "failed"]

_SENTENCE = re.compile(r"(?:`[^`]*`|.)+?(?:[.?](?= +[A-Z`])|$)", re.DOTALL)
_HINT = re.compile(
    r"(?:Add|Check|Choose|Confirm|Consider|Correct|Give|Leave|List|Lower|Name|Raise|Remove"
    r"|Restate|See|Set|State|Try|Use) |.*`",
    re.DOTALL,
)


@dataclass(frozen=True)
class Note:
    """Plain text, in whole sentences. The first says what was found.

    A later sentence that gives an order, or names a setting in backticks, is a hint: the terminal
    shows it, and documents do not. Notes leave in archives and documents, so they never name a
    vessel of restricted data.
    """

    level: Level
    message: str
    minor: bool = False
    """Whether a warning is known to leave the results as good as they were, so that it can stay
    off a document's first page."""
    years: tuple[int, ...] = ()
    """The years that it is about, if it is about some only."""

    @property
    def statement(self) -> str:
        """What a reader is told."""
        first, *rest = self._sentences
        return " ".join([first.replace("`", ""), *(s for s in rest if not _HINT.match(s))])

    @property
    def hint(self) -> str:
        return " ".join(filter(_HINT.match, self._sentences[1:]))

    @property
    def _sentences(self) -> list[str]:
        return [sentence.strip() for sentence in _SENTENCE.findall(self.message)] or [""]

    def _stored(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value or key == "message"}

    @classmethod
    def _from_stored(cls, stored: dict[str, Any]) -> "Note":
        more = stored.get("minor", False), tuple(stored.get("years", ()))
        return cls(stored["level"], stored["message"], *more)
