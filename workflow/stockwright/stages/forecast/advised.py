"""The advised catch and F as they are printed, wherever that is."""

import math
from typing import Any

import numpy as np
import pandas as pd

from stockwright.presentation.text.numbers import amount, is_missing, number, significant
from stockwright.presentation.text.point_tables import _f_style, read_points
from stockwright.results import Results
from stockwright.results.index_table import Z_95

_ACCEPTED_RISK = 0.05
"""ICES calls fishing precautionary up to this probability of SSB below Blim."""
_DECIMALS_OF_A_TONNE = {"kt": 3, "Mlb": 3}


def _to_the_tonne(value: Any, unit: str) -> str:
    """In whatever unit, since three figures of kt could allow hundreds of tonnes too much."""
    if is_missing(value) or value <= 0:
        return amount(value if is_missing(value) else round(value, 6))
    return number(value, max(_DECIMALS_OF_A_TONNE.get(unit, 0), 2 - math.floor(math.log10(value))))


def _advised_f(results: Results, advice: dict[str, Any]) -> str:
    """A reduced F keeps the digits of an Fmsy that is used unrounded."""
    fmsy = read_points(results).loc["fmsy"]
    unrounded = fmsy.source != "given" and is_missing(fmsy.get("unrounded"))
    if unrounded and advice["case"] == "reduced":
        return significant(advice["f"], 4)
    return _f_style(results)(advice["f"])


def _monte_carlo_error(summary: pd.DataFrame, forecast: dict[str, Any]) -> float | None:
    """Roughly, the standard deviation of the advised catch over seeds.

    The median of n lognormal values has a relative error of σ √(π / 2n). The catch has that of
    its own median, and that of the median F by which the replicates are scaled. A catch that
    leaves Blim has instead, tonne for tonne, the error of the next year's SSB. A mean has about
    σ / √n.
    """
    rows = summary[(summary["scenario"] == "msy_approach") & summary["lower"].gt(0)]
    sigma = np.log(rows["upper"] / rows["lower"]).set_axis(
        pd.MultiIndex.from_frame(rows[["quantity", "year"]])
    )
    advice, year = forecast["advice"], forecast["advice_year"]
    if not advice or ("catch", year) not in sigma.index:
        return None
    if advice["case"] == "rebuild":
        spread = advice["ssb_next"] * sigma["ssb", year + 1]
    else:
        spread = advice["catch"] * math.hypot(sigma["catch", year], sigma["fbar", year])
    inefficiency = 1 if forecast.get("estimate") == "mean" else math.pi / 2
    return spread / (2 * Z_95) * math.sqrt(inefficiency / forecast["replicates"])
