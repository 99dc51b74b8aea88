"""The Lowestoft (VPA) text files of age-based assessments: age-by-year tables and survey files.

Plain Python, because the list of surveys is read when the workflow loads.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from stockwright.errors import InputError
from stockwright.inputs.files.text import read_text
from stockwright.stages.assessment.age_settings import LAST_YEAR, OLDEST_AGE

MOST_YEARS = 2000
MOST_SERIES = 60
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eEdD][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_MISSING = ("NA", "NaN")


@dataclass(frozen=True)
class AgeTable:
    """Values with a row per year and a column per age. A missing value is NaN."""

    path: Path
    years: range
    ages: range
    rows: list[list[float]]
    lines: list[int]
    """The line of the file that each row comes from, or 0 in a saved fit."""
    extra_columns: bool
    """Whether values beyond the declared ages were dropped."""

    def where(self, line: int) -> str:
        return place(self.path, self.lines[0] and line)


def place(path: Path, line: int) -> str:
    """For a message. A saved fit has no lines, which 0 stands for."""
    return f"{path}, line {line}" if line else str(path)


@dataclass(frozen=True)
class Survey:
    """One series, already divided by effort. An index without ages has the one age -1."""

    name: str
    timing: float
    table: AgeTable


@dataclass(frozen=True)
class Line:
    """The fields of one line of a text file."""

    path: Path
    number: int
    text: str

    @property
    def fields(self) -> list[str]:
        return self.text.partition("#")[0].split()

    def error(self, cause: str) -> InputError:
        return InputError(f"{place(self.path, self.number)}: {cause}")

    def value(self, field: str) -> float:
        """A number, or NaN for NA."""
        if field in _MISSING:
            return math.nan
        if len(field) <= 60 and _NUMBER.fullmatch(field):
            value = float(field.lower().replace("d", "e"))
            if math.isfinite(value):
                return value
        hint = " Use a decimal point throughout, and no other mark." if "," in field else ""
        raise self.error(f"{field[:30]!r} is not a number.{hint}")

    def values(self, count: int, what: str) -> list[float]:
        """The first `count` numbers."""
        values = [self.value(field) for field in self.fields[:count]]
        if len(values) < count:
            raise self.error(f"expected {count} values ({what}), but found {len(values)}.")
        return values

    def whole_numbers(self, count: int, what: str) -> list[int]:
        """Exactly `count` whole numbers, which words may follow."""
        fields, rest = self.fields[:count], self.fields[count:]
        whole = all(re.fullmatch(r"[+-]?[0-9]{1,15}(\.0*)?", field) for field in fields)
        if len(fields) < count or not whole or (rest and re.match(r"[+-]?\.?[0-9]|NA$", rest[0])):
            raise self.error(f"expected {what}, but found {self.text.strip()[:40]!r}.")
        return [int(float(field)) for field in fields]


def read_lines(path: Path) -> list[Line]:
    # DOS editors end a file with Ctrl-Z.
    text = read_text(path).rstrip().removesuffix("\x1a")
    if text.count("\n") > 200_000:
        raise InputError(f"{path}: it has over 200,000 lines, so it is not an assessment file.")
    return [Line(path, number, line) for number, line in enumerate(text.split("\n"), start=1)]


def _in_plain_form(lines: list[Line]) -> list[Line]:
    """Undo what a spreadsheet does: separators between fields, and decimal commas.

    The first line of numbers holds two years, so it shows the separator without doubt.
    """
    numeric = [line for line in lines[2:] if re.match(r"\s*[+-]?[0-9.]", line.text)]
    if numeric and (mark := re.match(r"\s*[0-9]+\s*([,;])", numeric[0].text)):
        lines = [*lines[:2], *(_spaced(line, mark[1]) for line in lines[2:])]
    rows = {line.number for line in lines[2:] if line.fields and not _is_name(line)}
    fields = [field for line in lines if line.number in rows for field in line.fields]
    # 1,234 may be either a decimal or a thousand, and so proves nothing.
    proven = any(_DECIMAL_COMMA.fullmatch(f) and not _THOUSANDS.fullmatch(f) for f in fields)
    if not proven or any("." in field and _NUMBER.fullmatch(field) for field in fields):
        return lines
    return [
        replace(line, text=line.text.replace(",", ".")) if line.number in rows else line
        for line in lines
    ]


def _spaced(line: Line, separator: str) -> Line:
    """An empty cell between others is a missing value, so that no value changes its column."""
    cells = [cell.strip() for cell in line.text.rstrip(f"{separator} \t").split(separator)]
    return replace(line, text=" ".join(cell or "NA" for cell in cells) if any(cells) else "")


def read_age_table(path: Path) -> AgeTable:
    """Read a table in layout 1 (year by age), 2 (by age), 3 (one number) or 5 (by year)."""
    everything = _in_plain_form(read_lines(path))
    lines = [line for line in everything[2:] if line.fields]
    if len(lines) < 4:
        raise everything[-1].error(
            "the file ends too soon. It needs a title, a line of two codes, the first and last "
            "year, the first and last age, a layout code, and then the values."
        )
    years, ages, rows = _years(lines[0]), _ages(lines[1]), lines[3:]
    (layout,) = lines[2].whole_numbers(1, "one layout code")
    if layout not in (1, 2, 3, 5):
        raise lines[2].error(f"the layout code is {layout}, but must be 1, 2, 3 or 5.")
    by_year, by_age = layout in (1, 5), layout in (1, 2)
    expected = len(years) if by_year else 1
    if len(rows) != expected:
        reason = (
            f"the years {years[0]} to {years[-1]} need" if by_year else f"layout {layout} needs"
        )
        raise rows[min(expected, len(rows) - 1)].error(
            f"{reason} {expected} row(s) of values, but the file has {len(rows)}."
        )
    columns = len(ages) if by_age else 1
    values = [row.values(columns, f"ages {ages[0]} to {ages[-1]}") for row in rows]
    repeats = 1 if by_year else len(years)
    return AgeTable(
        path,
        years,
        ages,
        rows=[row if by_age else row * len(ages) for row in values] * repeats,
        lines=[row.number for row in rows] * repeats,
        extra_columns=any(len(row.fields) > columns for row in rows),
    )


def read_summed_fleets(path: Path) -> list[int] | None:
    """The fleets, from 1, that the comments `#'@sumof` and `##' 1:4` or `##' c(1, 3)` name."""
    lines = [line for line in read_lines(path) if line.text.strip()]
    for heading, line in pairwise(lines):
        if re.fullmatch(r"\s*#+'\s*@sumof\s*", heading.text):
            text = re.sub(r"[\sL]|^\s*#+'", "", line.text[:200])
            parts = re.sub(r"^c\((.*)\)$", r"\1", text).split(",")
            spans = [re.fullmatch(r"([0-9]{1,2})(?::([0-9]{1,2}))?", part) for part in parts]
            found = [range(int(s[1]), int(s[2] or s[1]) + 1) for s in spans if s]
            if len(found) < len(spans) or not all(found):
                raise line.error("expected the summed fleets, as in ##' 1:4 or ##' c(1, 3).")
            return [number for span in found for number in span]
    return None


def read_surveys(path: Path) -> list[Survey]:
    """Read every series of a survey file. The count in its second line is not trusted."""
    everything = _in_plain_form(read_lines(path))
    lines = [line for line in everything[2:] if line.text.strip()]
    starts = [at for at, line in enumerate(lines) if _is_name(line)]
    if not starts or starts[0] != 0:
        raise (lines[0] if lines else everything[-1]).error(
            "expected the name of the first series, beginning with a letter, after a title line "
            "and a line with 100 plus the number of series."
        )
    if len(starts) > MOST_SERIES:
        raise lines[starts[MOST_SERIES]].error(f"there are more than {MOST_SERIES} series.")
    ends = [*starts[1:], len(lines)]
    return [_survey(lines[start:end]) for start, end in zip(starts, ends, strict=True)]


def _is_name(line: Line) -> bool:
    first = line.text.split()[0]
    if first in _MISSING:
        return not all(field in _MISSING or _NUMBER.fullmatch(field) for field in line.fields)
    return first[0].isalpha() or first[0] in "#\"'"


def _survey(lines: list[Line]) -> Survey:
    name = " ".join(lines[0].text.split()).strip("#\"' ")[:100] or "survey"
    if len(lines) < 5:
        raise lines[0].error(
            f"the series {name!r} ends too soon. Its name must be followed by the first and last "
            "year, four numbers that end with the sampling period, the first and last age, and a "
            "row per year."
        )
    years, rows = _years(lines[1]), lines[4:]
    start, end = lines[2].values(4, "two codes, and the start and end of sampling")[2:]
    if not 0 <= (start + end) / 2 <= 1:
        raise lines[2].error("the start and end of sampling must be fractions of the year.")
    first_age = lines[3].whole_numbers(2, "the first and last age")[0]
    ages = range(-1, 0) if first_age < 0 else _ages(lines[3])
    if len(rows) != len(years):
        raise rows[min(len(years), len(rows) - 1)].error(
            f"the series {name!r} needs {len(years)} rows for {years[0]} to {years[-1]}, but has "
            f"{len(rows)}. A line that begins with a letter or # starts a new series."
        )
    index = []
    for row in rows:
        effort, *values = row.values(1 + len(ages), "the effort, then one per age")
        index.append([value / effort if effort > 0 else math.nan for value in values])
        if any(map(math.isinf, index[-1])):
            raise row.error("the effort is too small to divide by.")
    extra = any(len(row.fields) > 1 + len(ages) for row in rows)
    table = AgeTable(lines[0].path, years, ages, index, [row.number for row in rows], extra)
    return Survey(name, (start + end) / 2, table)


def _years(line: Line) -> range:
    first, last = line.whole_numbers(2, "the first and last year")
    if not 0 <= first <= last <= min(LAST_YEAR, first + MOST_YEARS - 1):
        raise line.error(
            f"the years must run forward, between 0 and {LAST_YEAR}, for at most {MOST_YEARS}."
        )
    return range(first, last + 1)


def _ages(line: Line) -> range:
    first, last = line.whole_numbers(2, "the first and last age")
    if not 0 <= first <= last <= OLDEST_AGE:
        raise line.error(f"the ages must run upward, between 0 and {OLDEST_AGE}.")
    return range(first, last + 1)
