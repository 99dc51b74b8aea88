"""What a reader must be told about a set of reference points."""

from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from stockwright.results.assessed_stock import AssessedStock
from stockwright.results.labels import POINT_LABELS
from stockwright.results.notes import Note
from stockwright.stages.reference_points.points import F_POINTS, Point
from stockwright.stages.reference_points.settings import ORDER, ReferencePoints
from stockwright.stages.reference_points.stock_recruit import WEAKEST_DENSITY_DEPENDENCE, Curves

RECENT_YEARS = 5
"""Estimates of these last years are still revised, as a retrospective analysis shows."""


def check_points(
    points: Mapping[str, Point], stock: AssessedStock, settings: ReferencePoints
) -> Iterator[Note]:
    values = {name: points[name].value for name in POINT_LABELS if name in points}
    if settings.blim is None and settings.fmsy is not None:
        yield Note("warning", "Fmsy is given and Blim is not, so Blim was taken to be Bloss.")
    for low, high in ORDER:
        if np.inf > values.get(low, np.nan) > values.get(high, np.nan):
            yield Note(
                "warning",
                f"{POINT_LABELS[low]} ({values[low]:.6g}) is above {POINT_LABELS[high]} "
                f"({values[high]:.6g}). The reference points do not agree with each other.",
            )
    ssb = stock.ssb
    for name in ("blim", "bpa", "msy_btrigger"):
        if points[name].source == "given" and not ssb.min() / 30 < values[name] < ssb.max() * 30:
            yield Note(
                "warning",
                f"The given {POINT_LABELS[name]} ({values[name]:,.12g}) is far from any estimated "
                f"SSB ({ssb.min():,.0f} to {ssb.max():,.0f} {stock.biomass_unit}). Check its unit.",
            )
    if np.isnan(values.get("fp05", 0)):
        yield Note(
            "warning",
            "Even without fishing, the long-term probability of SSB below Blim is 5% or more, so "
            "no F is precautionary. Check Blim and the years of the stock-recruit fit.",
        )
    if beyond := [POINT_LABELS[name] for name, value in values.items() if np.isinf(value)]:
        yield Note(
            "warning",
            f"Above the highest F simulated, and so not determined: {', '.join(beyond)}. "
            "Set a higher reference_points.eqsim.f_max.",
        )
    elif unknown := [POINT_LABELS[name] for name, value in values.items() if np.isnan(value)]:
        yield Note("warning", f"Not determined by the simulation: {', '.join(unknown)}.")


def check_bloss(stock: AssessedStock, settings: ReferencePoints) -> Iterator[Note]:
    """Bloss is found anew in every run, so a stock can never be below it."""
    year = stock.ssb.idxmin()
    if settings.blim in (None, "bloss") and year in stock.years[-RECENT_YEARS:]:
        yield Note(
            "warning",
            f"Blim is the lowest estimated SSB, which is that of {year}, within the last "
            f"{RECENT_YEARS} years. It follows a falling stock down, with every point that is "
            "derived from it, and the stock is then never below Blim. Give reference_points.blim "
            "as a biomass.",
        )


def check_settings(reference_points: ReferencePoints) -> Iterator[Note]:
    """For `stockwright check`. A stock file that passed `--strict` before the choice still does."""
    return check_conventions(reference_points, unchosen="info")


def check_conventions(
    settings: ReferencePoints, unchosen: Literal["info", "warning"] = "warning"
) -> Iterator[Note]:
    given = [isinstance(getattr(settings, name), float) for name in F_POINTS]
    lacks_fpa = settings.simulation is None and settings.flim is not None and settings.fpa is None
    if settings.conventions is None and (lacks_fpa or (settings.simulation and not all(given))):
        yield Note(
            unchosen,
            "The F reference points follow the stock annex of 2016. Under ICES's present "
            "guidelines Fpa is Fp05, Flim comes from a segmented regression with its breakpoint at "
            "Blim, and F points are rounded. Set reference_points.conventions to ices_2022 to "
            "follow them, or to annex_2016 to keep these numbers.",
        )
    if not settings.follows_annex and lacks_fpa:
        yield Note(
            "warning",
            "There is no Fpa, because it is Fp05, which needs the simulation. Give "
            "reference_points.fpa, or add `eqsim: {}`.",
        )


def check_grid(points: Mapping[str, Point], f_step: float) -> Iterator[Note]:
    if points["fmsy_without_btrigger"].value < 6 * f_step:
        yield Note(
            "warning",
            "Fmsy lies within the first six steps of F, too few to trace the yield curve. "
            "Lower reference_points.eqsim.f_step.",
        )


def check_breakpoint(breakpoint: float, pairs: pd.DataFrame, is_blim: bool) -> Iterator[Note]:
    ssb = pairs.loc[pairs["used"], "ssb"]
    for end, value in (("lowest", ssb.min()), ("highest", ssb.max())):
        if np.isclose(breakpoint, value):
            yield Note(
                "warning" if is_blim or end == "highest" else "info",
                f"The data do not locate the breakpoint of the segmented regression: it lies at "
                f"the {end} SSB that was fitted.",
            )


def check_resamples(curves: Curves, pairs: pd.DataFrame) -> Iterator[Note]:
    least = WEAKEST_DENSITY_DEPENDENCE / pairs.loc[pairs["used"], "ssb"].max()
    straight = np.mean((curves.curve != "segmented") & (curves.b < 1.01 * least))
    if straight > 0:
        yield Note(
            "warning" if straight > 0.05 else "info",
            f"In {straight:.1%} of the resamples recruitment rises in proportion to SSB, without "
            "levelling off, so their long-term yield and SSB are far beyond the data.",
        )
