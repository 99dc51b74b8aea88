"""Results by name, for authors' prose.

A name is one that a section offers (`cpue.greenland.last_index`), an entry of a JSON result
(`cpue.greenland.fit.r_squared`), or a cell of a table (`cpue.greenland.index.upper[year=2009]`).
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.errors import InputError, suggestion
from stockwright.presentation.text import numbers
from stockwright.presentation.text.tables import cell
from stockwright.results import Results

ROUNDINGS: dict[str, Callable[..., str]] = {
    "number": numbers.number,
    "significant": numbers.significant,
    "percent": numbers.percent,
    "ices": numbers.ices,
    "ices_percent": numbers.ices_percent,
    "year": numbers.year,
}
_WITH_DIGITS = ("number", "significant", "percent")
_QUOTE = re.compile(r"(?P<name>[^\[\]|]+?)\s*(?:\[(?P<rows>.*)\])?\s*(?:\|(?P<rounding>[^\]]*))?")


@dataclass(frozen=True)
class Quotes:
    results: Results
    named: Mapping[str, str]
    """What the sections offer, already rounded."""

    def text(self, quote: str) -> str:
        """The text for `name`, `name[column=value, ...]` or either with `| rounding`."""
        parsed = _QUOTE.fullmatch(quote.strip())
        if not parsed:
            raise InputError("write a result's name, as in {{ cpue.greenland.last_index }}.")
        name = parsed["name"]
        if name in self.named and parsed["rows"] is None:
            if parsed["rounding"]:
                raise InputError(f"'{name}' is rounded already. Quote its table's cell instead.")
            return str(self.named[name])
        value = self._value(name, parsed["rows"])
        if numbers.is_missing(value):
            raise InputError(f"the results hold no value for '{name}'.")
        if parsed["rounding"]:
            return _rounded(value, parsed["rounding"].strip())
        is_year = re.search(r"(^|[._])year($|_)", name.rpartition(".")[2])
        return numbers.year(value) if is_year and not isinstance(value, str) else cell(value)

    def _value(self, name: str, rows: str | None) -> Any:
        known = list(self.named)
        for stem, file in self._files().items():
            if not name.startswith(f"{stem}."):
                known.append(f"{stem}.…")
                continue
            key = name.removeprefix(f"{stem}.")
            if file.endswith(".json"):
                entries = dict(flattened(self.results.json(file)))
                if key in entries and rows is None:
                    return entries[key]
                known += [f"{stem}.{each}" for each in entries]
            else:
                frame = self.results.table(file)
                if key in frame:
                    labels = self.results.table(file, text=frame.columns)
                    return frame.loc[_one_row(frame, labels, rows or "", file), key]
                known += [f"{stem}.{column}" for column in frame]
        raise InputError(f"there is no result named '{name}'. {suggestion(name, known)}")

    def _files(self) -> dict[str, str]:
        return {
            file.rpartition(".")[0].replace("/", "."): file
            for file in self.results.publishable()
            if file.endswith((".csv", ".json"))
        }


def flattened(content: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The single values of nested JSON, with dotted names. A list is counted from 1."""
    if isinstance(content, list):
        content = dict(enumerate(content, start=1))
    if isinstance(content, dict):
        for key, value in content.items():
            yield from flattened(value, f"{prefix}.{key}" if prefix else str(key))
    else:
        yield prefix, content


def _one_row(frame: pd.DataFrame, labels: pd.DataFrame, conditions: str, file: str) -> Any:
    chosen = pd.Series(True, index=frame.index)
    for condition in filter(str.strip, re.split(r",(?=\s*\w+\s*=)", conditions)):
        column, _, wanted = (part.strip().strip("'\"") for part in condition.partition("="))
        if column not in frame:
            raise InputError(f"{file} has no column '{column}'. {suggestion(column, frame)}")
        if wanted in ("first", "last") and frame[column].dtype.kind in "iuf":
            values = frame.loc[chosen, column]
            chosen &= frame[column] == (values.min() if wanted == "first" else values.max())
        elif (matching := labels[column] == wanted).any():
            chosen &= matching
        else:
            chosen &= frame[column] == pd.to_numeric(wanted, errors="coerce")
    if chosen.sum() != 1:
        raise InputError(
            f"{chosen.sum()} rows of {file} match [{conditions}], and a quote needs exactly one. "
            f"Choose it as in [year=2020], by any of: {', '.join(frame.columns)}."
        )
    return chosen.idxmax()


def _rounded(value: Any, rounding: str) -> str:
    name, _, digits = rounding.removesuffix(")").partition("(")
    if name not in ROUNDINGS:
        raise InputError(f"there is no rounding '{name}'. {suggestion(name, ROUNDINGS)}")
    if isinstance(value, str):
        raise InputError(f"'{value}' is text, so it cannot be rounded.")
    if not digits:
        return ROUNDINGS[name](value)
    if name not in _WITH_DIGITS or not re.fullmatch(r"\d", digits) or rounding == "significant(0)":
        raise InputError(f"write '{rounding}' as in number(2), significant(3), percent(1) or ices.")
    return ROUNDINGS[name](value, int(digits))
