"""How the stock file describes a table, wherever it appears."""

import codecs
import zoneinfo
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from stockwright.config.base import Section
from stockwright.config.files import FileSpec
from stockwright.errors import suggestion

DateOrder = Literal["dmy", "mdy", "ymd"]


def _as_codes(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each).lower() if isinstance(each, bool) else each for each in values]


Codes = Annotated[list[str], BeforeValidator(_as_codes, json_schema_input_type=str | list[str])]
Headers = Annotated[
    Annotated[str, Tag("header")]
    | Annotated[list[str], Field(min_length=1, max_length=200), Tag("headers")],
    Discriminator(lambda value: "headers" if isinstance(value, list | tuple) else "header"),
]


class Elapsed(Section):
    """A duration that the file gives as two times."""

    start: Headers
    """The header of the start, or the headers of its date and its clock time."""
    end: Headers
    """The same for the end. Without its own date, an end before the start is the next day."""


class Condition(Section):
    """A range to keep, or values to leave out."""

    min: float | str | None = Field(default=None, union_mode="left_to_right")
    """The smallest number or the first date (2010-01-31) to keep, in the file's unit."""
    max: float | str | None = Field(default=None, union_mode="left_to_right")
    """The largest number or the last date to keep, in the file's unit."""
    excluded: Codes = Field(default=[], alias="not")
    """Values to leave out."""
    unit: str | None = None
    """The unit of the limits, where it is not the file's."""

    @model_validator(mode="after")
    def _selects_something(self) -> Self:
        if not self.limits and not self.excluded:
            raise ValueError("give min, max or not")
        if isinstance(self.min, float) and isinstance(self.max, float) and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        return self

    @property
    def limits(self) -> list[float | str]:
        return [limit for limit in (self.min, self.max) if limit is not None]


