"""How the stock file names the species and length groups of sampled fish."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from stockwright.config.base import as_list


def _ascending(groups: float | list[float]) -> float | list[float]:
    if isinstance(groups, list) and any(upper <= lower for lower, upper in pairwise(groups)):
        raise ValueError("the lower limits of the length groups must increase")
    return groups


Codes = Annotated[
    list[str],
    Field(min_length=1, max_length=10_000),
    BeforeValidator(as_list, json_schema_input_type=str | int | list[str | int]),
]
"""One code or a list of them."""

LengthGroups = Annotated[
    Annotated[float, Field(ge=0.01)]
    | Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=1, max_length=500)],
    AfterValidator(_ascending),
]
"""A width in cm, or the lower limit of each group."""
