"""Stock-recruit curves, fitted by maximum likelihood to the pairs and to resamples of them.

log R is normal with standard deviation sigma around the log of

    segmented       a min(B, b)
    ricker          a B exp(−b B)
    beverton_holt   a B / (1 + b B)

Given b, log a is the mean residual and sigma² the mean squared residual, so only b is searched.
A resample is a row of counts, one for each pair, and all resamples are fitted at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.config.year_span import YearSpan
from stockwright.errors import ModelError
from stockwright.results.assessed_stock import AssessedStock

FEWEST_PAIRS = 5
WEAKEST_DENSITY_DEPENDENCE = 1e-3
"""The least b × (highest SSB). At b = 0 a lightly fished stock would grow without limit."""


@dataclass(frozen=True)
class Curves:
    """One fitted curve for each resample."""

    curve: np.ndarray
    a: np.ndarray
    b: np.ndarray
    sigma: np.ndarray

    def recruits(self, ssb: np.ndarray) -> np.ndarray:
        """Median recruitment. The last axis of `ssb` runs over the resamples, or has length 1."""
        shapes = (
            (self.curve == curve, _shape(curve, ssb, self.b)) for curve in np.unique(self.curve)
        )
        return self.a * sum(np.where(chosen, shape, 0) for chosen, shape in shapes)


def stock_recruit_pairs(stock: AssessedStock, lag: int, ssb_years: YearSpan) -> pd.DataFrame:
    """SSB in year y with recruitment in year y + lag. `used` marks the pairs that are fitted."""
    years = stock.years[: max(len(stock.years) - lag, 0)]
    used = ssb_years.choose(years, ("reference_points", "eqsim", "ssb_years")) if years else []
    if len(used) < FEWEST_PAIRS:
        raise ModelError(
            f"A stock-recruit curve needs at least {FEWEST_PAIRS} pairs, and there are "
            f"{len(used)}. Widen reference_points.eqsim.ssb_years, or give the reference points."
        )
    pairs = pd.DataFrame(
        {
            "year": years,
            "ssb": stock.ssb.loc[years].to_numpy(),
            "recruitment_year": np.add(years, lag),
            "recruitment": stock.recruitment.to_numpy()[lag:],
            "used": np.isin(years, used),
        }
    )
    if (pairs["ssb"] <= 0).any():
        year = pairs.loc[pairs["ssb"] <= 0, "year"].iloc[0]
        raise ModelError(f"SSB is zero in {year}. Check that year's maturity and stock weights.")
    return pairs


def resample(pairs: int, replicates: int, random: np.random.Generator) -> np.ndarray:
    """How often each pair occurs in each bootstrap resample."""
    return random.multinomial(pairs, np.full(pairs, 1 / pairs), size=replicates)


def fit_curve(
    curve: str,
    ssb: np.ndarray,
    recruitment: np.ndarray,
    counts: np.ndarray | None = None,
    breakpoint: float | None = None,
) -> Curves:
    """Fit one curve to each row of `counts`, or once to the pairs as they are."""
    counts = np.ones((1, len(ssb))) if counts is None else counts
    weights = counts / counts.sum(axis=1, keepdims=True)
    log_r = np.log(recruitment)
    if curve == "ricker":
        b = _ricker_slope(ssb, log_r, weights)
    elif curve == "beverton_holt":
        b = _beverton_holt_slope(ssb, log_r, weights)
    elif breakpoint is None:
        b = _breakpoint(ssb, log_r, weights)
    else:
        b = np.full(len(weights), breakpoint)
    log_a, variance = _profile(curve, b, ssb, log_r, weights)
    return Curves(np.full(len(b), curve), np.exp(log_a), b, np.sqrt(variance))


def most_likely(candidates: Sequence[Curves]) -> Curves:
    """For each resample, the candidate of highest likelihood, which is that of lowest sigma."""
    best = np.argmin([each.sigma for each in candidates], axis=0)
    resamples = np.arange(len(best))
    return Curves(
        *(
            np.array([getattr(each, name) for each in candidates])[best, resamples]
            for name in ("curve", "a", "b", "sigma")
        )
    )


def log_likelihood(sigma: float, pairs: int) -> float:
    return -pairs / 2 * (np.log(2 * np.pi * sigma**2) + 1)


def residual_autocorrelation(fits: Curves, ssb: np.ndarray, recruitment: np.ndarray) -> np.ndarray:
    """Each curve's lag-one Pearson correlation of its log residuals against these pairs."""
    predicted = np.maximum(fits.recruits(ssb[:, None]), np.finfo(float).tiny)
    residuals = np.log(recruitment)[:, None] - np.log(predicted)
    earlier, later = (part - part.mean(axis=0) for part in (residuals[:-1], residuals[1:]))
    spread = np.sqrt((earlier**2).sum(axis=0) * (later**2).sum(axis=0))
    return np.clip((earlier * later).sum(axis=0) / np.where(spread > 0, spread, 1), -1, 1)


