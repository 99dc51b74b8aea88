"""Dates and times as people write them, and dates that are numbers."""

import datetime as dt
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.errors import InputError
from stockwright.inputs.cells.codes import _converted, as_text, distinct, tidy
from stockwright.inputs.cells.numbers import NO_VALUE, AmbiguousError
from stockwright.inputs.cells.packed_dates import (
    LAST_TWO_DIGIT_YEAR,
    PACKINGS,
    read_packed,
    unpacked_dates,
)

NO_DATE = np.datetime64("NaT", "s")

_MONTHS = (
    "jan january januar janvier enero ene janeiro gennaio gen januari janv",
    "feb february februar février févr fév febrero fevereiro fev febbraio februari",
    "mar march mars märz mär mrz marts marzo março maart mrt",
    "apr april avril avr abril abr aprile",
    "may mai maj mayo maio maggio mag mei maí",
    "jun june juni juin junio junho giugno giu jún",
    "jul july juli juillet juil julio julho luglio lug júl",
    "aug august août agosto ago augustus augusti ágú",
    "sep sept september septembre septiembre setembro settembre set",
    "oct october okt oktober octobre octubre outubro out ottobre ott",
    "nov november novembre noviembre novembro nóv",
    "dec december des desember dez dezember décembre déc diciembre dic dezembro dicembre",
)
MONTH_NUMBERS = {name: month for month, names in enumerate(_MONTHS, 1) for name in names.split()}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_STAMP = (
    r"^\s*(?P<day>.*?)(?:(?:^|[T:]|,?\s+)(?P<time>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"(?:\s?[aApP]\.?[mM]\.?)?)\s?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?\s*$"
)
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "year": 365.25 * 86400}
_NAMED_SCALES = {
    "excel": "days since 1899-12-30",
    "excel1904": "days since 1904-01-01",
    "sas": "days since 1960-01-01",
    "sas datetime": "seconds since 1960-01-01",
    "r": "days since 1970-01-01",
    "unix": "seconds since 1970-01-01",
}
_POSITIONS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}


@dataclass(frozen=True)
class Dates:
    """A column of dates."""

    values: np.ndarray
    """The date and the clock time as written, as datetime64[s]."""
    unreadable: np.ndarray
    order: str | None = None
    """The order of day, month and year, if the column itself showed it."""
    offsets: np.ndarray | np.timedelta64 = np.timedelta64(0, "s")  # noqa: RUF009
    """How far the clock is ahead of UTC, where the file says."""


def date_scale(unit: str) -> tuple[float, np.datetime64]:
    """The seconds in one step of `days since 1960-01-01`, and its origin."""
    text = _NAMED_SCALES.get(unit.strip().casefold(), unit.strip().casefold())
    scale = re.fullmatch(r"(second|minute|hour|day|year)s? since (\d{4}-\d\d-\d\d)", text)
    try:
        if scale:
            return _SECONDS[scale[1]], np.datetime64(scale[2], "s")
    except ValueError:
        pass
    raise InputError(
        f"'{unit}' is not a unit of dates. Write one like 'days since 1960-01-01' (seconds, "
        f"minutes, hours, days or years), or {', '.join((*_NAMED_SCALES, *PACKINGS))}."
    )


def dates_from_numbers(numbers: np.ndarray, unit: str) -> np.ndarray:
    """origin + number × step, where a year is 365.25 days. NaT outside the years 1 to 9999."""
    if unit.strip().casefold() in PACKINGS:
        return unpacked_dates(numbers, unit.strip().casefold())
    step, origin = date_scale(unit)
    # A year printed to six decimals is off by up to 16 s, which must not change the day.
    precision = 3600 if step > 86400 else 1
    with np.errstate(over="ignore"):
        seconds = np.round(numbers * (step / precision)) * precision + origin.astype(np.int64)
    possible = (seconds >= -62135596800) & (seconds < 253402300800)
    stamps = np.where(possible, seconds, 0).astype(np.int64).astype("datetime64[s]")
    return np.where(possible, stamps, NO_DATE)


