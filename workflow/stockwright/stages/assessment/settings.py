"""The assessment section: the files of a state-space assessment, its model and its diagnostics."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from stockwright.config.base import Name, Section, as_list
from stockwright.config.files import Access, Download, File, FileSpec

OLDEST_AGE = 120
LAST_YEAR = 9999

Age = Annotated[int, Field(ge=0, le=OLDEST_AGE)]
ModelYear = Annotated[int, Field(ge=0, le=LAST_YEAR)]
Recruitment = Literal["random_walk", "ricker", "beverton_holt", "constant", "hockey_stick"]
FCorrelation = Literal["independent", "equal", "ar1", "parallel"]
Correlation = Literal["independent", "ar1", "unstructured"]
Measure = Literal["ssb", "catch", "exploitable_biomass", "total_biomass", "total_number", "fbar"]
FileName = Literal[
    "cn", "cw", "lw", "dw", "sw", "lf", "mo", "nm", "pf", "pm", "survey", "weights"
]  # fmt: skip


def age_span(group: str) -> tuple[int, int]:
    """The first and last age of `4`, `4-7` or `9+`."""
    match = re.fullmatch(r"([0-9]{1,3})(?:\s*-\s*([0-9]{1,3})\+?|(\+))?", group.strip())
    if match:
        first, last = int(match[1]), OLDEST_AGE if match[3] else int(match[2] or match[1])
        if first <= last <= OLDEST_AGE:
            return first, last
    raise ValueError(f"'{group}' is not an age or a range of ages. Write 4, 4-7 or 9+")


def _ordered(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give [first, last], with the smaller number first")
    return span


def _disjoint(groups: Any) -> Any:
    spans = sorted(age_span(group) for group in groups)
    for (_, last), (first, _) in zip(spans, spans[1:], strict=False):  # noqa: RUF007
        if first <= last:
            raise ValueError(f"age {first} is in two groups")
    return groups


def _texts(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): item for key, item in value.items()}
    return [str(item) for item in value] if isinstance(value, list) else value


def _shape(value: Any) -> str:
    if isinstance(value, dict | Section):
        return "mapping"
    return "list" if isinstance(value, list | tuple) else "single"


class SameAs(Section):
    """Parameters that are shared with another fleet."""

    same_as: str
    """The name of an earlier fleet. Each age takes that fleet's parameter for the same age."""


AgeRange = Annotated[tuple[Age, Age], AfterValidator(_ordered)]
YearRange = Annotated[tuple[ModelYear, ModelYear], AfterValidator(_ordered)]
_Word = Annotated[Literal["each", "shared"], Tag("single")]
_Spans = Annotated[
    list[str],
    Field(max_length=OLDEST_AGE),
    BeforeValidator(_texts, json_schema_input_type=list[str | int]),
    AfterValidator(_disjoint),
    Tag("list"),
]


def _group_shape(value: Any) -> str:
    return "list" if isinstance(value, list | tuple) else "single"


Groups = Annotated[_Word | _Spans, Discriminator(_group_shape)]
"""Which ages share a parameter: `each`, `shared`, or groups such as `[3, 4-7, 8+]`."""
FleetGroups = Annotated[_Word | _Spans | Annotated[SameAs, Tag("mapping")], Discriminator(_shape)]
_Amount = Annotated[float, Field(ge=0)]
ByAge = Annotated[
    Annotated[_Amount, Tag("single")]
    | Annotated[list[_Amount], Field(max_length=OLDEST_AGE), Tag("list")]
    | Annotated[
        dict[str, _Amount], BeforeValidator(_texts), AfterValidator(_disjoint), Tag("mapping")
    ],
    Discriminator(_shape),
]
"""One number, a list with one per modelled age, or a mapping such as `{3: 0, 4: 0.2, 5+: 1}`."""


