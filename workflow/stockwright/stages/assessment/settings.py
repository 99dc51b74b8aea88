"""The assessment section: the files of a state-space assessment, its model and its diagnostics."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from stockwright.config.base import Name, Section, as_list
from stockwright.config.files import Access, Download, File, FileSpec
from stockwright.stages.assessment.age_settings import AgeRange, ByAge, ModelYear, YearRange
from stockwright.stages.assessment.model_settings import Measure, Model

FileName = Literal[
    "cn", "cw", "lw", "dw", "sw", "lf", "mo", "nm", "pf", "pm", "survey", "weights",
    "cn_sum", "larvae", "tag", "fixed", "correlations",
]  # fmt: skip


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
    """What a series without ages is proportional to. Default: total_biomass for a trawl survey
    or a spatial model of one, otherwise exploitable_biomass."""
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
    assumed: bool = False
    """Whether nobody has confirmed these yet, as with a saved fit that is given no `units`. The
    documents then say so, and warn if the highest catch is not between 3,000 t and 3 million t."""

    @property
    def biomass(self) -> str:
        """Each step in either unit is a factor of 1,000."""
        numbers = ("individuals", "thousands", "millions").index(self.numbers)
        return ("g", "kg", "t", "kt", "Mt")[numbers + ("g", "kg", "t").index(self.weight)]


class Held(Section):
    """A parameter that is tied to another, or kept within bounds."""

    same_as: str | None = None
    """The name of the parameter that it equals."""
    min: float | None = None
    """Its lower bound."""
    max: float | None = None
    """Its upper bound."""


_Parameter = Annotated[
    Annotated[float, Tag("single")] | Annotated[Held, Tag("mapping")],
    Discriminator(lambda value: "mapping" if isinstance(value, dict | Held) else "single"),
]


def _model_shape(value: Any) -> str:
    if isinstance(value, Download) or (isinstance(value, dict) and {"url", "sha256"} & set(value)):
        return "download"
    return "settings" if isinstance(value, dict | Model) else "path"


class Assessment(Section):
    """The state-space assessment model SAM (Nielsen and Berg 2014)."""

    fit: File | None = None
    """A fit that SAM saved, such as model.RData. Its data, settings, weights and fixed parameters
    are refitted. Beside `folder` or `files`, it is only compared with their fit."""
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
    series: Annotated[list[str], Field(min_length=1, max_length=60)] | None = None
    """The series of the survey file to use, in the model's order: names, or places counted from 1.
    Default: all."""
    parameters: Annotated[dict[str, _Parameter], Field(max_length=1000)] = {}
    """By their names in parameters.csv: a fixed value, `{same_as: name}`, or `{min:, max:}`."""
    nll: float | None = None
    """The negative log-likelihood that SAM reached on these data. A difference is warned of."""
    maximum: Literal["first", "highest"] = "first"
    """Where the likelihood has several maxima, as with heavy tails: the saved fit's or else the
    first one found, or the highest one found."""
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
        if self.folder is not None or "cn" in self.files:
            return self
        if self.fit is None:
            raise ValueError(
                "give `fit` or `folder`, or name the catch at age as `files: {cn: ...}`"
            )
        if self.files or self.series:
            raise ValueError(
                "a saved fit holds its own data, which `files` and `series` cannot change. "
                "`stockwright init --from` writes them as files to edit"
            )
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
    fit: FileSpec | None = None
    """The saved fit: the source of the data if there are no `files`, and otherwise to compare."""
    model_is_named: bool = False
    """Whether `model` takes the place of the saved fit's settings."""
    series: list[str] | None = None
    parameters: dict[str, _Parameter] = {}
    nll: float | None = None
    maximum: Literal["first", "highest"] = "first"
    nll_file: FileSpec | None = None
    """A table that states the `nll`."""
    units_are_assumed: bool = False

    model_config = Section.model_config | {"protected_namespaces": ()}