def _shape(curve: str, ssb: np.ndarray, b: np.ndarray) -> np.ndarray:
    if curve == "segmented":
        return np.minimum(ssb, b)
    return ssb * np.exp(-b * ssb) if curve == "ricker" else ssb / (1 + b * ssb)


def _profile(
    curve: str, b: np.ndarray, ssb: np.ndarray, log_r: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best log a and sigma² of each resample at its b."""
    if curve == "ricker":
        residuals = log_r - np.log(ssb) + b[:, None] * ssb
    else:
        residuals = log_r - np.log(_shape(curve, ssb, b[:, None]))
    log_a = (weights * residuals).sum(axis=1)
    return log_a, (weights * (residuals - log_a[:, None]) ** 2).sum(axis=1)


def _ricker_slope(ssb: np.ndarray, log_r: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """log(R / B) = log a − b B is a straight line."""
    centred = ssb - (weights * ssb).sum(axis=1, keepdims=True)
    variance = (weights * centred**2).sum(axis=1)
    covariance = (weights * centred * (log_r - np.log(ssb))).sum(axis=1)
    varies = variance > (1e-9 * ssb.max()) ** 2
    slope = np.where(varies, -covariance / np.where(varies, variance, 1), 0)
    return np.maximum(slope, WEAKEST_DENSITY_DEPENDENCE / ssb.max())


def _beverton_holt_slope(ssb: np.ndarray, log_r: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A grid over log b, from proportional to constant recruitment, then repeated halving."""

    def best_of(candidates: np.ndarray) -> np.ndarray:
        variances = [
            _profile("beverton_holt", np.exp(log_b), ssb, log_r, weights)[1] for log_b in candidates
        ]
        return np.take_along_axis(candidates, np.argmin(variances, axis=0)[None], axis=0)[0]

    lowest, highest = np.log([WEAKEST_DENSITY_DEPENDENCE / ssb.max(), 1e4 / ssb.min()])
    grid, step = np.linspace(lowest, highest, 25, retstep=True)
    log_b = best_of(np.repeat(grid[:, None], len(weights), axis=1))
    while (step := step / 2) > 1e-6:
        log_b = best_of(np.clip(log_b + np.array([[0], [-step], [step]]), lowest, highest))
    return np.exp(log_b)


def _breakpoint(ssb: np.ndarray, log_r: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The global maximum of the likelihood.

    With the breakpoint between two neighbouring SSBs, log a is the mean of log(R / B) to its left
    and log(a b) the mean of log R to its right. Each interval's best is compared. The likelihood
    is flat beyond a resample's own SSBs, so the breakpoint stays within them.
    """
    order = np.argsort(ssb)
    x, y, w = np.log(ssb[order]), log_r[order] - log_r.mean(), weights[:, order]
    centre = x.mean()
    x = x - centre

    def left(values: np.ndarray | float) -> np.ndarray:
        return np.cumsum(w * values, axis=1)[:, :-1]

    def right(values: np.ndarray | float) -> np.ndarray:
        return np.cumsum((w * values)[:, ::-1], axis=1)[:, ::-1][:, 1:]

    on_left, on_right = left(1), right(1)
    with np.errstate(invalid="ignore", divide="ignore"):
        log_b = np.clip(np.nan_to_num(right(y) / on_right - left(y - x) / on_left), x[:-1], x[1:])
    log_a = left(y - x) + right(y) - on_right * log_b
    squares = left((y - x) ** 2) + right(y**2) - 2 * log_b * right(y) + on_right * log_b**2
    best = np.argmin(squares - log_a**2, axis=1)
    b = np.exp(log_b[np.arange(len(w)), best] + centre)
    present = np.where(weights > 0, ssb, np.nan)
    return np.clip(b, np.nanmin(present, axis=1), np.nanmax(present, axis=1))
