"""Daily consumption by the surveyed population, with its variance: steps 1 and 2 put together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError
from stockwright.inputs.screening.length_groups import (
    composed,
    lower_limits,
    summed_by_group,
    upper_limits,
)
from stockwright.inputs.screening.survey_rows import ledger, match_tows, rejected
from stockwright.results.notes import Note
from stockwright.stages.predation.diet import Sharing, kinds_of_prey
from stockwright.stages.predation.evacuation import daily_rate_g
from stockwright.stages.predation.population import (
    Array,
)
from stockwright.stages.predation.predator import Predator
from stockwright.stages.predation.resampling import estimate_year, yearly_surveys
from stockwright.stages.predation.settings import Predation, Prey
from stockwright.stages.predation.stomachs import Stomachs, is_impossible
from stockwright.stages.predation.temperature import fill_temperatures


@dataclass(frozen=True)
class Consumption:
    daily: pd.DataFrame
    """By prey and year: tonnes per day, the survey's biomass, and standard errors."""
    by_length: pd.DataFrame
    sample_means: pd.DataFrame
    """Unweighted means of the fish examined, by prey, year and length group."""
    temperatures: pd.DataFrame
    ledger: pd.DataFrame
    rejected: pd.DataFrame
    notes: tuple[Note, ...]


def daily_consumption(
    predator: Predator, stomachs: Stomachs, settings: Predation, seed: int
) -> Consumption:
    fish, temperatures, notes = _tie_to_tows(predator, stomachs, settings)
    examined = stomachs.usable & fish["year"].notna().to_numpy() & fish["temperature"].notna()
    examined = np.asarray(examined)
    groups = settings.length_groups if len(predator.lengths) else [0.0]
    lower, density = _densities(predator, groups, settings)
    fish["group"] = pd.Index(lower).get_indexer(lower_limits(fish["length"].fillna(0), groups))
    _choose_fish(stomachs, fish, predator, density)
    notes += stomachs.rows.notes(settings.max_rejected)
    if not stomachs.usable.any():
        lines = ledger([stomachs.rows]).itertuples()
        reasons = "; ".join(f"{line.reason} ({line.rows:,})" for line in lines)
        raise InputError(f"{stomachs.rows.files}: no stomach is left to use: {reasons}.")

    used = fish[stomachs.usable]
    daily, by_length, sample_means = [], [], []
    for name, prey in settings.prey.items():
        rates, sharing, more = _rates_of_fish(name, prey, stomachs, fish)
        notes += more
        own = rates[:, sharing.target].sum(axis=1)
        sample_means.append(
            _sample_means(fish[examined], own[examined], settings).assign(prey=name)
        )
        tow_means = _tow_means(used, rates[stomachs.usable], predator.tows, len(lower))
        for year, survey in yearly_surveys(predator, density, tow_means, set(used["year"])):
            # The same draws for every prey, whichever other years and prey there are.
            rng = np.random.default_rng([seed, year])
            total, groups_of_year = estimate_year(survey, sharing, settings.replicates, rng)
            of_year = used[used["year"] == year]
            counts = np.bincount(of_year["group"], of_year["stomachs"], len(lower)).astype(int)
            labels = {"prey": name, "year": year}
            sizes = {"n_stomachs": counts.sum(), "n_tows": of_year["tow_row"].nunique()}
            daily.append({**labels, **total, **sizes})
            limits = {"length_lower_cm": lower, "length_upper_cm": upper_limits(lower, groups)}
            by_length.append(
                pd.DataFrame({**labels, **limits, "n_stomachs": counts, **groups_of_year})
            )
    table, lengths = pd.DataFrame(daily), pd.concat(by_length, ignore_index=True)
    means = pd.concat(sample_means, ignore_index=True)
    return Consumption(
        daily=table,
        by_length=lengths[lengths["population"] > 0].reset_index(drop=True),
        sample_means=means[["prey", *means.columns[:-1]]],
        temperatures=temperatures,
        ledger=ledger([stomachs.rows]),
        rejected=rejected([stomachs.rows]),
        notes=(*predator.notes, *notes, *_coverage_notes(table)),
    )


