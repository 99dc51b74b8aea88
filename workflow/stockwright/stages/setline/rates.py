"""Catch rates and adjustment factors by area and year, for the sample and for its resamples.

Every estimate is a function of sums over sets. A resample only reweights the stations, so the sums
of all resamples of an area are one matrix product, and the same equations serve both.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockwright.stages.setline.competition import (
    Values,
    bait_loss_rate,
    competition_factor,
    etienne_wpue,
)

RESAMPLED = (
    "wpue",
    "catch_per_hook",
    "hook_factor",
    "hook_factor_unscaled",
    "hook_factor_per_set",
    "hook_factor_etienne",
    "depth_factor",
)
"""The columns of resamples.parquet. Each factor multiplies the WPUE."""

_WEIGHTS_AT_ONCE = 1_000_000


def area_rates(sets: pd.DataFrame, hooks_per_skate: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates by area and year, and those of the whole coast by year."""
    terms = pd.DataFrame(_terms(sets), index=sets.index)
    tables = []
    for keys in (["area", "year"], ["year"]):
        sums = terms.groupby([sets[key] for key in keys]).sum()
        rates = _rates({name: sums[name].to_numpy() for name in sums}, hooks_per_skate)
        tables.append(pd.DataFrame(rates, index=sums.index).astype({"n": int}))
    areas, coast = tables
    for table in tables:
        unscaled = coast["hook_factor_unscaled"].reindex(table.index.get_level_values("year"))
        table["hook_factor"] = table["hook_factor_unscaled"] / unscaled.to_numpy()
    return areas, coast


def resample(
    sets: pd.DataFrame, hooks_per_skate: float, replicates: int, rng: np.random.Generator
) -> pd.DataFrame:
    """The estimates of each area, year and replicate.

    Stations are drawn with replacement within their area, each with all its years, because they
    are fixed. Drawing n - 1 of n makes the variance of a mean s² / n (Rao and Wu's bootstrap).
    """
    years = np.unique(sets["year"])
    coast = np.zeros((2, years.size, replicates))
    labels, blocks = [], []
    for area, own in sets.groupby("area"):
        own_years, sums = _resampled_sums(own, replicates, rng)
        coast[:, np.searchsorted(years, own_years)] += sums["baits"], sums["hooks_observed"]
        rates = _rates(sums, hooks_per_skate) | {"depth_factor": _depth_factor(own, sums)}
        labels += [(area, year) for year in own_years]
        blocks.append({name: rates[name].astype("float32") for name in RESAMPLED if name in rates})
    columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    area_of, year_of = map(np.array, zip(*labels, strict=True))
    coast_factor = competition_factor(bait_loss_rate(*coast)).astype("float32")
    columns["hook_factor"] = (
        columns["hook_factor_unscaled"] / coast_factor[np.searchsorted(years, year_of)]
    )
    return pd.DataFrame(
        {
            "area": pd.Categorical(area_of).repeat(replicates),
            "year": np.repeat(year_of.astype("int16"), replicates),
            "replicate": np.tile(np.arange(1, replicates + 1, dtype="int16"), len(labels)),
            **{name: columns[name].ravel() for name in RESAMPLED},
        }
    )


def _terms(sets: pd.DataFrame) -> dict[str, Values]:
    """What each set adds to the sums. A set adds nothing to an estimate whose data it lacks."""
    wpue, factor = sets["wpue"].to_numpy(), sets["hook_factor_per_set"].to_numpy()
    counted, has_factor = sets["count"].notna().to_numpy(), ~np.isnan(factor)
    return {
        "n": np.ones(len(sets)),
        "wpue": wpue,
        "baits": np.nan_to_num(sets["baits"].to_numpy()),
        "hooks_observed": np.nan_to_num(sets["hooks_observed"].to_numpy()),
        "n_adjusted": has_factor.astype(float),
        "wpue_adjustable": wpue * has_factor,
        "wpue_adjusted": np.nan_to_num(wpue * factor),
        "count": np.nan_to_num(sets["count"].to_numpy()),
        "counted_catch": sets["catch"].to_numpy() * counted,
        "counted_skates": sets["effort"].to_numpy() * counted,
    }