def read_dates(cells: pa.ChunkedArray, order: str | None, missing: Collection[str] = ()) -> Dates:
    """Dates written as text, or stored as dates. Without `order`, the values must show it."""
    if not missing and (regular := _read_regular(cells)) is not None:
        return Dates(regular, np.zeros(len(regular), dtype=bool))
    texts, rows = distinct(cells)
    parts = pc.extract_regex(_with_plain_times(texts), _STAMP)
    day_texts, day_of = distinct(pa.chunked_array([parts.field("day")]))
    written = [tidy(text).casefold() for text in day_texts.to_pylist()]
    fields = [_fields(text) for text in written]
    absent = NO_VALUE | {code.casefold() for code in missing}
    is_absent = np.array([text in absent for text in written], dtype=bool)

    def first_row(day: int) -> int:
        return int(np.flatnonzero(np.append(day_of, -1)[rows] == day)[0])

    numbers = [at for at, text in enumerate(written) if re.fullmatch(r"-?\d+([.,]\d+)?", text)]
    numbers = [at for at in numbers if not is_absent[at]]
    packed = None
    if sum(_date(fields[at], "ymd") is None for at in numbers) > (~is_absent).sum() / 2:
        try:
            packed = read_packed([written[at] for at in numbers], order)
        except AmbiguousError as error:
            raise AmbiguousError(first_row(numbers[error.row]), str(error)) from None
        if packed is None:
            raise AmbiguousError(
                first_row(numbers[0]),
                f"'{written[numbers[0]]}' is a number, not a date. State its form under `units`: "
                "excel, sas, one like 'days since 1970-01-01', or one like ddmmyy.",
            )
    shown = None
    if order is None:
        try:
            shown = _order_shown(fields, written)
        except AmbiguousError as error:
            raise AmbiguousError(first_row(error.row), str(error)) from None
    days = np.array([_date(each, order or shown or "dmy") for each in fields], "datetime64[s]")
    if packed is not None:
        days[numbers] = packed
    days[is_absent] = NO_DATE
    values = days[day_of] + _durations(parts.field("time"), _clock_seconds)
    has_time = pc.not_equal(parts.field("time"), "").to_numpy(zero_copy_only=False)
    unreadable = np.isnat(values) & (~is_absent[day_of] | has_time)
    offsets = np.append(_durations(parts.field("zone"), _zone_seconds), np.timedelta64(0, "s"))
    return Dates(
        np.append(values, NO_DATE)[rows], np.append(unreadable, False)[rows], shown, offsets[rows]
    )


def _with_plain_times(texts: pa.Array) -> pa.Array:
    """Oracle and the Nordic countries write the time after a date with stops: 08.30.00.

    Electronic logbooks run the two together: 201903250830.
    """
    stamp = r"^((?:19|20)\d\d)([01]\d)([0-3]\d)T?([0-2]\d)([0-5]\d)"
    if pc.any(pc.match_substring_regex(texts[:1000], stamp)).as_py():
        texts = pc.replace_substring_regex(texts, stamp + r"([0-5]\d)$", r"\1-\2-\3 \4:\5:\6")
        texts = pc.replace_substring_regex(texts, stamp + "$", r"\1-\2-\3 \4:\5")
    texts = pc.replace_substring_regex(texts, r"[\r\n\x{a0}\x{202f}]", " ")
    hour = r"([-./]\d{2,4},? +\d\d?)"
    if not pc.any(pc.match_substring_regex(texts[:1000], rf"{hour}\.\d\d")).as_py():
        return texts
    texts = pc.replace_substring_regex(texts, rf"{hour}\.(\d\d)\.(\d\d)", r"\1:\2:\3")
    return pc.replace_substring_regex(texts, rf"{hour}\.(\d\d)", r"\1:\2")


def _read_regular(cells: pa.ChunkedArray) -> np.ndarray | None:
    """The fast path: stored dates, or ISO 8601 throughout."""
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = pc.local_timestamp(cells)
    if not (pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type)):
        cells = as_text(cells)
    try:
        return _converted(cells, pa.timestamp("s"), "datetime64[s]")
    except pa.ArrowInvalid:
        return None


Fields = tuple[tuple[str, ...], str | None]
"""A date's three numbers, and their order where its form settles it."""


