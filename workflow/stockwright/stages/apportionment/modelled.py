"""A spatial model's densities in place of the means of the stations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.inputs.screening.joins import match_codes
from stockwright.results.notes import Note
from stockwright.results.subarea_densities import SubareaDensities
from stockwright.stages.apportionment.density import HOOK_FACTORS, Density, SurveyResults
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.apportionment.shares import Method


def modelled_density(
    model: SubareaDensities,
    stations: Density,
    survey: SurveyResults,
    subareas: list[str],
    settings: Apportionment,
    rng: np.random.Generator,
) -> tuple[Density, str]:
    """The density and its unit. A subarea that the model lacks keeps its WPUE.

    The draws have the model's covariance among subareas and years. The factors for hooks are
    those of the stations, and where there were none, those of the coast.
    """
    unit = str(survey.wpue["unit"].iloc[0])
    model = model.in_unit(unit) or model
    names = match_codes(model.rows["subarea"], subareas)
    wanted = [name for name in subareas if name not in settings.ignore_stations]
    used = (names.isin(wanted) & model.rows["year"].isin(stations.years)).to_numpy()
    others = [name for name in subareas if name not in set(names[used])]
    _refuse_unfit(model, subareas, others, unit)

    covariance = model.log_covariance[np.ix_(used, used)]
    root = np.linalg.cholesky(covariance + 1e-9 * np.eye(len(covariance)))
    normal = rng.standard_normal((len(stations.index), len(root)))
    normal[0] = 0
    rows = pd.Index(subareas).get_indexer(pd.Index(names[used]))
    cell = rows, model.rows["year"].to_numpy()[used] - stations.years[0]
    index, modelled = stations.index.copy(), np.zeros_like(stations.supplied)
    index[:, rows] = np.nan
    index[:, *cell] = model.rows["density"].to_numpy()[used] * np.exp(normal @ root.T)
    modelled[cell] = True

    unfished = modelled & np.isnan(stations.index[0])
    coast = survey.coast.set_index("year").reindex(stations.years)
    factors = {"depth": np.full_like(index, np.nan)}
    for method, column in HOOK_FACTORS.items():
        whole = 1.0 if method == "relative" else coast[column].to_numpy(dtype=float)
        factors[method] = np.where(unfished, whole, stations.factors[method])
    density = replace(
        stations,
        index=index,
        factors=factors,
        supplied=stations.supplied | unfished,
        modelled=modelled,
        notes=tuple(_notes(model, others, unit)),
    )
    return density, model.unit


def model_method(method: Method, smooths_years: bool, is_main: bool) -> tuple[Method, list[Note]]:
    """As an alternative, a model that smooths over the years goes without the year weights."""
    method = replace(method, depth_stratified=False)
    if not smooths_years or len(method.year_weights) == 1:
        return method, []
    if not is_main:
        return replace(method, year_weights=[1]), []
    message = (
        "The spatial model borrows from neighbouring years, and the year weights smooth its "
        "shares a second time. Consider `year_weights: [1]`."
    )
    return method, [Note("warning", message)]


def _notes(model: SubareaDensities, others: list[str], unit: str) -> Iterator[Note]:
    if others:
        message = f"The spatial model does not cover {in_words(others)}, whose own WPUE is used."
        yield Note("info", message)
    if model.unit.startswith("number/") and model.unit != unit:
        yield Note(
            "warning",
            "The spatial model is of numbers, so its shares are those of the fish and not of their "
            "weight. They favour areas with small fish. Model the weight for shares of biomass.",
        )


def _refuse_unfit(model: SubareaDensities, areas: list[str], others: list[str], unit: str) -> None:
    if others == areas:
        theirs = in_words(model.rows["subarea"].unique()) or "none"
        raise InputError(
            f"apportionment: the spatial model has none of the areas {in_words(areas)} in the "
            f"survey's years. Its subareas are: {theirs}. Give its grid a column `subarea`."
        )
    if others and model.unit != unit:
        raise InputError(
            f"apportionment: the spatial model is in {model.unit} and lacks {in_words(others)}, "
            f"whose WPUE is in {unit}. The two cannot be added. Give the model's sets that unit."
        )
