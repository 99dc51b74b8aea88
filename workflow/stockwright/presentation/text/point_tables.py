"""Reference points and the stock's status, as the research document and the advice sheet show."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import pandas as pd

from stockwright.presentation.findings.status import ReferencePoint, status_finding
from stockwright.presentation.text.markdown import Markdown, escape, markdown
from stockwright.presentation.text.numbers import MISSING, amount, ices, is_missing, significant
from stockwright.presentation.text.tables import Table
from stockwright.results import Results
from stockwright.results.findings import Finding
from stockwright.results.labels import POINT_LABELS
from stockwright.results.stock_status import POINTS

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
    if not (read_points(results)["source"] == "eqsim").reindex(POINT_LABELS).any():
        return Markdown()
    if results.json("reference_points/fit.json").get("conventions") == "ices_2022":
        text = "ICES's guidelines of 2022, under which F points are rounded before they are used"
    else:
        text = "ICES's practice of 2016, under which F points are used unrounded"
    return with_subscripts(f"The estimated points follow {text}.")


def _f_style(results: Results) -> Callable[[Any], str]:
    """An F that is a reference point is printed as that point is, and others in ICES rounding."""
    points = read_points(results) if results.has("reference_points") else pd.DataFrame()
    known = [point for name, point in points.iterrows() if name in POINT_LABELS]

    def style(f: Any) -> str:
        same = (p for p in known if p.unit == "per year" and abs(p.value - f) <= 1e-7 * p.value)
        return next(map(point_number, same), ices(f))

    return style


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


def status_table(status: pd.DataFrame, points: pd.DataFrame | None = None) -> Table:
    """F and SSB and their side of each point, from the third last year with an F."""
    recent = status[status["year"] >= status.groupby("quantity")["year"].max().min() - 2]
    years = sorted(recent["year"].unique())
    rows: list[list[str]] = []

    def add(heading: str, cells: Mapping[Any, str]) -> None:
        rows.append([heading, *(cells.get(year, MISSING) for year in years)])

    for quantity, subject, style in (("fbar", "F", ices), ("ssb", "SSB", amount)):
        own = recent[recent["quantity"] == quantity]
        if own.empty:
            continue
        unit = f" ({points.unit['blim']})" if points is not None and quantity == "ssb" else ""
        add(
            markdown("**{}**", subject + unit),
            {r.year: style(r.estimate) for r in own.itertuples()},
        )
        for name in (name for name in POINTS[quantity] if name in set(own["point"])):
            value = "" if points is None else f" ({point_value(points.loc[name])})"
            sides = {row.year: _side(row) for row in own[own["point"] == name].itertuples()}
            add(with_subscripts(f"against {POINT_LABELS[name]}{value}"), sides)
    return Table(["Indicator", *map(str, years)], rows)


def _status_findings(
    step: str, status: pd.DataFrame, points: pd.DataFrame, tables: tuple[str, ...]
) -> Iterator[Finding]:
    for quantity, subject, target, precautionary in (
        ("ssb", "SSB", "msy_btrigger", "bpa"),
        ("fbar", "F", "fmsy", "fpa"),
    ):
        rows = status[status["point"].isin(POINTS[quantity])]
        rows = rows[rows["year"] == rows["year"].max()]
        if rows.empty:
            continue
        # The precautionary point is named only if the MSY point would hide a bad status.
        favourable = dict(zip(rows["point"], rows["favourable"], strict=True))
        if target in favourable and (favourable.get(precautionary) or not favourable[target]):
            rows = rows[rows["point"] != precautionary]
        row = rows.iloc[0]
        # An estimate is given with the course of its series, and a forecast only here.
        verb = "was"
        if row.how == "forecast":
            verb = f"is forecast at {amount(row.estimate)} {points.unit['blim']},"
        against = [
            ReferencePoint(
                POINT_LABELS[name], value, point_value(points.loc[name]), name.endswith("lim")
            )
            for name, value in zip(rows["point"], rows["reference"], strict=True)
        ]
        yield status_finding(
            step,
            quantity,
            f"{subject} in {row.year} {verb}",
            (row.estimate, row.lower, row.upper),
            against,
            is_biomass=quantity == "ssb",
            tables=tables,
        )


def _side(row: Any) -> Markdown:
    side = "above" if row.ratio > 1 else "below" if row.ratio < 1 else "at"
    return markdown("✓ {}" if row.favourable else "**✗ {}**", side + ("" if row.certain else " †"))