def _rates(sums: dict[str, Values], hooks_per_skate: float) -> dict[str, Values]:
    observed = np.where(sums["hooks_observed"] > 0, sums["hooks_observed"], np.nan)
    z = bait_loss_rate(sums["baits"], observed)
    unscaled = competition_factor(z)
    with np.errstate(divide="ignore", invalid="ignore"):
        wpue = sums["wpue"] / sums["n"]
        per_set = sums["wpue_adjusted"] / sums["n_adjusted"]
        adjustable = sums["wpue_adjustable"] / sums["n_adjusted"]
        per_hook = sums["count"] / (sums["counted_skates"] * hooks_per_skate)
        mean_weight = sums["counted_catch"] / sums["count"]
        etienne = etienne_wpue(per_hook * unscaled, hooks_per_skate, mean_weight)
    return {
        "n": sums["n"],
        "wpue": wpue,
        "baits": np.where(observed > 0, sums["baits"], np.nan),
        "hooks_observed": observed,
        "z": z,
        "hook_factor_unscaled": unscaled,
        "hook_factor_per_set": as_factor(per_set, adjustable),
        "hook_factor_etienne": as_factor(etienne, wpue),
        "catch_per_hook": per_hook,
        "etienne_rate": per_hook * unscaled,
    }


def as_factor(adjusted: Values, wpue: Values) -> Values:
    """Adjusted over plain WPUE. Where nothing was caught there is nothing to adjust, so it is 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(wpue == 0, adjusted * 0 + 1, adjusted / wpue)


def _resampled_sums(
    sets: pd.DataFrame, replicates: int, rng: np.random.Generator
) -> tuple[Values, dict[str, Values]]:
    """One area's years, and each sum as an array of years by replicates."""
    terms, stratum = _terms(sets), sets["stratum"].to_numpy()
    for number in range(stratum.max() + 1):
        terms[f"n_{number}"] = (stratum == number).astype(float)
        terms[f"wpue_{number}"] = terms["wpue"] * (stratum == number)
    years, year = np.unique(sets["year"], return_inverse=True)
    station, stations = pd.factorize(sets["station"], sort=True)
    cell, cells = year * len(stations) + station, years.size * len(stations)
    by_station = np.concatenate([np.bincount(cell, term, cells) for term in terms.values()])
    by_station = by_station.reshape(-1, len(stations))
    products = [by_station @ times.T for times in _times_drawn(len(stations), replicates, rng)]
    sums = dict(zip(terms, np.hstack(products).reshape(len(terms), years.size, -1), strict=True))
    # A resample of few stations may hold no returned bait. Half a bait keeps its Z finite.
    sums["baits"] = np.maximum(sums["baits"], 0.5 * (sums["hooks_observed"] > 0))
    return years, sums


def _times_drawn(stations: int, replicates: int, rng: np.random.Generator) -> Iterator[Values]:
    """Replicates by stations, a block at a time. A row is scaled to add up to the stations."""
    draws, block = max(stations - 1, 1), max(50, _WEIGHTS_AT_ONCE // stations)
    for first in range(0, replicates, block):
        rows = min(block, replicates - first)
        drawn = rng.integers(stations, size=(rows, draws)) + stations * np.arange(rows)[:, None]
        times = np.bincount(drawn.ravel(), minlength=rows * stations)
        yield times.reshape(rows, stations).astype(float) * (stations / draws)


def _depth_factor(sets: pd.DataFrame, sums: dict[str, Values]) -> Values:
    """The stratified mean over the plain one. A stratum that a resample misses keeps its mean."""
    year = np.unique(sets["year"], return_inverse=True)[1]
    stratum, wpue = sets["stratum"].to_numpy(), sets["wpue"].to_numpy()
    years = len(sums["n"])
    stratified = np.zeros_like(sums["n"])
    stratified[np.bincount(year, stratum >= 0, years) == 0] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        for number in range(stratum.max() + 1):
            rows = stratum == number
            weight = np.zeros(years)
            weight[year[rows]] = sets["stratum_weight"].to_numpy()[rows]
            usual = np.bincount(year, wpue * rows, years) / np.bincount(year, rows, years).clip(1)
            n = sums[f"n_{number}"]
            stratified += weight[:, None] * np.where(
                n > 0, sums[f"wpue_{number}"] / n, usual[:, None]
            )
        return as_factor(stratified, sums["wpue"] / sums["n"])
