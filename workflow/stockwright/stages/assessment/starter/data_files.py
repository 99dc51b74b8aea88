"""An assessment's data as the files of a SAM folder."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from stockwright.stages.assessment.biology import TABLES
from stockwright.stages.assessment.data import Fleet, TagReturns
from stockwright.stages.assessment.given import Given
from stockwright.stages.assessment.tag_file import TAG_HEADERS

FILE_OF_KIND = {
    "catch": "cn",
    "index": "survey",
    "biomass": "survey",
    "larvae": "larvae",
    "sum": "cn_sum",
    "tags": "tag",
}
"""In the order in which a folder's fleets are numbered."""


def data_files(given: Given) -> dict[str, str]:
    """The text of each file, by its name."""
    order = list(FILE_OF_KIND.values())
    fleets = sorted(given.fleets, key=lambda fleet: order.index(FILE_OF_KIND[fleet.kind]))
    own = {file: [fleet for fleet in fleets if FILE_OF_KIND[fleet.kind] == file] for file in order}
    texts = {
        "cn": [_age_table("catch in numbers", f.years, f.ages, f.values) for f in own["cn"]],
        "cn_sum": [_summed(fleet) for fleet in own["cn_sum"]],
        **{file: [_survey_file(own[file])] for file in ("survey", "larvae") if own[file]},
        "tag": [_tag_table(fleet.tags) for fleet in fleets if fleet.tags],
        **{
            file: [_age_table(TABLES[file][1], each.years, each.ages, each.rows) for each in tables]
            for file, tables in given.tables.items()
        },
    }
    files: dict[str, str] = {}
    for file, parts in texts.items():
        files |= zip(numbered_files(file, len(parts), ".dat"), parts, strict=True)
    for name, header, rows in (
        ("weights.csv", "fleet,year,age,weight", _weights(fleets)),
        ("correlations.csv", "fleet,year,age,other_age,correlation", _correlations(fleets)),
    ):
        if lines := [",".join(map(number, row)) for row in rows]:
            files[name] = _text([header, *lines])
    return files


def numbered_files(name: str, count: int, suffix: str) -> list[str]:
    """cn.dat, or cn_00001.dat, cn_00002.dat and so on."""
    return [name + (f"_{place + 1:05}" if count > 1 else "") + suffix for place in range(count)]


def number(value: float) -> str:
    """SAM keeps logarithms. Thirteen digits give back the numbers that were typed."""
    return "NA" if math.isnan(value) else f"{value:.13g}"


def _text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [" ".join(map(str.rjust, row, widths)) for row in rows]


def _by_year(years: Iterable[int], rows: Iterable[Iterable[float]]) -> list[str]:
    lines = _aligned([list(map(number, row)) for row in rows])
    return [f"{line} # {year}" for line, year in zip(lines, years, strict=True)]


def _span(values: Sequence[int] | np.ndarray) -> str:
    return f"{values[0]} {values[-1]}"


def _age_table(
    what: str,
    years: range | np.ndarray,
    ages: range | np.ndarray,
    rows: Iterable[Iterable[float]],
) -> str:
    title = f"{what[0].upper()}{what[1:]}, by year (line 3) and age (line 4)"
    return _text([title, "1 2", _span(years), _span(ages), "1", *_by_year(years, rows)])


def _summed(fleet: Fleet) -> str:
    members = ", ".join(str(member + 1) for member in fleet.sum_of)
    table = _age_table("summed catch in numbers", fleet.years, fleet.ages, fleet.values)
    return table + _text(["#'@sumof", f"##' c({members})"])


def _survey_file(fleets: Sequence[Fleet]) -> str:
    lines = ["Indices. Each row begins with the effort, which divides it.", str(100 + len(fleets))]
    for fleet in fleets:
        is_plain = fleet.name[0].isalpha() and fleet.name.split()[0] not in ("NA", "NaN")
        lines += [fleet.name if is_plain else f"# {fleet.name}", _span(fleet.years)]
        lines += [f"1 1 {number(fleet.timing)} {number(fleet.timing)}", _span(fleet.ages)]
        lines += _by_year(fleet.years, ([1, *row] for row in fleet.values))
    return _text(lines)


def _tag_table(tags: TagReturns) -> str:
    columns = vars(tags) | {"tag_type": tags.tag_type + 1}
    rows = zip(*(map(number, columns[name]) for name in TAG_HEADERS), strict=True)
    return _text(map(" ".join, [TAG_HEADERS.values(), *rows]))


def _weights(fleets: Sequence[Fleet]) -> Iterator[tuple[float, ...]]:
    for place, fleet in enumerate(fleets, start=1):
        for row, column in np.argwhere(~np.isnan(fleet.weights)):
            yield place, fleet.years[row], fleet.ages[column], fleet.weights[row, column]


def _correlations(fleets: Sequence[Fleet]) -> Iterator[tuple[float, ...]]:
    for place, fleet in enumerate(fleets, start=1):
        if (given := fleet.correlations) is not None:
            for row, i, j in np.argwhere(np.triu(~np.isnan(given), 1)):
                yield place, fleet.years[row], fleet.ages[i], fleet.ages[j], given[row, i, j]
