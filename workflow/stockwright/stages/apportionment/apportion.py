"""The whole apportionment: shares, yields, what each adjustment does, and the alternatives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.results.notes import Note
from stockwright.results.quantities import Quantities
from stockwright.results.subarea_densities import SubareaDensities
from stockwright.stages.apportionment.alternatives import SurveyBasis, compare_methods
from stockwright.stages.apportionment.density import (
    HOOK_FACTORS,
    Density,
    SurveyResults,
    density_of,
    named_cells,
    named_years,
    supplied_notes,
)
from stockwright.stages.apportionment.draws import by_area_and_year, summarised
from stockwright.stages.apportionment.given import Inputs, in_order, with_areas_spelt_as
from stockwright.stages.apportionment.habitat import Habitat, Values, habitat_of
from stockwright.stages.apportionment.modelled import model_method, modelled_density
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.apportionment.shares import Method, SurveyShares, normalised
from stockwright.stages.apportionment.timing import timing_factors
from stockwright.stages.apportionment.yields import Harvest, coastwide_biomass, yield_tables


@dataclass(frozen=True)
class Apportioned:
    tables: dict[str, pd.DataFrame]
    """Each is named as its file."""
    summary: dict[str, Any]
    notes: tuple[Note, ...]


def apportion(
    survey: SurveyResults,
    settings: Apportionment,
    inputs: Inputs,
    seed: int,
    bottom_area: pd.DataFrame | None = None,
    assessment: Quantities | pd.DataFrame | None = None,
    model: SubareaDensities | None = None,
    smooths_years: bool = False,
) -> Apportioned:
    """`bottom_area` is the computed one, and `assessment` its summary.csv, if asked for.

    `model` has the densities of the spatial model that the settings name.
    """
    supplied_rng, biomass_rng, model_rng = np.random.default_rng(seed).spawn(3)
    habitat = habitat_of(settings, bottom_area)
    names = [*habitat.areas, *habitat.subareas]
    survey = replace(survey, wpue=with_areas_spelt_as(survey.wpue, names))
    inputs = inputs.spelt_as(names)
    density = density_of(survey, habitat, inputs.given.get("supplied_wpue"), settings, supplied_rng)
    engine = stations = _engine(density, habitat, inputs, settings)
    method, areas, years = Method.of(settings), habitat.areas, density.years
    shares = design_based = stations.over_time(method)
    index_unit = survey.wpue["unit"].iloc[0] if settings.index == "wpue" else "fish/hook"
    modelled, of_model = None, list[Note]()
    if model:
        own, own_unit = modelled_density(
            model, density, survey, habitat.subareas, settings, model_rng
        )
        by_model = _engine(own, habitat, inputs, settings)
        chosen, of_model = model_method(method, smooths_years, is_main=bool(settings.spatial))
        modelled, of_model = by_model.over_time(chosen), [*own.notes, *of_model]
        if settings.spatial:
            engine, shares, index_unit = by_model, modelled, own_unit
    year, gaps = _reported_year(engine, method, shares, settings.year)
    biomass = coastwide_biomass(settings.biomass, assessment, years, year, len(shares), biomass_rng)
    ahead = settings.biomass.years_ahead if settings.biomass else 0
    unit = settings.biomass.unit if settings.biomass else ""
    harvest = Harvest(inputs.given.get("harvest_rate"), inputs.given.get("other_removals"))
    rates = harvest.on(areas, years + ahead, year + ahead)
    table, totals = yield_tables(areas, years, shares, biomass, *rates)
    table.insert(5, "share_unadjusted", engine.over_time(Method(method.year_weights))[0].ravel())
    table = table.assign(unit=unit).dropna(subset="share")
    nmi2 = habitat.nmi2.sum(axis=1)
    index, by_area = _area_means(stations.adjusted(method), habitat.nmi2), shares * biomass[:, None]
    basis = SurveyBasis(areas, nmi2, years, year, index, design_based, by_area, modelled)
    alternatives, compared = compare_methods(basis, settings, inputs.given)
    options = list(_options(engine, settings, inputs, year, biomass[:, years == year]))
    tables = {
        "shares": table,
        "totals": totals.assign(unit=unit).dropna(subset="biomass"),
        "density": _density_table(engine, method),
        "habitat": habitat.table,
        "adjustments": pd.concat(_adjustments(engine, settings, year)),
        "options": pd.concat(options or [_named(table[:0], "option", "")]).assign(unit=unit),
        **alternatives,
    }
    summary = {
        "year": year,
        "biomass_year": year + ahead,
        "unit": unit,
        "index_unit": index_unit,
        "resamples": len(shares) - 1,
    }
    flagged = _yield_notes(table[table["year"] == year], tables["options"], settings)
    supplied = supplied_notes(density, engine.density, habitat.subareas)
    notes = (*habitat.notes, *supplied, *density.notes, *of_model, *gaps, *flagged, *compared)
    return Apportioned(tables, summary, notes)


def _engine(
    density: Density, habitat: Habitat, inputs: Inputs, settings: Apportionment
) -> SurveyShares:
    timing = timing_factors(inputs, habitat, density) if settings.timing else None
    return SurveyShares(density, habitat, timing, settings.missing_years == "reweight")


def _reported_year(
    engine: SurveyShares, method: Method, shares: Values, wanted: int | None
) -> tuple[int, list[Note]]:
    """The year to report, and why other years have no shares."""
    years, surveyed = engine.density.years, engine.density.surveyed
    possible = ~np.isnan(shares[0, 0])
    causes = _gaps(engine, method)
    if len(method.year_weights) > 1 and not engine.reweight:
        causes += f" A share needs {len(method.year_weights)} years of every area's index."
    if not possible.any():
        raise InputError(
            f"apportionment: no survey year ({named_years(years[surveyed])}) gives shares.{causes} "
            "Give supplied_wpue, fewer year_weights or `missing_years: reweight`, or drop the "
            "adjustment that lacks data. The weights count calendar years, so a survey in every "
            "other year takes such as [0.75, 0, 0.25]."
        )
    if wanted and wanted not in years[possible]:
        raise InputError(
            f"apportionment.year: there are no shares for {wanted}, only for "
            f"{named_years(years[possible])}.{causes}"
        )
    year, notes = wanted or int(years[possible][-1]), []
    if not possible.all():
        stale = not wanted and not possible[-1]
        message = f"There are no shares for {named_years(years[~possible])}.{causes}"
        reported = f" The apportionment reported is therefore that of {year}." if stale else ""
        notes.append(Note("warning" if stale else "info", message + reported))
    if engine.reweight and causes:
        message = "Where an area lacks a year, the year weights are spread over its other years."
        notes.append(Note("warning", message + causes))
    return year, notes


def _gaps(engine: SurveyShares, method: Method) -> str:
    missing = np.isnan(engine.density.index[0])
    gaps = {"index": missing}
    for name, factor in engine.factors(method).items():
        gaps[f"{name} factor"] = np.isnan(factor[0]) & ~missing
    return "".join(
        f" The {name} is missing for "
        f"{named_cells(cells, engine.habitat.subareas, engine.density.years)}."
        for name, cells in gaps.items()
        if cells.any()
    )


def _area_means(index: Values, nmi2: Values) -> Values:
    """Each area's index: the mean of its subareas', weighted by bottom area."""
    missing = np.isnan(index[0])
    means = (nmi2 / nmi2.sum(axis=1, keepdims=True)) @ np.where(missing, 0, index)
    return np.where(nmi2 @ missing > 0, np.nan, means)


def _density_table(engine: SurveyShares, method: Method) -> pd.DataFrame:
    """The index of every subarea, and then of every area that has several."""
    density, habitat = engine.density, engine.habitat
    adjusted, factors = engine.adjusted(method), engine.factors(method)
    source = np.where(density.supplied, "supplied", "stations")
    columns = {"source": np.where(density.modelled, "model", source)}
    columns["index"] = density.index[0]
    for name in ("hook", "depth", "timing"):
        columns[f"{name}_factor"] = (
            factors[name][0] if name in factors else np.ones(adjusted[0].shape)
        )
    parts = by_area_and_year(
        habitat.subareas, density.years, columns | summarised("adjusted", adjusted)
    ).rename(columns={"area": "subarea"})
    parts.insert(0, "area", np.repeat(habitat.table["area"].to_numpy(), density.years.size))
    divided = (habitat.nmi2 > 0).sum(axis=1) > 1
    wholes = by_area_and_year(
        list(np.array(habitat.areas)[divided]),
        density.years,
        {"index": _area_means(density.index[:1], habitat.nmi2[divided])[0]}
        | summarised("adjusted", _area_means(adjusted, habitat.nmi2[divided])),
    ).assign(source="subareas")
    return pd.concat([parts, wholes] if divided.any() else [parts]).dropna(subset="index")


def _adjustments(
    engine: SurveyShares, settings: Apportionment, year: int
) -> Iterator[pd.DataFrame]:
    """The shares with no adjustment, with each alone that the data allow, and with those chosen."""
    chosen = Method.of(settings)
    plain = Method(chosen.year_weights)
    hooks = {"wpue": HOOK_FACTORS, "catch_per_hook": ["relative", "unscaled"], "etienne_rate": []}
    methods = {"none": plain}
    if len(plain.year_weights) > 1:
        methods["latest_year_only"] = Method([1])
    methods |= {
        f"hook_{name}": replace(plain, hook_competition=name) for name in hooks[settings.index]
    }
    if settings.index == "wpue":
        methods["depth_stratified"] = replace(plain, depth_stratified=True)
    if chosen.timing:
        methods["timing"] = replace(plain, timing=True)
    base = engine.in_year(plain, year)
    for name, method in (methods | {"chosen": chosen}).items():
        shares = engine.in_year(method, year)
        if not np.isnan(shares[0]).any():
            columns = summarised("share", shares) | summarised("change", shares - base)
            yield _named(by_area_and_year(engine.habitat.areas, year, columns), "adjustment", name)


def _options(
    engine: SurveyShares, settings: Apportionment, inputs: Inputs, year: int, coastwide: Values
) -> Iterator[pd.DataFrame]:
    areas, given = engine.habitat.areas, inputs.given
    fished = year + (settings.biomass.years_ahead if settings.biomass else 0)
    for name, option in settings.options.items():
        key = f"options.{name}"
        if option.biomass_by_area:
            typed = in_order(option.biomass_by_area, areas, f"{key}.biomass_by_area")
            shares, biomass = normalised(typed), typed.sum(axis=1)
        else:
            method = Method.of(settings).changed_by(option)
            shares, biomass = engine.in_year(method, year), coastwide
            if np.isnan(shares[0]).any():
                cause = _gaps(engine, method) or " The survey is shorter than its year_weights."
                raise InputError(f"apportionment.{key}: it gives no shares for {year}.{cause}")
        harvest = Harvest(
            *(
                given.get(f"{key}.{each}", given.get(each))
                for each in ("harvest_rate", "other_removals")
            )
        )
        rates = harvest.on(areas, np.array([fished]), fished)
        yield _named(
            yield_tables(areas, np.array([year]), shares, biomass, *rates)[0], "option", name
        )


def _named(table: pd.DataFrame, column: str, name: str) -> pd.DataFrame:
    table = table.drop(columns="share_unadjusted", errors="ignore")
    table.insert(0, column, name)
    return table


def _yield_notes(
    reported: pd.DataFrame, options: pd.DataFrame, settings: Apportionment
) -> Iterator[Note]:
    if negative := list(reported.loc[reported["negative_yield"], "area"]):
        yield Note(
            "warning",
            f"The fishery yield is negative in {', '.join(negative)}: other removals exceed the "
            "total yield there.",
        )
    if len(rows := options[options["negative_yield"].astype(bool)]):
        listed = "; ".join(f"{row.area} under option {row.option}" for row in rows.itertuples())
        yield Note("info", f"The fishery yield is negative in {listed}.")
    if settings.harvest_rate is not None and not settings.biomass:
        yield Note("info", "There are no yields, because no coastwide biomass is given.")
    if settings.biomass and not (settings.biomass.cv or settings.biomass.assessment):
        yield Note(
            "info",
            "The coastwide biomass has no stated error, so the intervals of biomass and yield by "
            "area hold only the error of the shares.",
        )
