"""The category3 section."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Discriminator, Field, Tag, model_validator

from stockwright.config.base import Fraction, Positive, Section, Year
from stockwright.config.tables import TableSpec
from stockwright.config.year_span import Years

Amount = Annotated[float, Field(ge=0)]


def _value_or_block(value: Any) -> str:
    return "block" if isinstance(value, dict | Section) else "value"


Value = TypeVar("Value")
Block = TypeVar("Block")
Either = Annotated[
    Annotated[Value, Tag("value")] | Annotated[Block, Tag("block")], Discriminator(_value_or_block)
]
"""A mistake is then reported for the form that was meant, and not for both."""


class PreviousAdvice(Section):
    """The catch that the rule starts from, if it is not one number."""

    mean_catch_of_last: Annotated[int, Field(ge=1, le=50)] | None = None
    """The number of years whose mean catch stands in for the advice."""
    landings: Amount | None = None
    """The landings that the previous advice implied."""
    discards: Amount | None = None
    """The discards that it implied."""

    @model_validator(mode="after")
    def _is_one_way(self) -> Self:
        parts = (self.landings, self.discards)
        if parts.count(None) != (2 if self.mean_catch_of_last else 0):
            raise ValueError("give either mean_catch_of_last, or both landings and discards")
        return self


class FirstCapture(Section):
    """The years that the length at first capture is found from."""

    pool: Years | None = None
    """Years whose lengths are added up first."""
    average: Years | None = None
    """Years whose own lengths at first capture are averaged."""
    yearly: bool = False
    """Whether each year has its own."""

    @model_validator(mode="after")
    def _is_one_way(self) -> Self:
        if sum(map(bool, (self.pool, self.average, self.yearly))) != 1:
            raise ValueError("give one of pool, average and `yearly: true`")
        return self


class ReferenceLength(Section):
    """The mean length that is expected at F = M."""

    l_infinity: Positive
    """The asymptotic length of von Bertalanffy's growth curve."""
    first_capture: Positive | None = None
    """The length at first capture when the rule was first used. The default is today's."""
    m_over_k: Annotated[float, Field(gt=0, le=10)] = 1.5
    """Natural mortality over the growth rate k."""


class DiscardRate(Section):
    """A discard rate from the table of catches."""

    mean_of: Years
    """The years whose rates are averaged."""


class GivenComponents(Section):
    """Components that are given as numbers, in place of those from the data."""

    index_recent: Amount | None = None
    """The mean index of the last two years."""
    index_before: Positive | None = None
    """The mean index of the three years before those."""
    r: Amount | None = None
    """Their ratio."""
    mean_length: Positive | None = None
    """The last year's mean length."""
    f: Positive | None = None
    """Its ratio to the reference length."""
    index: Amount | None = None
    """The latest index, I."""
    index_loss: Positive | None = None
    """The lowest index."""
    index_trigger: Positive | None = None
    """The index below which the advice is reduced."""
    b: Fraction | None = None
    """The biomass safeguard."""
    target_harvest_rate: Positive | None = None
    """The catch for each unit of the index, after any `target_multiplier`."""


class Category3(Section):
    """Advice from an index of biomass, for a stock with no accepted model."""

    rule: Literal["rfb", "chr", "rb"]
    """`rfb` and `chr` use the lengths of the catch too, and `rb` the index alone."""
    title: Annotated[str, Field(max_length=200)] | None = None
    """A name for this application of the rule, which the documents print."""
    index: Either[str, TableSpec] | None = None
    """Any series of this stock, such as `total`, or a table with year and index."""
    catch: TableSpec | None = None
    """A table with year, and catch or both landings and discards. The default is the total of the
    catches section."""
    lengths: TableSpec | None = None
    """The catch at length: year, length and numbers, and perhaps a `category` to add up over.
    Every length in this section is in that table's unit."""
    unit: Literal["t", "kg", "kt", "lb", "klb", "Mlb"] = "t"
    """The unit of the advice, of every weight that is written in this section, and of a `catch`
    table that states none."""
    previous_advice: Either[Positive, PreviousAdvice]
    """The last advised catch; `{mean_catch_of_last: 3}` if there is none, or if catches have been
    far from it; or `{landings, discards}`."""
    last_year: Year | None = None
    """The last year of data to use."""
    without: list[Year] = Field(default=[], alias="except")
    """Years whose index and lengths are left out."""
    advice_year: Year | None = None
    """The first year of the advice. The default is the second after the data, or the first after
    an index that is one year ahead of the catches."""
    valid_years: Annotated[int, Field(ge=1, le=10)] | None = None
    """How many years the advice holds for. The default is 1 for chr, and otherwise 2."""
    growth_k: Positive | None = None
    """Von Bertalanffy's k, per year, which sets the multiplier of rfb."""
    multiplier: Annotated[float, Field(gt=0, le=5)] | None = None
    """m. The default is 0.5; for rfb, 0.95 if k is below 0.2, and 0.90 if it is below 0.32."""
    index_years: Annotated[int, Field(ge=1, le=10)] = 1
    """The number of last years whose mean is the latest index, I."""
    loss_year: Year | None = None
    """The year of the lowest index when the rule was first used. The default is today's lowest."""
    loss_quantile: Annotated[float, Field(gt=0, lt=1)] | None = None
    """A quantile of the index, to use in place of its lowest value."""
    trigger_factor: Positive = 1.4
    """The index trigger over the lowest index."""
    first_capture: Either[Positive, FirstCapture] | None = None
    """The length at first capture, or how to find it. The default pools the last five years."""
    length_class: Positive | None = None
    """A coarser width of the length classes, to which lengths are rounded down."""
    above_first_capture: bool = False
    """Whether the mean length leaves out the class of first capture itself."""
    reference_length: Either[Positive, ReferenceLength] | None = None
    """The mean length to aim at, or what it follows from."""
    target_years: Years | None = None
    """For chr: the years whose mean harvest rate is the target. The default is those whose mean
    length is at least the reference length."""
    target_multiplier: Positive = 1
    """For chr: a factor on that mean."""
    cap: tuple[Fraction, Annotated[float, Field(ge=1)]] | Literal[False] = (0.7, 1.2)
    """The least and the most advice, as multiples of the previous, unless the index is below its
    trigger. `false` for no cap."""
    discard_rate: Either[Annotated[float, Field(ge=0, lt=1)], DiscardRate] | None = None
    """The share of the catch that is discarded, or `{mean_of: [2012, 2023]}`."""
    discard_survival: Fraction = 0
    """The share of the discards that survives. The rule then works in dead catch."""
    given: GivenComponents = GivenComponents()
    """Any other component as a number, such as `{f: 0.93, index_trigger: 0.41}`."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.loss_year and self.loss_quantile:
            raise ValueError("give loss_year or loss_quantile, not both")
        if self.discard_survival and self.discard_rate is None:
            raise ValueError("discard_survival needs a discard_rate")
        if self.rule == "rfb" and self.multiplier is None:
            if self.growth_k is None:
                raise ValueError("the rfb rule needs growth_k, or its own multiplier")
            if self.growth_k >= 0.32:
                raise ValueError(
                    f"the rfb rule has no multiplier for a growth_k of {self.growth_k:g}. From "
                    "0.32 to 0.45 ICES uses `rule: chr`"
                )
        return self
