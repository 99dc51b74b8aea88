"""The documents section: which documents a stock gets, and their front matter."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from stockwright.config.base import Label, Section, Year

Kind = Literal["report", "advice", "annex"]
_ACKNOWLEDGED = "Acknowledged warning:"
KIND_NAMES = {"report": "Research document", "advice": "Advice sheet", "annex": "Stock annex"}


class Author(Section):
    """An author. A plain name will do."""

    name: str
    """The name, as it is printed."""
    affiliation: str | None = None
    """The institute and its address."""


class Acknowledgement(Section):
    """A warning that has been looked into."""

    warning: str = Field(min_length=8, max_length=2000)
    """Some consecutive words of the warning."""
    reason: str = Field(min_length=3, max_length=2000)
    """Why the result holds all the same. The documents print it beside the warning."""
    section: str | None = None
    """Where it arises, such as `logbooks.north`. The default is anywhere."""

    def covers(self, folder: str, message: str) -> bool:
        """Whether it is about this warning of the step in `folder`."""
        place = f"{folder.replace('/', '.')}."
        words, text = (" ".join(each.casefold().split()) for each in (self.warning, message))
        return words in text and (self.section is None or place.startswith(f"{self.section}."))

    def noted(self, message: str) -> str:
        return f"{_ACKNOWLEDGED} {message} Reason given: {self.reason.strip()}"


class AdviceYear(Section):
    """One year's advice and TAC, in the unit of the advice."""

    advice: float | None = Field(default=None, ge=0)
    """The catch that was advised."""
    tac: float | None = Field(default=None, ge=0)
    """The TAC that was agreed."""
    basis: str | None = Field(default=None, max_length=200)
    """The basis of the advice, such as `MSY approach`."""


def _named(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


class Documents(Section):
    """Which documents are made, and their front matter."""

    kinds: list[Kind] = Field(default=["report"], min_length=1)
    """`report` is the research document, `advice` the advice sheet and `annex` the stock annex."""
    species: str | None = None
    """The Latin name, printed in italics with the title."""
    authors: list[
        Annotated[Author, BeforeValidator(_named, json_schema_input_type=str | Author)]
    ] = []
    """Each a name, or `{name, affiliation}`."""
    date: str | None = None
    """The date, printed as it is written here. The default is the day of assembling."""
    number: str | None = None
    """The document's number, such as `NAFO SCR Doc. 26/041`."""
    meeting: str | None = None
    """The meeting or working group that the documents are for."""
    prose: str | None = None
    """The folder of the authors' Markdown files. The default is `prose/<stock>`."""
    stock_code: str | None = None
    """The ICES stock code, such as `pok.27.3a46`. The default is the stock's name."""
    contact: str | None = None
    """The contact person's e-mail address, for Standard Graphs."""
    category: int = Field(default=1, ge=1, le=6)
    """The ICES stock category. Unless it is stated, that of the method that gives the advice. Where
    several methods give advice, it chooses the one; otherwise the lowest category leads."""
    assessment_year: Year | None = None
    """The year in which the assessment is made. The default follows from the data."""
    history: Annotated[dict[Year, AdviceYear], Field(max_length=400)] = {}
    """Earlier advice and TACs by year, for the advice sheet."""
    labels: Annotated[dict[str, Label], Field(max_length=1000)] = {}
    """What the documents call a name that has no `label` of its own, such as a fleet of the
    assessment, a gear or a species code: `{Q3_3_8: the third-quarter survey}`."""
    diagnostics: Literal["html", "all"] = "html"
    """The formats of the research document that hold the diagnostics of the models."""

    acknowledged: Annotated[list[Acknowledgement], Field(max_length=1000)] = []
    """Warnings that have been looked into. They leave the first page and `stockwright check`, and
    are printed with their reasons among the remarks. A failed check cannot be acknowledged."""

    @field_validator("kinds", "authors", mode="before")
    @classmethod
    def _one_or_several(cls, value: object) -> object:
        return [value] if isinstance(value, str | dict) else value

    @field_validator("date", mode="before")
    @classmethod
    def _date_as_text(cls, value: object) -> object:
        return value.isoformat() if isinstance(value, datetime.date) else value
