"""Reference points and the stock's status, as the research document and the advice sheet show."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from stockwright.presentation.text.markdown import Markdown, escape, markdown
from stockwright.presentation.text.numbers import MISSING, amount, ices, is_missing, significant
from stockwright.presentation.text.tables import Table
from stockwright.presentation.text.wording import position
from stockwright.results import Results
from stockwright.results.labels import POINT_LABELS

_SYMBOL = re.compile(r"\b([BF])(msy|lim|pa|p05|loss|trigger)\b|\b(F|SSB)\((\d{4})\)")


def with_subscripts(text: str) -> Markdown:
    """The text, escaped, with Fmsy, Blim, SSB(2020) and their like set as ICES sets them."""

    def subscript(match: re.Match[str]) -> str:
        index = match[2] or match[4]
        return f"{match[1] or match[3]}~{'MSY' if index == 'msy' else index}~"

    return Markdown(_SYMBOL.sub(subscript, escape(text)))


def read_points(results: Results) -> pd.DataFrame:
    return results.table("reference_points/reference_points.csv", text=["basis"]).set_index("name")


def point_number(point: Any) -> str:
    """The value that the advice uses: as given, as rounded, or else to enough digits to redo it."""
    if is_missing(point.value):
        return MISSING
    if point.unit != "per year":
        return amount(point.value) if point.value >= 1000 else f"{point.value:.6g}"
    if point.source == "given":
        return max(f"{point.value:.12g}", f"{point.value:.2f}", key=len)
    return (
        significant(point.value, 4)
        if is_missing(getattr(point, "unrounded", None))
        else ices(point.value)
    )


def point_value(point: Any, f_style: Callable[[Any], str] | None = None) -> str:
    """With its unit. `f_style` prints an estimated F otherwise than as it is used."""
    if is_missing(point.value):
        return "not determined"
    if point.unit != "per year":
        return f"{point_number(point)}\u00a0{point.unit}"
    return f_style(point.value) if f_style and point.source != "given" else point_number(point)


def conventions_sentence(results: Results) -> Markdown:
    """Results that name no conventions are from when the annex's were the only ones."""
    if results.json("reference_points/fit.json").get("conventions") == "ices_2022":
        text = (
            "ICES's present guidelines (2022): estimated F points are rounded before they are used"
        )
    else:
        text = "the ICES stock annex for North Sea saithe (2016): F points are used unrounded"
    return with_subscripts(f"Points that are not given follow {text}.")


def points_table(points: pd.DataFrame, *, for_sheet: bool = False) -> Table:
    with_errors = points["mc_error"].notna().any() and not for_sheet
    rows = []
    for name, label in POINT_LABELS.items():
        if name in points.index:
            point = points.loc[name]
            value = point_value(point)
            error = [significant(point.mc_error, 2)] if with_errors else []
            rows.append([with_subscripts(label), value, *error, with_subscripts(point.basis)])
    header = ["Point", "Value", *(["Monte Carlo error"] if with_errors else []), "Basis"]
    return Table(header, rows, "lrr" if with_errors else "lr")


def read_status(results: Results) -> pd.DataFrame:
    """The assessment's years, and the forecast's SSB up to the year before the advice year."""
    status = results.table("reference_points/status.csv").assign(how="estimated")
    if not results.has("forecast"):
        return status
    ahead = results.table("forecast/status.csv").assign(how="forecast")
    ahead = ahead[ahead["year"] < results.json("forecast/advice.json")["advice_year"]]
    return status if ahead.empty else pd.concat([status, ahead], ignore_index=True)


def status_table(status: pd.DataFrame) -> Table:
    """F and SSB against each point, from the third last year with an F."""
    recent = status[status["year"] >= status.groupby("quantity")["year"].max().min() - 2]
    years = sorted(recent["year"].unique())
    rows = []
    for point in ("fmsy", "fpa", "flim", "msy_btrigger", "bpa", "blim"):
        own = recent[recent["point"] == point]
        sides = {row.year: _side(row) for row in own.itertuples()}
        if sides:
            quantity = "F" if point.startswith("f") else "SSB"
            label = with_subscripts(f"{quantity} against {POINT_LABELS[point]}")
            rows.append([label, *(sides.get(year, MISSING) for year in years)])
    return Table(["Indicator", *map(str, years)], rows)


def status_sentences(status: pd.DataFrame, points: pd.DataFrame) -> Markdown:
    """The latest F against Fmsy and Flim, and the latest SSB against MSY Btrigger and Blim."""
    sentences = []
    for subject, names in (("F", ("fmsy", "flim")), ("SSB", ("msy_btrigger", "blim"))):
        rows = status[status["point"].isin(names)]
        rows = rows[rows["year"] == rows["year"].max()]
        if rows.empty:
            continue
        first = rows.iloc[0]
        unit = points.unit["blim"]
        estimate = ices(first.estimate) if subject == "F" else f"{amount(first.estimate)} {unit}"
        against = " and ".join(
            f"{_position(row)} {POINT_LABELS[str(row.point)]} "
            f"({point_value(points.loc[row.point])})"
            for row in rows.itertuples()
        )
        sentences.append(f"{subject} in {first.year} is {first.how} at {estimate}, {against}.")
    return with_subscripts(" ".join(sentences))


def _side_of(ratio: float) -> str:
    return "above" if ratio > 1 else "below" if ratio < 1 else "at"


def _side(row: Any) -> Markdown:
    side = _side_of(row.ratio)
    return markdown("{}" if row.favourable else "**{}**", side + ("" if row.certain else " †"))


def _position(row: Any) -> str:
    """A deterministic forecast has no interval. Its point estimate is then all that is known."""
    if is_missing(row.lower):
        return _side_of(row.ratio)
    return position(row.lower, row.upper, row.reference)
