"""The document's section on reference points and the stock's status."""

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text import point_tables
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import amount, percent, significant
from stockwright.presentation.text.point_tables import with_subscripts
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results
from stockwright.results.labels import POINT_LABELS
from stockwright.stages.reference_points.settings import ReferencePoints

CURVES = {"segmented": "segmented", "ricker": "Ricker", "beverton_holt": "Beverton–Holt"}
_RANGE_POINTS = {
    **{name: POINT_LABELS[name] for name in ("fmsy", "fmsy_lower", "fmsy_upper")},
    "fmsy_upper_precautionary": "Fmsy upper, precautionary",
    "fp05": POINT_LABELS["fp05"],
}


def content(results: Results, offers: Offers) -> Content:
    settings: ReferencePoints = results.setting(
        "reference_points", "reference_points", ReferencePoints
    )
    points, status = point_tables.read_points(results), point_tables.read_status(results)
    pairs = results.table("reference_points/stock_recruit_pairs.csv")
    fits = results.table("reference_points/stock_recruit_fits.csv")
    given = [label for name, label in POINT_LABELS.items() if points["source"].get(name) == "given"]
    values = {
        "settings": settings,
        "eqsim": settings.simulation,
        "details": results.json("reference_points/fit.json"),
        "fit": results.json("assessment/fit.json"),
        "sources": points["source"].to_dict(),
        "given_points": given,
        "conventions": point_tables.conventions_sentence(results),
        "with_subscripts": with_subscripts,
        "points": point_tables.points_table(points),
        "status": point_tables.status_table(status, points),
        "fitted_years": [] if pairs.empty else pairs.loc[pairs["used"], "year"].tolist(),
        "curves": [CURVES[curve] for curve in fits["curve"]],
        "sigma": fits["sigma"].min(),
        "simulated": [
            f"{POINT_LABELS[name]} at {point_tables.point_number(points.loc[name])}"
            for name in ("fmsy", "fp05", "flim")
            if points["source"].get(name) == "eqsim" and pd.notna(points["value"][name])
        ],
        "fits": _fits_table(fits),
        "runs": _runs_table(points) if settings.simulation else None,
    }
    quotes = {str(name): point_tables.point_number(point) for name, point in points.iterrows()}
    return Content("Reference points", values, quotes)


def _fits_table(fits: pd.DataFrame) -> Table:
    named = fits.assign(curve=[CURVES[curve].replace("seg", "Seg") for curve in fits["curve"]])
    return table_of(
        named,
        {
            "curve": "Curve",
            "a": ("a", significant),
            "b": ("b", amount),
            "sigma": ("σ", 3),
            "log_likelihood": ("Log likelihood", 2),
            "share": ("Share of resamples", percent),
        },
    )


def _runs_table(points: pd.DataFrame) -> Table:
    """The simulated points before any cap, as section G of a stock annex lists them."""
    unit, rows = points.unit["blim"], []
    names = {
        f"{name}_{word}_btrigger": f"{label}, {word} Btrigger"
        for word in ("without", "with")
        for name, label in _RANGE_POINTS.items()
    }
    for name, label in (names | {"fp50": "F with a 50% risk, without error"}).items():
        point = points.loc[name]
        numbers = significant(point.value, 4), significant(point.mc_error, 2)
        medians = amount(point.median_yield), amount(point.median_ssb)
        rows.append([with_subscripts(label), *numbers, *medians])
    header = ["Point", "F", "Monte Carlo error", f"Median yield ({unit})", f"Median SSB ({unit})"]
    return Table(header, rows, "lrrrr")
