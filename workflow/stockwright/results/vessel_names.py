"""Keeping the names of restricted vessels out of the settings and results that others see."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from stockwright.errors import InputError, SettingError
from stockwright.results.storage import read_result

VESSEL_KEY = "vessels.csv"
SELECTING_KEYS = re.compile(r"\b(vessel|keep|where|leave_out|groups)\b")
"""The keys under which a stock file can name a vessel."""
BLANK = "(restricted vessel)"
_CHOOSING = ("keep", "where", "leave_out", "groups")
_NEVER_VESSELS = ("year", "quarter", "month", "min", "max")
_SEARCHED = (".csv", ".json", ".qmd", ".md", ".xml", ".yaml", ".geojson", ".bib")


def restricted_vessels(files: Iterable[Path]) -> set[str]:
    """The names, in lower case, in the keys from vessel to code among these files."""
    # A failed variant leaves its key empty.
    paths = (path for path in files if path.name == VESSEL_KEY and path.stat().st_size)
    keys = (read_result(path, text=["name"]) for path in paths)
    return {name.casefold() for key in keys for name in key["name"].dropna()}


def _selected_vessels(settings: Mapping[str, Any], columns: Iterable[str] = ()) -> set[str]:
    """The names, in lower case, by which a step's settings choose or group vessels.

    `columns` are those besides `vessel` that identify one.
    """
    identifying = {"vessel", *columns}

    def names(value: Any, path: tuple[str, ...]) -> Iterator[str]:
        if isinstance(value, Mapping):
            for key, item in value.items():
                yield from names(item, (*path, str(key)))
        elif isinstance(value, list):
            for item in value:
                yield from names(item, path)
        elif any(key in _CHOOSING and column in identifying for key, column in pairwise(path)):
            is_a_count = path[-2] == "groups" or path[-1] in _NEVER_VESSELS
            yield from () if is_a_count else [str(value).strip().casefold()]

    return set(names(settings, ()))


def _refuse_named_variants(variants: Iterable[str], vessels: set[str]) -> None:
    """A variant's name is printed in every document, and is a folder in the archive."""
    finder = NameFinder(vessels, certain=True)
    for name in variants:
        if finder.first_in(name):
            cause = "its name holds that of a restricted vessel, and would be published. Rename it."
            raise SettingError(("variants", name), cause)


def blanked(settings: Any, vessels: set[str], under_vessel: bool = False) -> Any:
    """Settings with every restricted vessel's name replaced.

    A short or numeric name such as `7` counts only under a key that can select vessels.
    """
    if isinstance(settings, Mapping):
        result = {}
        for number, (key, item) in enumerate(settings.items()):
            parts = str(key).split(".")
            selects = under_vessel or bool(SELECTING_KEYS.search(str(key)))
            hidden = any(blanked(part, vessels, selects) == BLANK for part in (key, *parts))
            about_vessels = selects and parts[-1] not in _NEVER_VESSELS
            result[f"{BLANK} {number}" if hidden else key] = blanked(item, vessels, about_vessels)
        return result
    if isinstance(settings, list):
        return [blanked(item, vessels, under_vessel) for item in settings]
    text = str(settings).strip().casefold()
    return BLANK if text in vessels and (under_vessel or _is_distinctive(text)) else settings


def refuse_named_vessels(
    members: Mapping[str, Path | bytes], vessels: set[str], allowed: Iterable[str]
) -> None:
    """A last guard, for a name that reaches text by another way, such as an author's prose."""
    finder = NameFinder(vessels - {word.casefold() for word in allowed}, certain=True)
    for member, content in members.items():
        if not finder.names or not member.endswith(_SEARCHED):
            continue
        data = content if isinstance(content, bytes) else content.read_bytes()
        if name := finder.first_in(f"{member} {data.decode(errors='replace')}"):
            raise InputError(
                f"{member} holds '{name}', the name of a restricted vessel, so no archive was "
                f"written. Remove it or, if the word means something else there, add "
                f"--allow-word '{name}'."
            )


class NameFinder:
    """Finds vessels' names in text, in any case and with any marks or none between their words.

    Hiding too much costs little, so that takes names of three letters and numbers of five digits.
    Where a find stops the work, it must be `certain`: results are full of such words and numbers.
    """

    def __init__(self, vessels: Iterable[str], certain: bool = False) -> None:
        telling = _is_distinctive if certain else _may_identify
        by_length = sorted(vessels, key=lambda name: (-len(name), name))
        self.names = {"".join(_words(name)).casefold(): name for name in by_length if telling(name)}
        self._words = [_words(name) for name in by_length if telling(name)]

    def hidden(self, text: str, by: str) -> str:
        return pattern.sub(by, text) if (pattern := self._pattern(text)) else text

    def first_in(self, text: str) -> str | None:
        found = pattern.search(text) if (pattern := self._pattern(text)) else None
        return self.names.get("".join(_words(found[0])).casefold(), found[0]) if found else None

    def _pattern(self, text: str) -> re.Pattern[str] | None:
        """Of the names that can be in this text. Thousands at once would be slow on a table."""
        letters = "".join(_words(text)).casefold()
        present = (words for words in self._words if "".join(words).casefold() in letters)
        either = "|".join(r"[\W_]*".join(words) for words in present)
        return re.compile(rf"(?<![^\W_])(?:{either})(?![^\W_])", re.I) if either else None


def _is_distinctive(name: str) -> bool:
    return len(name) >= 4 and any(character.isalpha() for character in name)


def _may_identify(name: str) -> bool:
    """A short number cannot be told from a year or a setting, and identifies nobody there."""
    letters = "".join(_words(name))
    return len(letters) >= (5 if letters.isdigit() else 3)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)
