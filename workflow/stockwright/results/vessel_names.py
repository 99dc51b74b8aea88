"""Keeping the names of restricted vessels out of the settings and results that others see."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stockwright.errors import InputError
from stockwright.plan.variants import SELECTING_KEYS
from stockwright.results.storage import read_result

VESSEL_KEY = "vessels.csv"
BLANK = "(restricted vessel)"
_NEVER_VESSELS = ("year", "quarter", "month", "min", "max")
_SEARCHED = (".csv", ".json", ".qmd", ".md", ".xml", ".yaml")


def restricted_vessels(files: Iterable[Path]) -> set[str]:
    """The names, in lower case, in the keys from vessel to code among these files."""
    keys = (read_result(path, text=["name"]) for path in files if path.name == VESSEL_KEY)
    return {name.casefold() for key in keys for name in key["name"].dropna()}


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
    names = {name for name in vessels if _is_distinctive(name)} - {a.casefold() for a in allowed}
    first_words = {_words(name)[0] for name in names}
    for member, content in members.items():
        if not names or not member.endswith(_SEARCHED):
            continue
        data = content if isinstance(content, bytes) else content.read_bytes()
        words = _words(f"{member} {data.decode(errors='replace').casefold()}")
        if first_words.isdisjoint(words):
            continue
        text = f" {' '.join(words)} "
        for name in sorted(names):
            if f" {' '.join(_words(name))} " in text:
                raise InputError(
                    f"{member} holds '{name}', the name of a restricted vessel, so no archive was "
                    f"written. Remove it or, if the word means something else there, add "
                    f"--allow-word '{name}'."
                )


def _is_distinctive(name: str) -> bool:
    return len(name) >= 4 and any(character.isalpha() for character in name)


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text)
