"""The model that joins series (Hvingel et al. 2000; Hammeken Arboe and Siegstad 2012).

    ln index(p, i) ~ Normal(ln v(p) + ln Y(i), (cv(p, i)² + τ(p)²) / a(p))

Y is the biomass in year i, v the catchability of series p, cv the error of its year by itself, a
its share of the area, and τ² its optional extra variance. Y is 1 in the base year, which fixes the
scale. The other ln Y and ln v have Normal(0, 100²) priors, and an estimated τ a half-normal prior
with scale 0.5.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stockwright.errors import InputError, ModelError, year_runs
from stockwright.results.index_series import IndexSeries
from stockwright.results.notes import Note
from stockwright.stages.combine.settings import Combine

PRIOR_SD = 100.0
EXTRA_SD_PRIOR = 0.5


@dataclass(frozen=True)
class Model:
    """The coefficients are ln Y of every year but the base year, then ln v of every series."""

    data: pd.DataFrame
    """series, year, index, se_log, weight, and `variance`: cv² and any given extra variance."""
    series: list[str]
    years: np.ndarray
    base_year: int
    estimated: list[str]

    @cached_property
    def design(self) -> np.ndarray:
        years = self.data["year"].to_numpy()[:, None] == self.years[self.years != self.base_year]
        return np.hstack([years, self._of(self.series)]).astype(float)

    def _of(self, names: list[str]) -> np.ndarray:
        return self.data["series"].to_numpy(object)[:, None] == np.array(names, dtype=object)

    @cached_property
    def log_means(self) -> np.ndarray:
        """Each series is centred, so that its unit cannot matter to the priors."""
        return (
            np.log(self.data["index"]).groupby(self.data["series"]).mean()[self.series].to_numpy()
        )

    @cached_property
    def response(self) -> np.ndarray:
        return np.log(self.data["index"].to_numpy()) - self._of(self.series) @ self.log_means

    @cached_property
    def _variance_parts(self) -> tuple[np.ndarray, np.ndarray]:
        weight = self.data["weight"].to_numpy()
        return self.data["variance"].to_numpy() / weight, self._of(self.estimated) / weight[:, None]

    def variance(self, extra_sd: np.ndarray) -> np.ndarray:
        known, per_extra = self._variance_parts
        return known + per_extra @ extra_sd**2

    def conditional(self, extra_sd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Given τ, the posterior is normal. Its mean, and R such that R R' is its covariance."""
        from scipy.linalg import lapack

        weighted = self.design.T / self.variance(extra_sd)
        precision = weighted @ self.design
        precision[np.diag_indices_from(precision)] += PRIOR_SD**-2
        root = lapack.dtrtri(lapack.dpotrf(precision)[0])[0]
        return root @ (root.T @ (weighted @ self.response)), root

    def log_posterior(self, coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        """Of the coefficients when the variances are known, and its gradient."""
        residuals = self.response - self.design @ coefficients
        scaled, prior = residuals / self._variance_parts[0], coefficients / PRIOR_SD**2
        return -(residuals @ scaled + coefficients @ prior) / 2, scaled @ self.design - prior

    def log_marginal(self, extra_sd: np.ndarray) -> tuple[float, np.ndarray]:
        """Of τ, with the coefficients integrated out, and its gradient. τ's sign has no meaning.

        Sampled together, τ and the years that a series dominates form a funnel that traps chains.
        """
        series, year = self._places
        variance, y = self.variance(extra_sd), self.response
        table = np.zeros((len(self.series), len(self.years)))
        table[series, year] = 1 / variance
        # The years' precision is diagonal, so only a matrix the size of the series is inverted.
        of_years = table.sum(axis=0) + PRIOR_SD**-2
        free = self.years != self.base_year
        shares = table * (free / of_years)
        of_series = np.diag(table.sum(axis=1) + PRIOR_SD**-2) - shares @ table.T
        covariance = np.linalg.inv(of_series)
        by_year = np.bincount(year, y / variance)
        v = covariance @ (np.bincount(series, y / variance) - shares @ by_year)
        log_index = by_year * free / of_years - v @ shares
        squares = (y - v[series] - log_index[year]) ** 2
        spread = covariance @ shares
        own = free / of_years + (shares * spread).sum(axis=0)
        fitted_variance = own[year] + covariance[series, series] - 2 * spread[series, year]

        value = np.log(of_years[free]).sum() + np.linalg.slogdet(of_series)[1]
        value += (np.log(variance) + squares / variance).sum()
        value += (v @ v + log_index @ log_index) / PRIOR_SD**2
        value += extra_sd @ extra_sd / EXTRA_SD_PRIOR**2
        slopes = (squares + fitted_variance - variance) / variance**2
        return -value / 2, extra_sd * (slopes @ self._variance_parts[1] - EXTRA_SD_PRIOR**-2)

    @cached_property
    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        return self._of(self.series).argmax(axis=1), self.years.searchsorted(self.data["year"])


def build_model(
    tables: Mapping[str, IndexSeries | pd.DataFrame],
    weights: Mapping[str, float],
    settings: Combine,
) -> tuple[Model, list[Note]]:
    """`tables` holds each series, or its rows of an index table."""
    given = settings.extra_variance if isinstance(settings.extra_variance, dict) else {}
    parts: list[pd.DataFrame] = []
    notes: list[Note] = []
    # In the order of their names, so that the order in the stock file does not change the draws.
    for name in sorted(weights):
        rows = _usable(name, IndexSeries.of(tables[name]).up_to_scale(), notes)
        variance = rows["se_log"] ** 2 + given.get(name, 0)
        if not (variance > 0).all():
            raise InputError(
                f"the series {name} has a standard error of zero in "
                f"{_listed(rows.loc[variance <= 0, 'year'])}, which would give it infinite weight. "
                "Use errors about the series' mean, or give it an `extra_variance`."
            )
        parts.append(rows.assign(series=name, weight=weights[name], variance=variance))
    data = pd.concat(parts, ignore_index=True)
    _check_linked(data)
    years = np.sort(data["year"].unique())
    if len(years) < 2:
        raise ModelError(f"the series have {years[0]} only, and an index needs two years.")
    base_year = settings.base_year or int(years[0])
    if base_year not in years:
        raise InputError(f"base_year: no series has {base_year}. The years are {_listed(years)}.")
    shared = data.loc[data.duplicated("year", keep=False), "series"].value_counts()
    for name in sorted(shared.index[shared == 1]):
        message = (
            f"The series {name} shares only one year with the others, so its level rests on that "
            "year alone, and a conflict could not be seen."
        )
        notes.append(Note("warning", message))
    if settings.estimated and len(data) < len(years) + len(weights):
        raise ModelError(
            "extra_variance cannot be estimated, as the series overlap too little to disagree. "
            f"Give it instead, as in `extra_variance: {{{settings.estimated[0]}: 0.04}}`."
        )
    return Model(data, sorted(weights), years, base_year, sorted(settings.estimated)), notes


def _usable(name: str, table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    if table["year"].duplicated().any():
        raise InputError(
            f"the series {name} has several rows for one year, as a series at age does. "
            "Only series with one value a year can be combined."
        )
    rows = table[["year", "index", "se_log"]].sort_values("year")
    usable = (rows["index"] > 0) & np.isfinite(rows["index"]) & np.isfinite(rows["se_log"])
    if not usable.any():
        raise InputError(f"the series {name} has no year with a positive index and an error.")
    if not usable.all():
        message = (
            f"Left out of the combination: {_listed(rows.loc[~usable, 'year'])} of {name}, for "
            "lack of a positive index or a standard error."
        )
        notes.append(Note("warning", message))
    return rows[usable]


def _check_linked(data: pd.DataFrame) -> None:
    """Every series must reach every other through years in common."""
    sets: list[tuple[set[int], list[str]]] = []
    for name, own in data.groupby("series")["year"]:
        years, names = set(own), [str(name)]
        for other in [each for each in sets if each[0] & years]:
            sets.remove(other)
            years, names = years | other[0], other[1] + names
        sets.append((years, names))
    if len(sets) > 1:
        described = "; ".join(f"{', '.join(names)} ({_listed(years)})" for years, names in sets)
        raise ModelError(
            f"these series share no year with the rest, so their scales cannot be compared: "
            f"{described}. Add a series that overlaps them, or combine each set alone."
        )


def _listed(years: pd.Series | np.ndarray | set[int]) -> str:
    return ", ".join(year_runs(years))
