"""What a stage has to tell besides its numbers: a statement for readers, and perhaps a hint."""

import re
from dataclasses import asdict, dataclass
from typing import Any, Literal

Level = Literal["info", "warning", "failed"]

_SENTENCE = re.compile(r"(?:`[^`]*`|.)+?(?:[.?](?= +[A-Z`])|$)", re.DOTALL)
_HINT = re.compile(
    r"(?:Add|Check|Choose|Confirm|Consider|Correct|Give|Leave|List|Lower|Name|Raise|Remove"
    r"|Restate|Otherwise see|See|Set|State|Try|Use) |.*`",
    re.DOTALL,
)
_COUNTED = re.compile(r"([\d,]+) (\w+)\(s\)((?: of \w+(?: × \w+)*)?)(?: (are|have|differ)\b)?")
_YEAR = r"(?:1[89]|20)\d\d"
_YEAR_RANGE = re.compile(rf"(?<![\w./-])({_YEAR})-({_YEAR})(?![\w/-]|\.\w)")
_LISTS = [
    re.compile(rf"(?<![\w.,–])({item}(?:, {item})*), ({item})(?![\w–]|\.\w|, {item}| and | or )")
    for item in (rf"{_YEAR}(?:–{_YEAR})?", r"\d+[A-Z]+")
]
"""Of years, and of areas such as 2A, which a terminal's message joins by commas alone."""
_SINGULAR = {"are": "is", "have": "has", "differ": "differs"}


def _agreeing(count: re.Match[str]) -> str:
    """`1 row is` and `2 rows are`, for a terminal's `row(s) are`."""
    figure, noun, of, verb = count.groups()
    noun, verb = (noun, _SINGULAR.get(verb)) if figure == "1" else (f"{noun}s", verb)
    return f"{figure} {noun}{of} {verb or ''}".rstrip()


def _of_variant(variant: str, message: str) -> str:
    """A variant's own note, as the comparison of the variants repeats it."""
    return f"Variant {variant}: {message}"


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
        told = " ".join([first.replace("`", ""), *(s for s in rest if not _HINT.match(s))])
        told = _YEAR_RANGE.sub(r"\1–\2", told)
        for items in _LISTS:
            told = items.sub(r"\1 and \2", told)
        return _COUNTED.sub(_agreeing, told)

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
