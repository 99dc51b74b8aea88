"""The cpue section: models that standardise a logbook's catch rates."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from stockwright.config.base import Labelled, Name, Positive, Section, Year, as_list
from stockwright.errors import suggestion

Family = Literal["lognormal", "gamma", "delta_lognormal", "poisson", "negative_binomial", "tweedie"]
SMOOTH_DF = 4
MAX_SMOOTH_DF = 20
_MEASURES = ("catch", "effort", "hauls", "cpue", "date", "intercept", "cell")


@dataclass(frozen=True)
class Term:
    """A factor, an interaction of factors, or a smooth of one number with `df` parameters."""

    columns: tuple[str, ...]
    df: int | None = None

    @property
    def name(self) -> str:
        return f"s({self.columns[0]})" if self.df else ":".join(self.columns)

    @property
    def factors(self) -> tuple[str, ...]:
        return () if self.df else self.columns


def parse_term(text: str) -> Term:
    """Read `month`, `year:area` (also `year*area`, `year x area`), `s(depth)` or `s(depth, 6)`."""
    smooth = re.fullmatch(r"\s*s\(\s*([^(),:*]+?)\s*(?:,\s*(?:df\s*=\s*)?(\d{1,6})\s*)?\)\s*", text)
    if smooth:
        term = Term((smooth[1],), int(smooth[2] or SMOOTH_DF))
        if not 1 <= (term.df or 0) <= MAX_SMOOTH_DF:
            raise ValueError(f"'{text}': a smooth has 1 to {MAX_SMOOTH_DF} degrees of freedom")
    else:
        term = Term(tuple(part.strip() for part in re.split(r"[:*×]|\sx\s", text)))
        if re.search(r"[()+]", text) or not all(term.columns):
            raise ValueError(
                f"'{text}' is not a term. Write month, year:area, s(depth) or \"s(depth, 6)\", "
                "one term to an entry, and in quotes if it has a comma"
            )
        if len(set(term.columns)) < len(term.columns):
            raise ValueError(f"'{text}' names a factor twice")
    for column in set(term.columns) & set(_MEASURES):
        raise ValueError(
            f"'{column}' cannot be a term. Under `columns`, give a factor another name"
        )
    return term


class Range(Section):
    """Limits on a number, both included, in the unit of the logbook's files."""

    min: float | None = None
    """The lowest value."""
    max: float | None = None
    """The highest value."""
    unit: str | None = None
    """The unit of the limits, where it is not the files'."""


def _kind_of_choice(value: Any) -> str:
    return "range" if isinstance(value, dict | Range) else "levels"


def _kind_of_grouping(value: Any) -> str:
    return "named" if isinstance(value, dict) else "auto" if value == "auto" else "number"


Levels = Annotated[list[str], Field(min_length=1), BeforeValidator(as_list)]
Choice = Annotated[
    Annotated[Range, Tag("range")] | Annotated[Levels, Tag("levels")],
    Discriminator(_kind_of_choice),
]
Grouping = Annotated[
    Annotated[dict[str, Levels], Tag("named")]
    | Annotated[Literal["auto"], Tag("auto")]
    | Annotated[int, Field(ge=2, le=10_000), Tag("number")],
    Discriminator(_kind_of_grouping),
]
Terms = Annotated[list[str], Field(min_length=1, max_length=30)]


