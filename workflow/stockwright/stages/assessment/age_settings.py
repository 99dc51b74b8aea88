"""How the stock file names ages, groups of ages and values by age."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from stockwright.config.base import Section

OLDEST_AGE = 120
LAST_YEAR = 9999

Age = Annotated[int, Field(ge=0, le=OLDEST_AGE)]
ModelYear = Annotated[int, Field(ge=0, le=LAST_YEAR)]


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