class FleetModel(Section):
    """The model of one fleet. Groups of ages are `each`, `shared`, or a list: `[3, 4-7, 8+]`."""

    f_states: Groups | None = None
    """Catch: ages that share an F. An age in no group is not fished.
    Default: each age, the oldest two together."""
    f_sd: FleetGroups | None = None
    """Catch: ages that share the sd of yearly changes in log F. Default: shared."""
    f_correlation: FCorrelation | None = None
    """Catch: how those changes correlate between ages; `parallel` is 0.99. Default: ar1."""
    catchability: FleetGroups | None = None
    """Index: ages that share a catchability. An age in no group has catchability 1, so `[]` makes
    the index absolute. Default: each age, the oldest two together."""
    power: FleetGroups | None = None
    """Index: ages that share an estimated exponent on abundance. Default: proportional."""
    plus_group: bool | None = None
    """Index: whether its oldest age includes all older fish. Default: only if it is the model's
    plus group."""
    measures: Measure | None = None
    """Index without ages: what it is proportional to. Default for the survey file: ssb."""
    sd: FleetGroups | None = None
    """Ages that share the sd of the log observations. Default: shared."""
    correlation: Correlation = "independent"
    """How a year's errors correlate between ages."""
    correlation_steps: FleetGroups | None = None
    """With ar1: ages that share the correlation with the next older age. Default: shared."""
    variance_link: FleetGroups | None = None
    """Ages that share a power relation between variance and prediction. Default: none."""
    weights: Literal["relative", "variance"] | None = None
    """Whether a weight divides the estimated variance or is the variance. Default: relative."""


class CatchScaling(Section):
    """Years in which the true catch is the reported catch times an estimated multiplier."""

    years: YearRange
    """The first and last year."""
    by_year: bool = True
    """Whether each year has its own multiplier."""
    ages: Groups = "shared"
    """Ages that share a multiplier. An age in no group is not scaled."""


class Model(Section):
    """The settings of a model.cfg, by name."""

    ages: AgeRange | None = None
    """The first and last modelled age. Default: those of the catch tables."""
    plus_group: bool = True
    """Whether the last age includes all older fish."""
    fbar: AgeRange | None = None
    """The first and last age in mean F. Default: the ages of the middle half of the catch."""
    recruitment: Recruitment = "random_walk"
    """The mean of log recruitment."""
    recruitment_breaks: Annotated[list[ModelYear], Field(max_length=50)] = []
    """With constant recruitment: the last year of each period but the final one."""
    abundance_sd: Groups | None = None
    """Ages that share the sd of the noise in log N. Default: recruits, and all older ages."""
    catch_scaling: Annotated[list[CatchScaling], Field(max_length=200)] = []
    """Periods of misreported catch."""
    fleets: dict[str, FleetModel] = {}
    """By name: `catch` (or `catch_1`, `catch_2`, ...), a series of the survey file, or a key of
    `tuning`."""

    @model_validator(mode="after")
    def _breaks_need_constant_recruitment(self) -> "Model":
        if self.recruitment_breaks and self.recruitment != "constant":
            raise ValueError("recruitment_breaks needs `recruitment: constant`")
        return self


class Biology(Section):
    """Values for all years, which take the place of a file. Each is one number, a list with one
    per modelled age, or a mapping such as `{3: 0, 4: 0.2, 5+: 1}`."""

    natural_mortality: ByAge | None = None
    """M per year, in place of nm.dat."""
    maturity: ByAge | None = None
    """The share mature, in place of mo.dat."""
    f_before_spawning: ByAge | None = None
    """The share of F before spawning, in place of pf.dat. With neither, it is 0."""
    m_before_spawning: ByAge | None = None
    """The share of M before spawning, in place of pm.dat. With neither, it is 0."""


class Discards(Section):
    """Discards of the early years, rebuilt from the landings."""

    before: ModelYear
    """The first year with observed discards."""
    number_ratio: ByAge | None = None
    """Landed numbers / discarded numbers, by age. Default: their ratio in the later years."""
    weight_ratio: ByAge | None = None
    """Mean weight landed / mean weight discarded, by age. Default: as in the later years."""