class Cpue(Labelled):
    """One model of a logbook's catch rates. Its year effects are the index."""

    logbook: Name
    """The entry of `logbooks` that it reads."""
    terms: Terms = ["vessel", "year", "month"]
    """Factors (`month`), interactions (`year:area`) and smooths (`s(depth)`, `"s(depth, 6)"`),
    in the order of the Type I sums of squares. One must hold `year`."""
    family: Family = "lognormal"
    """The distribution of the catches."""
    observations: Literal["cells", "hauls"] | None = None
    """Fit to the mean of each combination of the factors, or to the logbook's own records.
    The default is `cells` for lognormal and gamma models without a smooth, and else `hauls`."""
    cell: list[str] = []
    """Factors that divide the cells further, without being terms."""
    weighted: bool = True
    """Whether an observation is weighted by its number of hauls."""
    min_years: Annotated[int, Field(ge=1, le=200)] = 1
    """Vessels with records in fewer years are left out and counted."""
    min_hauls: dict[str, Annotated[int, Field(ge=1)]] = {}
    """The fewest hauls that a `year`, a `year:area`, a `cell` or any other level needs to stay."""
    keep: dict[str, Choice] = {}
    """The records to use: `{gear: [single], year: {min: 1987}}`."""
    leave_out: list[Annotated[dict[str, Choice], Field(min_length=1)]] = []
    """Records not to use: `[{area: south, year: [2011, 2012]}]`."""
    groups: dict[str, Grouping] = {}
    """Levels that share one effect: named (`month: {winter: [12, 1, 2]}`), a number of groups to
    form by similar effect (`vessel: 18`), or `auto` to let the data choose the number too."""
    base_year: Year | None = None
    """The year in which the index is 1. The default is the first with a catch."""
    split_by: str | None = None
    """The factor whose interaction with year gives one series per level, `<name>.<level>`.
    The default is `area`, if it interacts with year. Other interactions are averaged over."""
    area_weights: dict[str, Positive] = {}
    """The size of each level of `split_by`. With them, the weighted sum is the series `<name>`."""
    efficiency_creep: Annotated[float, Field(ge=-0.2, le=0.2)] = 0
    """The assumed yearly gain in each vessel's fishing power, as a fraction: 0.02 is 2%."""
    presence_terms: Terms | None = None
    """The terms of a delta-lognormal model's logistic part. The default is `terms`."""
    tweedie_power: Annotated[float, Field(gt=1, lt=2)] | None = None
    """The power of a Tweedie model's variance. The default is to estimate it."""
    identifiers: list[str] = []
    """Factors besides vessel whose levels no note names. The logbook's coded ones are added."""

    @field_validator("terms", "presence_terms")
    @classmethod
    def _are_terms(cls, texts: list[str] | None) -> list[str] | None:
        if texts is not None:
            terms = [parse_term(text) for text in texts]
            if len({(frozenset(each.columns), bool(each.df)) for each in terms}) < len(terms):
                raise ValueError("a term is given twice")
            if not any("year" in term.factors for term in terms):
                raise ValueError(
                    "one term must be `year` or an interaction with it: it is the index"
                )
        return texts

    @model_validator(mode="after")
    def _settings_agree(self) -> Self:
        for text in set(self.min_hauls) - {"cell"}:
            if parse_term(text).df:
                raise ValueError(f"min_hauls: '{text}' has no levels")
        for column in set(self.factors) & set(self.covariates):
            raise ValueError(f"'{column}' cannot be both a factor and a smooth")
        for factor, grouping in self.groups.items():
            self._check_grouping(factor, grouping)
        if self.split_by and self.split_by not in self._crossed_with_year:
            raise ValueError(f"split_by needs the term year:{self.split_by}")
        if self.split and self.identifies([self.split]):
            raise ValueError(f"a series for each {self.split} is not an index of the stock")
        if self.area_weights and not self.split:
            raise ValueError("area_weights needs the term year:area")
        if self.family == "delta_lognormal" and self.observations == "cells":
            raise ValueError("a delta-lognormal model counts empty hauls, so it cannot use cells")
        if self.presence_terms and self.family != "delta_lognormal":
            raise ValueError("presence_terms needs `family: delta_lognormal`")
        if self.tweedie_power and self.family != "tweedie":
            raise ValueError("tweedie_power needs `family: tweedie`")
        if self.cell and not self.on_cells:
            raise ValueError("cell needs `observations: cells`")
        return self

    def _check_grouping(self, factor: str, grouping: Grouping) -> None:
        if factor == "year":
            raise ValueError("groups: years cannot be grouped, because each has its own index")
        if factor not in self.factors:
            raise ValueError(f"groups: '{factor}' is no term. {suggestion(factor, self.factors)}")
        if isinstance(grouping, dict):
            levels = [level for members in grouping.values() for level in members]
            for level in sorted(level for level in levels if levels.count(level) > 1):
                raise ValueError(f"groups: {factor} '{level}' is in more than one group")
        elif [each.factors for each in self.model_terms if factor in each.factors] != [(factor,)]:
            raise ValueError(
                f"groups: name the groups of {factor}, because it is in an interaction"
            )

    @property
    def model_terms(self) -> list[Term]:
        return [parse_term(text) for text in self.terms]

    @property
    def _all_terms(self) -> list[Term]:
        return [parse_term(text) for text in (*self.terms, *(self.presence_terms or ()))]

    @property
    def factors(self) -> list[str]:
        """The factors whose combinations are the cells."""
        named = [factor for term in self._all_terms for factor in term.factors]
        return list(dict.fromkeys([*named, *self.cell]))

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys(term.columns[0] for term in self._all_terms if term.df))

    @property
    def on_cells(self) -> bool:
        if self.observations:
            return self.observations == "cells"
        return self.family in ("lognormal", "gamma") and not self.covariates

    @property
    def _crossed_with_year(self) -> set[str]:
        crossed = (term.factors for term in self.model_terms if "year" in term.factors)
        return {factor for factors in crossed for factor in factors} - {"year"}

    @property
    def split(self) -> str | None:
        """The factor that has a series for each level, if any."""
        return self.split_by or ("area" if "area" in self._crossed_with_year else None)

    def identifies(self, factors: Iterable[str]) -> bool:
        """Whether naming a level of these factors would name a vessel."""
        return any(factor == "vessel" or factor in self.identifiers for factor in factors)

    def logbook_columns(self) -> dict[str, Literal["factor", "number"]]:
        """Every column of the logbook that this entry names."""
        columns: dict[str, Literal["factor", "number"]] = {}
        for choices in (self.keep, *self.leave_out):
            for column, choice in choices.items():
                columns[column] = "number" if isinstance(choice, Range) else "factor"
        for text in self.min_hauls:
            columns |= dict.fromkeys(() if text == "cell" else parse_term(text).columns, "factor")
        columns |= dict.fromkeys(self.factors, "factor")
        columns |= dict.fromkeys(self.covariates, "number")
        return columns