class Bins(Section):
    """A factor made by cutting a number into classes. A break belongs to the class above it."""

    of: str
    """The number to cut: our name, or their header."""
    breaks: list[float] = Field(min_length=1, max_length=1000)
    """The limits between classes, rising, in the file's unit."""
    labels: list[str] = []
    """The classes' names, one more than the breaks. The default is `<65`, `>=65`."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.breaks)):
            raise ValueError("breaks must rise")
        if self.labels and len(self.labels) != len(self.breaks) + 1:
            raise ValueError(
                f"{len(self.breaks)} break(s) make {len(self.breaks) + 1} classes, "
                f"but there are {len(self.labels)} labels"
            )
        return self


class Wide(Section):
    """Columns that each hold the same measure for one nation, species, fleet or year."""

    names: str
    """Our name for what the headers are, such as `nation`."""
    values: str
    """Our name for what the cells hold, such as `catch`."""
    headers: Annotated[Codes, Field(max_length=2000)] = []
    """The headers, or a pattern such as `kg_*`, whose `*` is the name. The default is every
    column that is not otherwise read."""


FinerRows = Literal["sum", "repeat"]
Origin = Annotated[
    Annotated[Headers, Tag("named")] | Annotated[Elapsed, Tag("elapsed")],
    Discriminator(lambda value: "elapsed" if isinstance(value, dict | Elapsed) else "named"),
]
Selection = Annotated[
    Annotated[Codes, Field(min_length=1), Tag("values")] | Annotated[Condition, Tag("condition")],
    Discriminator(lambda value: "condition" if isinstance(value, dict | Condition) else "values"),
]
MissingCodes = Annotated[
    Annotated[Codes, Tag("everywhere")] | Annotated[dict[str, Codes], Tag("by column")],
    Discriminator(lambda value: "by column" if isinstance(value, dict) else "everywhere"),
]


class TableSpec(FileSpec):
    """A table in one or more files."""

    format: str | None = None
    """A known layout, which presets the other keys."""
    columns: dict[str, Origin] = {}
    """Our name: their header. Needed only where they differ. A list of amounts is their sum; any
    other list is one value (a date and a time; degrees and minutes; two classes of `bins`).
    `{start, end}` is a duration."""
    units: dict[str, str] = {}
    """The unit of each measured column. A numeric date takes `days since 1960-01-01`,
    `years since 1970-01-01`, `excel` or `sas`."""
    unit_columns: dict[str, str] = {}
    """Our name: the header of the column that gives each row's unit."""
    ignore_header_units: Codes = []
    """Columns whose header names a unit that is wrong."""
    constants: dict[str, str] = {}
    """One value for every row of a file that lacks the column: `{stratum: all}`, `{effort: 1}`."""
    wide: Wide | None = None
    """Turns a column for each nation, species, fleet or year into a row for each."""
    keep: dict[str, Selection] = {}
    """The rows to use, by column: a list of values, `{min, max}` or `{not: [values]}`."""
    bins: dict[str, Bins] = {}
    """Factors derived from numbers, by name."""
    missing: MissingCodes | None = None
    """Codes that mean a missing value, such as `[NA, -9]`, for all columns or by column."""
    empty_is_zero: Codes = []
    """Columns in which an empty cell, or NA, means zero."""
    false_zeros: Literal["zero", "unknown"] | None = None
    """What a weight of 0 is beside a number of fish, and a number of 0 beside a weight. By default
    it is used as a zero, with a warning."""
    finer_rows: FinerRows | dict[str, FinerRows] | None = None
    """Where several rows make one record: whether they hold parts to `sum`, or each `repeat` its
    total. For all amounts, or by column."""
    duplicates: Literal["keep", "drop"] | None = None
    """What to do with a record that is given twice. Either way it is reported."""
    merge_spellings: Codes = []
    """Columns whose labels are the same if they differ only in spaces, punctuation, accents or
    leading zeros."""
    rename: dict[str, dict[str, str]] = {}
    """Labels to read as others, by column: `{stratum: {Outer: Offshore}}`."""
    year_starts: int | None = Field(default=None, ge=1, le=12)
    """The first month of a fishing year. Each row's year then follows from its date or month."""
    season_named_by: Literal["start", "end"] | None = None
    """Which year names a season such as 2020/21, or a fishing year. The default is `start`."""
    sheet: Annotated[Codes, Field(max_length=1000)] = []
    """A workbook's sheet (name or number), a zip archive's member, or an R file's object.
    The rows of a list of them are read as one table."""
    header_line: int | None = Field(default=None, ge=1, le=1000)
    """The line of the header, where it is not found by itself."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as `cp1250`. The default is `cp1252`."""
    delimiter: Literal[",", ";", "tab", "|", "space"] | None = None
    """What separates the fields, where it is not found by itself."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where nothing in the file tells."""
    date_order: DateOrder | None = None
    """The order of day, month and year, where nothing in the file tells."""
    time_zone: str | None = None
    """Where an R file was made, such as `Europe/Oslo`, if its times have no zone of their own."""
    case_sensitive: bool = False
    """Whether codes that differ only in case, such as `a` and `A`, are different."""

    def file_names(self) -> str:
        """For a message."""
        names = [path.name for path in self.paths()]
        return ", ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} more files"

    @field_validator("encoding")
    @classmethod
    def _is_known_encoding(cls, encoding: str | None) -> str | None:
        try:
            return encoding and "".encode(encoding).decode(encoding) + codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise ValueError(
                f"'{encoding}' is not a known encoding. Examples: cp1252, cp1250, cp850, mac-roman"
            ) from None

    @field_validator("time_zone")
    @classmethod
    def _is_known_zone(cls, zone: str | None) -> str | None:
        if zone is not None and zone not in (known := zoneinfo.available_timezones()):
            raise ValueError(f"'{zone}' is not a time zone. {suggestion(zone, sorted(known))}")
        return zone

    @field_validator("delimiter", mode="before")
    @classmethod
    def _name_blank_delimiters(cls, delimiter: Any) -> Any:
        names = {"\t": "tab", "\\t": "tab", " ": "space"}
        return names.get(delimiter, delimiter) if isinstance(delimiter, str) else delimiter