class Tuning(Section):
    """A series of this stock, used as an index."""

    series: str | None = None
    """The series. Default: this entry's name. A series with ages is an index at age."""
    measures: Measure | None = None
    """What a series without ages is proportional to. Default: total_biomass for a trawl survey,
    otherwise exploitable_biomass."""
    timing: Annotated[float, Field(ge=0, le=1)] | None = None
    """When it is sampled, as a fraction of the year. Default: the series' own, or else 0.5."""
    years: YearRange | None = None
    """The first and last year to use. Default: all."""
    ages: AgeRange | None = None
    """The first and last age to use. Default: all that are modelled."""
    standard_errors: Literal["ignore", "relative", "known"] = "ignore"
    """Whether the series' standard errors are unused, weight its years, or are its whole error."""


class Units(Section):
    """The units of the files. Biomass is reported in their product."""

    numbers: Literal["individuals", "thousands", "millions"] = "thousands"
    """Of the catch at age."""
    weight: Literal["g", "kg", "t"] = "kg"
    """Of the mean weights."""

    @property
    def biomass(self) -> str:
        """Each step in either unit is a factor of 1,000."""
        numbers = ("individuals", "thousands", "millions").index(self.numbers)
        return ("g", "kg", "t", "kt", "Mt")[numbers + ("g", "kg", "t").index(self.weight)]


def _model_shape(value: Any) -> str:
    if isinstance(value, Download) or (isinstance(value, dict) and {"url", "sha256"} & set(value)):
        return "download"
    return "settings" if isinstance(value, dict | Model) else "path"


class Assessment(Section):
    """The state-space assessment model SAM (Nielsen and Berg 2014)."""

    folder: str | None = None
    """A folder with cn.dat, cw.dat, survey.dat and the other files, as SAM has them."""
    files: dict[
        FileName,
        Annotated[
            list[File],
            Field(min_length=1, max_length=30),
            BeforeValidator(as_list, json_schema_input_type=File | list[File]),
        ],
    ] = {}
    """Single files, by path or `{url, sha256}`. They take the place of the folder's."""
    access: Access | None = None
    """Whether the files may leave in an archive. Default: public."""
    model: (
        Annotated[
            Annotated[str, Tag("path")]
            | Annotated[Download, Tag("download")]
            | Annotated[Model, Tag("settings")],
            Discriminator(_model_shape),
        ]
        | None
    ) = None
    """A model.cfg, or the settings by name. Default: the folder's model.cfg if it has one."""
    biology: Biology = Biology()
    """Natural mortality, maturity and spawning time, where they are the same in all years."""
    discards: Discards | None = None
    """Rebuilds the discards of the years before they were observed."""
    tuning: Annotated[dict[Name, Tuning], Field(max_length=30)] = {}
    """Series of this stock to use as indices, after those of the survey file."""
    units: Units = Units()
    """The units of the files."""
    retro: Annotated[int, Field(ge=0, le=30)] = 5
    """The number of retrospective peels."""
    leave_out: bool = True
    """Whether to refit without each index in turn, where there are at least two."""
    self_test: Annotated[int, Field(ge=0, le=1000)] = 0
    """How many data sets to simulate from the fit and refit."""

    @model_validator(mode="after")
    def _has_catches(self) -> "Assessment":
        if self.folder is None and "cn" not in self.files:
            raise ValueError("give `folder`, or name the catch at age as `files: {cn: ...}`")
        return self


class Sources(Section):
    """All that the fit reads, with the folder resolved into its files."""

    files: dict[FileName, FileSpec]
    model_file: FileSpec | None = None
    model: Model = Model()
    biology: Biology = Biology()
    discards: Discards | None = None
    tuning: dict[str, Tuning] = {}
    trawl_series: list[str] = []
    """The entries of `tuning` that come from a trawl survey."""

    model_config = Section.model_config | {"protected_namespaces": ()}
