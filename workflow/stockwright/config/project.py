"""config/config.yaml: which stocks a project runs."""

from typing import Literal

from pydantic import Field, field_validator

from stockwright.config.base import Name, Section


class Project(Section):
    """The settings of a run."""

    stocks: list[Name] = Field(min_length=1)
    """The stocks to run, each described in `config/stocks/<stock>.yaml`."""
    formats: list[Literal["html", "pdf", "docx"]] = Field(default=["html"], min_length=1)
    """The formats of the documents."""
    seed: int = Field(default=1, ge=0)
    """Every random draw follows from this number and the name of its step."""

    @field_validator("stocks", "formats", mode="before")
    @classmethod
    def _one_or_several(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value
