"""The table of reference points: biomass points, then F points from three runs of EqSim.

    Bpa = Blim exp(1.645 sigma_ssb)        MSY Btrigger = Bpa
    Flim = the F with P(SSB ≤ Blim) = 50%, without advice error or Btrigger
    Fmsy and its range: with advice error, without Btrigger
    Fp05 = the F with P(SSB ≤ Blim) = 5%, with advice error and Btrigger. It caps Fmsy and the
        upper end of the range.

Under ICES's present guidelines Fpa = Fp05, Flim's run has a segmented regression with its
breakpoint at Blim, and the F points are rounded. In the stock annex for North Sea saithe (2016,
section G), Fpa = Flim exp(−1.645 sigma_f).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockwright.results.assessed_stock import AssessedStock
from stockwright.results.ices_rounding import ices_rounded
from stockwright.stages.reference_points.equilibrium import RESAMPLES, Equilibrium
from stockwright.stages.reference_points.settings import EqSim, ReferencePoints

NORMAL_95 = 1.645
F_POINTS = ("flim", "fpa", "fmsy", "fmsy_lower", "fmsy_upper")
"""Those that a stock file can give."""
HEADLINE = (
    *("msy_btrigger", "fmsy", "fmsy_lower", "fmsy_upper", "blim", "bpa", "flim", "fpa", "fp05"),
    *("msy", "ssb_msy", "bloss"),
)


@dataclass(frozen=True)
class Point:
    values: np.ndarray
    """The value; if simulated, followed by its value in each resample of the replicates."""
    basis: str
    source: str = "eqsim"
    """`given`, `assessment`, `derived` or `eqsim`."""
    is_f: bool = True
    run: str | None = None
    """The run whose yield and SSB at this F are reported."""
    unrounded: float = np.nan
    """What the value was, if it has been rounded."""

    @property
    def value(self) -> float:
        return float(self.values[0])

    @property
    def mc_error(self) -> float:
        """The standard deviation over resamples, unless a twentieth of them are off the grid."""
        resampled = self.values[1:][np.isfinite(self.values[1:])]
        if not np.isfinite(self.value) or len(resampled) < 0.95 * RESAMPLES:
            return np.nan
        return float(resampled.std(ddof=1))


def biomass_points(
    stock: AssessedStock, settings: ReferencePoints, breakpoint: float | None
) -> dict[str, Point]:
    def biomass(value: float, basis: str, source: str) -> Point:
        return Point(np.array([value]), basis, source, is_f=False)

    lowest = f"the lowest estimated SSB ({stock.ssb.idxmin()})"
    bloss = biomass(stock.ssb.min(), f"T{lowest[1:]}", "assessment")
    if settings.blim == "breakpoint" and breakpoint is not None:
        blim = biomass(breakpoint, "The breakpoint of the segmented regression", "assessment")
    else:
        blim = biomass(bloss.value, f"Bloss, {lowest}", "assessment")
    blim = _given(settings, "blim") or blim
    bpa = _given(settings, "bpa") or biomass(
        blim.value * np.exp(NORMAL_95 * settings.sigma_ssb),
        f"Blim × exp(1.645 × {settings.sigma_ssb:g})",
        "derived",
    )
    trigger = _given(settings, "msy_btrigger") or biomass(bpa.value, "Bpa", "derived")
    return {"bloss": bloss, "blim": blim, "bpa": bpa, "msy_btrigger": trigger}


def given_f_points(settings: ReferencePoints) -> dict[str, Point]:
    """The F points that need no simulation."""
    points = {name: point for name in F_POINTS if (point := _given(settings, name))}
    if "flim" in points and settings.fpa is None and settings.follows_annex:
        points["fpa"] = _fpa(points["flim"], settings)
    return points


def simulated_f_points(
    runs: Mapping[str, Equilibrium], settings: ReferencePoints, eqsim: EqSim
) -> dict[str, Point]:
    """Every F point. One that is given takes the place of its simulated counterpart."""
    given = given_f_points(settings)
    plain = runs["without_btrigger"]
    fp50 = Point(
        runs["no_error"].f_at_risk(0.5),
        "The F with a 50% probability of SSB below Blim, without advice error"
        + ("" if settings.follows_annex else ", on a segmented regression with its break at Blim"),
        run="no_error",
    )
    fp05 = Point(
        runs["with_btrigger"].f_at_risk(0.05),
        "The F with a 5% probability of SSB below Blim, with advice error and MSY Btrigger",
        run="with_btrigger",
    )
    flim = given.get("flim", fp50)
    if settings.fpa_is_fp05:
        fpa = Point(fp05.values, "Fp05", run=fp05.run)
    else:
        fpa = given.get("fpa") or _fpa(flim, settings)

    points = {"flim": flim, "fpa": fpa, "fp05": fp05, "fp50": fp50}
    for run in ("without_btrigger", "with_btrigger"):
        points |= _range_of_run(runs[run], run, fpa, eqsim.maximise)

    caps = {"Fp05": fp05} | ({"Fpa": fpa} if eqsim.cap_at_fpa else {})
    best = points["fmsy_without_btrigger"]
    points["fmsy"] = _capped(best, caps, plain)
    points["fmsy_upper"] = _capped(points["fmsy_upper_without_btrigger"], caps, plain)
    points["fmsy_lower"] = _lower_end(points["fmsy"], best, points, plain)
    points["msy"] = Point(
        plain.yield_at(best.values),
        f"The highest median {eqsim.maximise}, without MSY Btrigger",
        is_f=False,
    )
    points["ssb_msy"] = Point(plain.ssb_at(best.values), "The median SSB at MSY", is_f=False)
    if not settings.follows_annex:
        points |= {name: _rounded(points[name]) for name in HEADLINE if name.startswith("f")}
    return points | given


def points_table(
    points: Mapping[str, Point], runs: Mapping[str, Equilibrium], biomass_unit: str
) -> pd.DataFrame:
    """One row for each point, with the long-term median yield and SSB at each F."""
    rows = []
    for name in dict.fromkeys([*(name for name in HEADLINE if name in points), *points]):
        point = points[name]
        run = (point.run or "without_btrigger") if point.is_f and runs else None
        at = np.full(RESAMPLES + 1, point.value)
        rows.append(
            {
                "name": name,
                "value": point.value if np.isfinite(point.value) else np.nan,
                "mc_error": point.mc_error,
                "unit": "per year" if point.is_f else biomass_unit,
                "source": point.source,
                "basis": point.basis,
                "run": run,
                "median_yield": runs[run].yield_at(at)[0] if run else np.nan,
                "median_ssb": runs[run].ssb_at(at)[0] if run else np.nan,
                "unrounded": point.unrounded,
            }
        )
    return pd.DataFrame(rows)


def _rounded(point: Point) -> Point:
    """The resamples stay as they are, so the Monte Carlo error is that of the unrounded value."""
    if not np.isfinite(point.value):
        return point
    values = np.r_[float(ices_rounded(point.value)), point.values[1:]]
    return replace(point, values=values, unrounded=point.value)


def _given(settings: ReferencePoints, name: str) -> Point | None:
    value = getattr(settings, name)
    if not isinstance(value, float):
        return None
    return Point(np.array([value]), settings.source or "Given", "given", name.startswith("f"))


def _fpa(flim: Point, settings: ReferencePoints) -> Point:
    values = flim.values * np.exp(-NORMAL_95 * settings.sigma_f)
    # Below a Flim that is off the grid, Fpa is unknown, not off the grid.
    values = np.where(np.isfinite(values), values, np.nan)
    return Point(values, f"Flim × exp(−1.645 × {settings.sigma_f:g})", "derived")


def _range_of_run(curves: Equilibrium, run: str, fpa: Point, maximise: str) -> dict[str, Point]:
    lower, upper = curves.fmsy_range
    fp05 = curves.f_at_risk(0.05)
    precautionary = np.minimum(np.minimum(upper, fp05), fpa.values)
    points = {
        "fmsy": (curves.fmsy, f"The F with the highest median {maximise}"),
        "fmsy_lower": (lower, "The lowest F with 95% of the highest yield"),
        "fmsy_upper": (upper, "The highest F with 95% of the highest yield"),
        "fp05": (fp05, "The F with a 5% probability of SSB below Blim"),
        "fmsy_upper_precautionary": (precautionary, "The least of the upper end, Fp05 and Fpa"),
    }
    return {f"{name}_{run}": Point(*point, run=run) for name, point in points.items()}


def _capped(point: Point, caps: Mapping[str, Point], curves: Equilibrium) -> Point:
    values, basis = point.values, point.basis
    for name, cap in caps.items():
        if cap.value < values[0]:
            basis = f"{name}, which is below t{point.basis[1:]}"
        values = np.minimum(values, cap.values)
    return Point(np.where(values > curves.f[-1], np.inf, values), basis)


def _lower_end(
    fmsy: Point, uncapped: Point, points: Mapping[str, Point], curves: Equilibrium
) -> Point:
    """Under a cap, the range is that of 95% of the yield at the capped Fmsy."""
    usual = points["fmsy_lower_without_btrigger"]
    capped = ~(fmsy.values >= uncapped.values)
    lower, _ = curves.within(0.95 * curves.yield_at(fmsy.values))
    basis = "The lowest F with 95% of the yield at the capped Fmsy" if capped[0] else usual.basis
    return Point(np.where(capped, lower, usual.values), basis)
