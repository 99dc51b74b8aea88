"""Errors that a user can act on. They are shown as a message, never as a traceback."""

import difflib
from collections.abc import Iterable
from itertools import groupby


class StockwrightError(Exception):
    """A failure whose message says what is wrong and what to do."""


class InputError(StockwrightError):
    """A file cannot be used. The message names the file, the line or column, and the cause."""


class ModelError(StockwrightError):
    """A model cannot be estimated or has not converged. The message says what to try."""


class SettingError(StockwrightError):
    """A key of the stock file is wrong. Whoever knows the file adds its name and the line."""

    def __init__(self, key: tuple[str | int, ...], cause: str) -> None:
        super().__init__(f"{'.'.join(map(str, key))}: {cause}")
        self.key = key
        self.cause = cause


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists the names when none is near."""
    names = [str(each) for each in known]
    folded = {each.casefold(): each for each in names}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1)
    if nearest:
        return f"Did you mean '{folded[nearest[0]]}'?"
    if not names:
        return "There is none to choose from."
    return f"Choose from: {in_words(names, 30)}."


def in_words(levels: Iterable[object], most: int = 12) -> str:
    """`a, b, c and 40 more`, for a message."""
    names = [str(level) for level in levels]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def year_runs(years: Iterable[int], dash: str = "-") -> list[str]:
    """`1987-1995`, `1997`: each run of consecutive years."""
    ordered = enumerate(sorted({int(year) for year in years}))
    runs = [[year for _, year in run] for _, run in groupby(ordered, lambda at: at[1] - at[0])]
    return [f"{run[0]}{dash}{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