def _fields(text: str) -> Fields | None:
    if compact := re.fullmatch(r"((?:18|19|20|21)\d\d)([01]\d)([0-3]\d)", text):
        return compact.groups(), "ymd"
    if marked := re.fullmatch(r"(\d+) ?[年년] ?(\d+) ?[月월](?: ?(\d+) ?[日일])?", text):
        # A short year may be of an era, such as Reiwa or Minguo.
        return (marked.groups("1"), "ymd") if len(marked[1]) == 4 else None
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b| de(?= )", "", _WEEKDAY.sub("", text[:60]))
    words = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(words) == 2 and re.search(r"[-/ ]|[^\W\d]", text):  # A month stands for its first day.
        year, month = sorted(words, key=lambda word: not re.fullmatch(r"[0-9]{4}", word))
        words = [year, month, "1"] if len(year) == 4 else []
    if len(words) != 3 or re.search(r"[^\w ./,-]", text):
        return None
    named = [at for at, word in enumerate(words) if not (word.isascii() and word.isdecimal())]
    if not named:
        return tuple(words), "ymd" if len(words[0]) == 4 else None
    if named not in ([0], [1]) or words[named[0]] not in MONTH_NUMBERS:
        return None
    words[named[0]] = str(MONTH_NUMBERS[words[named[0]]])
    return tuple(words), "mdy" if named == [0] else "ymd" if len(words[0]) == 4 else "dmy"


def _date(fields: Fields | None, order: str) -> dt.date | None:
    if fields is None:
        return None
    year, month, day = (fields[0][at] for at in _POSITIONS[fields[1] or order])
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if 2000 + number <= LAST_TWO_DIGIT_YEAR else 1900
    try:
        return dt.date(number, int(month), int(day))
    except ValueError:
        return None


def _order_shown(fields: list[Fields | None], written: list[str]) -> str | None:
    """The one order in which the dates make sense. The error's `row` is a position in `fields`."""
    open_ = {at: each for at, each in enumerate(fields) if each and each[1] is None}
    read = {order: {at: _date(each, order) for at, each in open_.items()} for order in _POSITIONS}
    valid = {order: {at for at, day in days.items() if day} for order, days in read.items()}
    firsts, lasts = ({each[0][at] for each in open_.values()} for at in (0, 2))
    # Most dates like 15/03/21 also pass as year first. That is a rival only if the last number
    # varies more than the first, as days do.
    if len(lasts) <= len(firsts) and len(valid["ymd"]) <= max(len(valid["dmy"]), len(valid["mdy"])):
        del valid["ymd"]
    best, *rivals = sorted(valid, key=lambda order: -len(valid[order]))
    proven = False
    for rival in rivals:
        only_best, only_rival = valid[best] - valid[rival], valid[rival] - valid[best]
        differing = [at for at in valid[best] & valid[rival] if read[best][at] != read[rival][at]]
        if only_rival and len(only_rival) > 0.02 * len(only_best) and "ymd" not in (best, rival):
            raise AmbiguousError(
                min(only_rival),
                f"'{written[min(only_rival)]}' and '{written[min(only_best)]}' have day and month "
                "in different orders. Correct the file, or set `date_order` to reject the others.",
            )
        if differing and len(only_best) <= len(only_rival):
            raise AmbiguousError(
                min(differing),
                f"'{written[min(differing)]}' may be {read[best][min(differing)]} or "
                f"{read[rival][min(differing)]}, and nothing in the file tells. "
                f"Set `date_order: {best}` or `date_order: {rival}`.",
            )
        proven = proven or bool(only_best)
    return best if proven else None


def _durations(texts: pa.Array, seconds_of: Callable[[str], int | None]) -> np.ndarray:
    values, positions = distinct(pa.chunked_array([texts]))
    return np.array([seconds_of(each) for each in values.to_pylist()], "timedelta64[s]")[positions]


def _clock_seconds(text: str) -> int | None:
    hour, minute, second = [*map(int, re.findall(r"\d+", text)[:3]), 0, 0, 0][:3]
    if half := re.search(r"[ap]", text.casefold()):
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half[0] == "p")
    seconds = 3600 * hour + 60 * minute + second
    return seconds if minute < 60 and second <= 60 and seconds <= 86400 else None


def _zone_seconds(text: str) -> int:
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    return (-60 if text.startswith("-") else 60) * (60 * int(digits[:2]) + int(digits[2:]))
