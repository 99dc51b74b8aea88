"""How the stock file writes a covariate."""

import re
from dataclasses import dataclass

LABELS = (
    *("vessel", "gear", "country", "station", "stratum", "area", "subarea", "rectangle"),
    *("month", "quarter"),
)
"""Columns that are factors even where their levels are numbers."""
SPLINE_DF, MOST_DF = 4, 20

_NAME = r"[^(),:*^+]+?"
_NUMBER = rf"(?:log\(\s*(?P<logged>{_NAME})\s*\)|(?P<plain>{_NAME}))"
_FORMS = (
    rf"factor\(\s*(?P<factor>{_NAME})\s*\)",
    rf"(?P<spline>n?s)\(\s*{_NUMBER}\s*(?:,\s*(?:df\s*=\s*)?(?P<df>\d{{1,6}})\s*)?\)",
    rf"{_NUMBER}(?:\s*\^\s*(?P<power>[2-4]))?",
)


@dataclass(frozen=True)
class Term:
    text: str
    column: str
    factor: bool = False
    """Whether it must be a factor. A column of words is one too."""
    log: bool = False
    power: int = 1
    df: int | None = None
    """The degrees of freedom of a spline."""

    @property
    def needs_number(self) -> bool:
        return self.log or self.power > 1 or self.df is not None


def parse_term(text: str) -> Term:
    """Read `z`, `z^2`, `log(depth)`, `factor(year_class)`, `s(depth)` or `s(log(depth), 6)`."""
    text = text.strip()
    match = next(filter(None, (re.fullmatch(form, text) for form in _FORMS)), None)
    if match is None:
        raise ValueError(
            f"'{text}' is not a covariate. Write z, z^2, log(depth), factor(month), s(depth) or "
            '"s(depth, 6)", one to an entry, and in quotes if it has a comma'
        )
    parts = {name: value for name, value in match.groupdict().items() if value}
    column = parts.get("factor") or parts.get("logged") or parts["plain"]
    df = int(parts.get("df", SPLINE_DF)) if "spline" in parts else None
    if df is not None and not 1 <= df <= MOST_DF:
        raise ValueError(f"'{text}': a spline has 1 to {MOST_DF} degrees of freedom")
    if column in ("catch", "density", "cell_area"):
        raise ValueError(f"'{column}' cannot be a covariate")
    is_factor = "factor" in parts or (column == text and column in LABELS)
    return Term(text, column, is_factor, "logged" in parts, int(parts.get("power", 1)), df)
