"""Competition for baited hooks (Clark 2008; Etienne et al. 2010; Webster et al. 2011).

Baits are taken at a total instantaneous rate Z, so of B0 hooks, B1 = B0 exp(-Z) come back baited,
and a species that takes them at rate F is caught on C = B0 (F / Z) (1 - exp(-Z)).
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.float64]

IPHC_SCALE = 0.389424341148
"""The constant in IPHC's per-set factor, inferred from table IPHC-2023-FISS-HADJ."""


def bait_loss_rate(baits: ArrayLike, hooks: ArrayLike) -> Values:
    """Z = ln(B0 / B1). It is unknown where no hook was observed or no bait came back."""
    returned, observed = np.asarray(baits, dtype=float), np.asarray(hooks, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(returned > 0, np.log(observed / returned), np.nan)


def competition_factor(z: Values) -> Values:
    """f(Z) = Z / (1 - exp(-Z)), which turns catch per hook into F. It is 1 at Z = 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(z == 0, 1.0, z / -np.expm1(-z))


def per_set_factor(baits: ArrayLike, hooks: ArrayLike) -> Values:
    """IPHC's h.adj = 0.389424 f(Z), with Z = ln(1.01 B0 / (B1 + 0.01 B0)), finite at B1 = 0."""
    returned, observed = np.asarray(baits, dtype=float), np.asarray(hooks, dtype=float)
    z = bait_loss_rate(returned + 0.01 * observed, observed + 0.01 * observed)
    return IPHC_SCALE * competition_factor(z)


def with_area_means(factor: pd.Series, sets: pd.DataFrame) -> pd.Series:
    """A set without observed hooks takes the mean factor of its area and year, as at IPHC."""
    return factor.fillna(factor.groupby([sets["area"], sets["year"]]).transform("mean"))


def etienne_wpue(rate: Values, hooks_per_skate: float, mean_weight: Values) -> Values:
    """The weight per skate without competitors: (1 - exp(-λ)) × hooks per skate × mean weight."""
    return np.where(rate == 0, 0.0, -np.expm1(-rate) * hooks_per_skate * mean_weight)


def pooled_factors(sets: pd.DataFrame) -> pd.DataFrame:
    """Clark's factor over all these sets: f(Z_area) / f(Z_coast), with counts summed first."""
    observed = sets[sets["hooks_observed"] > 0]
    table = observed.groupby("area", as_index=False).agg(
        first_year=("year", "min"),
        last_year=("year", "max"),
        n=("year", "size"),
        baits=("baits", "sum"),
        hooks_observed=("hooks_observed", "sum"),
    )
    z = bait_loss_rate(table["baits"], table["hooks_observed"])
    coast = bait_loss_rate(table["baits"].sum(), table["hooks_observed"].sum())
    return table.assign(
        fraction_returned=table["baits"] / table["hooks_observed"],
        z=z,
        hook_factor=competition_factor(z) / competition_factor(coast),
    )