def _tie_to_tows(
    predator: Predator, stomachs: Stomachs, settings: Predation
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """A fish takes its own temperature, or else its tow's, or else the regression's."""
    tow = stomachs.of_samples(match_tows(stomachs.rows, predator.tows, settings.tow_id))
    year = np.append(predator.tows["year"].to_numpy(float), np.nan)[tow]
    own_year = stomachs.of_samples(stomachs.rows.numbers("year"))
    fish = stomachs.samples.assign(tow_row=tow, year=np.where(tow >= 0, year, own_year))

    tows, notes = predator.tows.copy(), []
    impossible = is_impossible(tows["temperature"].to_numpy(float))
    if impossible.any():
        message = (
            f"Tows whose temperature is impossible, and taken as missing: {impossible.sum():,}."
        )
        notes.append(Note("warning", message))
    from_fish = fish[stomachs.usable].groupby("tow_row")["temperature"].mean()
    tows["temperature"] = tows["temperature"].mask(impossible).fillna(from_fish)
    measured = np.append(tows["temperature"].to_numpy(float), np.nan)[tow]
    fish["temperature"] = fish["temperature"].fillna(pd.Series(measured, fish.index))

    regress = settings.missing_temperature == "regression"
    wanted = fish["year"][stomachs.usable & fish["temperature"].isna() & regress]
    filled, fits = fill_temperatures(tows[tows["year"].isin(wanted) & (tows["counted_share"] > 0)])
    predicted = fish["tow_row"].map(filled).where(fish["temperature"].isna())
    fish["temperature"] = fish["temperature"].fillna(predicted)
    if count := int(fish["stomachs"][stomachs.usable & predicted.notna()].sum()):
        message = (
            "Stomachs whose temperature comes from the year's regression on depth, depth squared "
            f"and longitude: {count:,}."
        )
        notes.append(Note("info", message))
    return fish, fits, notes


def _densities(
    predator: Predator, groups: float | list[float], settings: Predation
) -> tuple[Array, Array]:
    """The length groups' lower limits, and each tow's fish per km² in them."""
    tows, lengths = predator.tows, predator.lengths
    total = tows["number_km2"].to_numpy(float)
    if lengths.empty:
        return np.zeros(1), total[:, None]
    group, lower = pd.factorize(lower_limits(lengths["length_cm"], groups), sort=True)
    measured = summed_by_group(
        tows, lengths["tow_row"], group, lengths["number_km2"].fillna(0), len(lower)
    )
    if settings.unmeasured_tows == "zero":
        return lower, np.where(np.isnan(total)[:, None], np.nan, measured)
    return lower, composed(tows, measured, total)


def _choose_fish(
    stomachs: Stomachs, fish: pd.DataFrame, predator: Predator, density: Array
) -> None:
    rows, sample = stomachs.rows, stomachs.sample_of_row
    tow, group = fish["tow_row"].to_numpy()[sample], fish["group"].to_numpy()[sample]
    year = fish["year"].to_numpy()[sample]
    rows.leave_out(~np.isnan(year) & ~np.isin(year, predator.tows["year"]), "no survey in its year")
    rows.reject(tow < 0, "no such tow in the survey")
    rows.leave_out(predator.tows["counted_share"].to_numpy()[tow] == 0, "outside the area")
    rows.reject(fish["temperature"].isna().to_numpy()[sample], "no temperature")
    caught = (group >= 0) & (density[tow, group] > 0)
    rows.reject(~caught, "its tow has no catch of its length group to weight it by")


def _rates_of_fish(
    name: str, prey: Prey, stomachs: Stomachs, fish: pd.DataFrame
) -> tuple[Array, Sharing, list[Note]]:
    """Grams per day and stomach, by sample and kind of prey.

    A pool is its mean feeding fish, times the share of its fish that had fed. Unidentified prey
    take the prey's own constants, since it is as that prey that they end up being counted.
    """
    code, codes = pd.factorize(stomachs.rows.frame["prey"])
    kind_of_code, sharing, notes = kinds_of_prey(name, prey, list(codes))
    kind = np.append(kind_of_code, -1)[code]
    item = kind >= 0
    grams = summed_by_group(
        fish, stomachs.sample_of_row[item], kind[item], stomachs.prey_g[item], len(sharing.target)
    )
    feeding, length, temperature, contents = (
        fish[[column]].to_numpy(float)
        for column in ("feeding", "length", "temperature", "contents_g")
    )
    each = np.where(feeding > 0, feeding, 1)
    with np.errstate(invalid="ignore", over="ignore"):  # Rejected fish may hold any value.
        rate = daily_rate_g(grams / each, contents / each, length, temperature, prey.constants)
    had_fed = (fish["feeding"] + fish["regurgitated"]) / fish["stomachs"]
    return rate * had_fed.to_numpy()[:, None], sharing, notes


def _sample_means(fish: pd.DataFrame, rate: Array, settings: Predation) -> pd.DataFrame:
    sums = pd.DataFrame(
        {
            "year": fish["year"].astype(int),
            "length_lower_cm": lower_limits(fish["length"], settings.length_groups),
            "n_stomachs": fish["stomachs"],
            "n_with_prey": fish["feeding"] * (rate > 0),
            "rate_g_per_day": fish["stomachs"] * rate,
        }
    )
    sums = sums.groupby(["year", "length_lower_cm"], as_index=False).sum()
    sums["rate_g_per_day"] /= sums["n_stomachs"]
    return sums.astype({"n_stomachs": int, "n_with_prey": int})


def _tow_means(fish: pd.DataFrame, rates: Array, tows: pd.DataFrame, groups: int) -> Array:
    def summed(values: NDArray) -> Array:
        return summed_by_group(
            tows, fish["tow_row"], fish["group"], values * fish["stomachs"], groups
        )

    counts = summed(np.ones(len(fish)))
    return np.dstack([summed(kind) / np.where(counts > 0, counts, np.nan) for kind in rates.T])


def _coverage_notes(daily: pd.DataFrame) -> list[Note]:
    def years(rows: pd.Series) -> str:
        return ", ".join(map(str, sorted(daily["year"][rows].unique())))

    checks = (
        (
            daily["share_without_stomachs"] > 0.2,
            "Over 20% of the predators were in a stratum and length group without stomachs in {}.",
        ),
        (
            daily["share_not_counted"] > 0.05,
            "Over 5% of the predators were in length groups with no stomach at all in {}. They "
            "add nothing, so consumption is too low if they ate the prey.",
        ),
        (
            daily["identified_t_per_day"] < 0.5 * daily["survey_t_per_day"],
            "Most of the consumption is a share of unidentified remains in {}, so it rests on "
            "the few prey that were identified.",
        ),
        (
            daily["unshared_t_per_day"] > 0,
            "Unidentified prey could not be shared out in {}, since none of the candidates was "
            "identified in that survey. They are not counted.",
        ),
    )
    return [Note("warning", text.format(years(rows))) for rows, text in checks if rows.any()]
