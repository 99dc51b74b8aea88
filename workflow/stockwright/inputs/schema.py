"""What a stage declares of a table, and the presets that `format:` names.

Every check of `stockwright.inputs.rows` follows from this declaration.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

    from stockwright.inputs.files.source import Source

Kind = Literal["text", "number", "integer", "date", "latitude", "longitude"]
Role = Literal[
    "amount", "count", "effort", "position", "time", "covariate", "label", "species", "identity"
]
"""An `amount` (a weight, an area) and a `count` add up over rows, and an `effort` is what they
were taken with. `species` and `identity` (a vessel, a tow) are labels. No note quotes an
identity of restricted files.
"""
ADDING: tuple[Role, ...] = ("amount", "count")
MEASURING: tuple[Role, ...] = (*ADDING, "effort")


@dataclass(frozen=True)
class Column:
    """One column, under our name for it."""

    kind: Kind
    unit: str | tuple[str, ...] | None = None
    """The unit that the stage receives, or one for each dimension that it accepts."""
    required: bool = True
    """Whether a file must have the header. Cells may be empty all the same."""
    aliases: tuple[str, ...] = ()
    """Other headers under which it is found without a `columns` entry."""
    assumed: str | None = None
    """The file's unit when none is stated. The default is the first of `unit`."""
    other_units: bool = False
    """Whether a unit of any other dimension is accepted, unconverted."""
    role: Role | None = None
    """The default follows from the kind and the unit: see `Schema.role`."""
    plausible: tuple[float, float] | None = None
    """The range outside which a value is warned of, in the first of `unit`."""
    fold: float | None = None
    """How many times off the others a year or file must be to suggest another unit. The default
    is 100 for an amount and 15 for an effort; other columns are not compared."""
    rival: str | None = None
    """A unit as usual as the default. Taking the default is then a warning, and else a remark."""
    essential: bool = False
    """Whether a row is rejected if this measure is empty, negative or a code such as 9999."""
    patchy: bool = False
    """Whether a few rows may rightly dwarf the rest, as survey catches do."""
    steady: bool = False
    """Whether an amount may rightly be the same in every row, as a TAC may."""
    as_given: bool = False
    """Whether the stage receives the file's own unit, and `unit` only names the dimensions."""
    unless: tuple[str, ...] = ()
    """Columns that serve in its place, so that it is not sought under a header with a unit."""

    @property
    def units(self) -> tuple[str, ...]:
        return (self.unit,) if isinstance(self.unit, str) else self.unit or ()


@dataclass(frozen=True)
class Grain:
    """What one row of a table is."""

    row: str = "record"
    """A noun for messages: `tow`, `year's index`."""
    kind: Literal["event", "part", "summary", "sample"] = "sample"
    """An `event` is one haul, tow or set. A `part` belongs to an event, and rows with one key are
    added up. A `summary` has exactly one row for each key. The rows of a `sample` may repeat."""
    key: tuple[str, ...] = ()
    """The columns that tell rows apart, where a file has them. For an event or a part the last is
    its id. Events without a key are told apart by all that describes them."""
    additive: bool = False
    """Whether the amounts of different rows add up, so that some rows may be totals of others."""
    has_totals: bool = False
    """Whether the stage itself takes the rows that are labelled as grand totals."""
    seasonal: bool = False
    """Whether all years should be of the same season, as those of one survey are."""
    one_species: bool = False
    """Whether several species are an error, because the stage has no setting to choose one."""
    stands_for: str | None = None
    """The column that says how many events a row sums."""
    tolerated: float = 0
    """The share of rejected rows that is worth only a remark."""


@dataclass(frozen=True)
class Keep:
    """A preset's rule: rows with any other value in `column` are left out for `reason`."""

    column: str
    values: tuple[str, ...]
    reason: str
    optional: bool = False
    """Whether the rule is skipped for a file that lacks the column."""


@dataclass(frozen=True)
class Format:
    """A known layout. Whatever the stock file states wins over it."""

    columns: Mapping[str, str | tuple[str, ...]] = field(default_factory=dict)
    """Our name: the spellings of their header. The first that a file has is taken."""
    units: Mapping[str, str] = field(default_factory=dict)
    missing: tuple[str, ...] | Mapping[str, tuple[str, ...]] = ()
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    keep: tuple[Keep, ...] = ()
    extra: Mapping[str, Column] = field(default_factory=dict)
    """Columns that the preset needs besides the schema's."""
    parse: Callable[[Path], "pd.DataFrame"] | None = None
    """Its own parser: their headers, `line`, and optionally `problem`."""
    finish: Callable[["pd.DataFrame"], "pd.DataFrame"] | None = None
    """A last change to the rows, under our names and units, before `keep` and `bins`."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Any keys of a table, as a stock file would write them: `{"finer_rows": "repeat"}`."""
    reshape: Callable[["Source"], "Source"] | None = None
    """Turns an opened file of any kind into the rows and headers that the rest describes."""


@dataclass(frozen=True)
class Schema:
    """A kind of table: its name in messages, its columns, its known layouts and its grain."""

    name: str
    columns: Mapping[str, Column]
    formats: Mapping[str, Format] = field(default_factory=dict)
    grain: Grain = Grain()
    confidential: bool = False
    """Whether its files are restricted unless marked public."""

    def adding(self, columns: Mapping[str, Column]) -> "Schema":
        return replace(self, columns={**self.columns, **columns})

    def role(self, name: str) -> Role | None:
        """The role of a declared column."""
        return role_of(name, self.columns[name]) if name in self.columns else None

    def is_restricted(self, access: str | None) -> bool:
        return access == "restricted" if access else self.confidential

    def is_secret(self, name: str, access: str | None) -> bool:
        """Whether a column may name vessels of restricted files, as any further one may."""
        return self.is_restricted(access) and self.role(name) in ("identity", None)


def role_of(name: str, column: Column) -> Role:
    """The declared role, or else the one that the column's kind and unit suggest."""
    if column.role:
        return column.role
    if column.kind == "date" or name in ("year", "quarter", "month", "day"):
        return "time"
    if column.kind in ("latitude", "longitude"):
        return "position"
    if column.kind == "text":
        return "identity" if name == "vessel" else "species" if name == "species" else "label"
    by_unit: dict[str, Role] = {"kg": "amount", "t": "amount", "number": "count"}
    return by_unit.get(next(iter(column.units), ""), "covariate")
