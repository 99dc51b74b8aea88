"""The combined index: sampling the model, checking the chains, and summarising the posterior."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from stockwright.errors import ModelError
from stockwright.results.index_series import IndexSeries
from stockwright.results.index_table import index_table, with_base_year
from stockwright.results.notes import Note
from stockwright.stages.combine.conflict import conflict
from stockwright.stages.combine.model import Model, build_model
from stockwright.stages.combine.sampler import Chains, convergence, sample
from stockwright.stages.combine.settings import Combine
from stockwright.stages.combine.weights import area_weights

MAX_R_HAT = 1.01
MIN_ESS = 400
_USUAL_EXTRA_SD = 0.2


@dataclass(frozen=True)
class Combination:
    """The index, each series' part in it, and the draws."""

    index: pd.DataFrame
    series: pd.DataFrame
    residuals: pd.DataFrame
    fit: dict[str, Any]
    posterior: dict[str, tuple[str, Any, np.ndarray]]
    diverging: np.ndarray
    notes: tuple[Note, ...]


def combine(
    tables: Mapping[str, IndexSeries | pd.DataFrame],
    settings: Combine,
    seed: int,
    name: str = "combined",
) -> Combination:
    """`tables` holds each series that the settings name, or its rows of an index table."""
    weights, km2, notes = area_weights(settings)
    model, model_notes = build_model(tables, weights, settings)
    with threadpool_limits(1):
        coefficients, extra_sd, chains = _draw(model, settings, seed)
    fit, chain_notes = _checked(np.concatenate([coefficients, extra_sd], axis=2), chains, settings)

    count = len(model.years) - 1
    log_index = np.insert(
        coefficients[..., :count], model.years.searchsorted(model.base_year), 0, 2
    )
    log_catchability = coefficients[..., count:] + model.log_means
    index = _index(name, model, log_index.reshape(-1, count + 1))
    typical_sd = np.median(np.concatenate(extra_sd), axis=0)
    residuals, test, conflict_notes = conflict(model, typical_sd, index)

    given = settings.extra_variance if isinstance(settings.extra_variance, dict) else {}
    extra = {**given, **dict(zip(model.estimated, typical_sd**2, strict=True))}
    series = model.data.groupby("series")["year"].agg(
        first_year="min", last_year="max", years="size"
    )
    series = series.loc[model.series].assign(
        weight=pd.Series(weights),
        seabed_km2=pd.Series(km2, dtype=float),
        catchability=np.exp(np.median(log_catchability, axis=(0, 1))),
        extra_variance=[extra.get(each, 0.0) for each in model.series],
        rms_residual=np.sqrt((residuals["standardised"] ** 2).groupby(residuals["series"]).mean()),
    )
    posterior = {
        "log_index": ("year", model.years, log_index),
        "log_catchability": ("series", model.series, log_catchability),
    }
    if model.estimated:
        posterior["extra_variance"] = ("estimated", model.estimated, extra_sd**2)
    fit |= {"base_year": model.base_year, "weights": weights, "conflict": test}
    return Combination(
        index,
        series.loc[settings.series].reset_index(),
        residuals,
        fit,
        posterior,
        chains.diverging,
        (*notes, *model_notes, *chain_notes, *conflict_notes),
    )


def _without_chains(
    tables: Mapping[str, IndexSeries], settings: Combine, name: str
) -> tuple[pd.DataFrame, list[Note]]:
    """The notes on the series, and an index good enough to check later steps with."""
    weights, _, notes = area_weights(settings)
    model, model_notes = build_model(tables, weights, settings)
    extra_sd, count = np.full(len(model.estimated), _USUAL_EXTRA_SD), len(model.years) - 1
    centre, root = model.conditional(extra_sd)
    draws = centre + np.random.default_rng(0).standard_normal((1000, len(centre))) @ root.T
    log_index = np.insert(draws[:, :count], model.years.searchsorted(model.base_year), 0, 1)
    index = _index(name, model, log_index)
    conflicts = [] if model.estimated else conflict(model, extra_sd, index)[2]
    return index, [*notes, *model_notes, *conflicts]


def _draw(model: Model, settings: Combine, seed: int) -> tuple[np.ndarray, np.ndarray, Chains]:
    """Draws of the coefficients and of τ. Where τ is sampled, the coefficients follow given it."""
    length = {"draws": settings.draws, "chains": settings.chains, "seed": seed}
    count = len(model.estimated)
    if not count:
        centre, root = model.conditional(np.empty(0))
        chains = sample(model.log_posterior, centre, root, is_normal=True, **length)
        return chains.draws, chains.draws[..., :0], chains
    centre, root = np.full(count, _USUAL_EXTRA_SD), 0.05 * np.eye(count)
    chains = sample(model.log_marginal, centre, root, is_normal=False, **length)
    shape = (*chains.diverging.shape, model.design.shape[1])
    coefficients = np.random.default_rng([seed, 1]).standard_normal(shape)
    for place in np.ndindex(chains.diverging.shape):
        mean, root = model.conditional(chains.draws[place])
        coefficients[place] = mean + root @ coefficients[place]
    return coefficients, np.abs(chains.draws), chains


def _checked(
    draws: np.ndarray, chains: Chains, settings: Combine
) -> tuple[dict[str, Any], list[Note]]:
    table = convergence(draws)
    r_hat, divergences = table["r_hat"].max(skipna=False), int(chains.diverging.sum())
    ess = table[["ess_bulk", "ess_tail"]].min()
    advice = f"Raise `draws` to {min(max(4 * settings.draws, 1000), 100_000)}" + (
        ", or estimate the extra variance of fewer series." if settings.estimated else "."
    )
    if not r_hat <= MAX_R_HAT:
        raise ModelError(
            f"the chains have not converged: R-hat is {r_hat:.3f}, and must be at most {MAX_R_HAT} "
            f"(effective sample size {ess.min():.0f}, {divergences} divergences). {advice}"
        )
    notes = []
    if ess.min() < MIN_ESS:
        message = f"The effective sample size is only {ess.min():.0f}, so the intervals are rough."
        notes.append(Note("warning", f"{message} {advice}"))
    if divergences:
        message = (
            f"{divergences} of {chains.diverging.size:,} draws diverged, so the posterior may "
            "not be fully explored. Give the extra variances instead of estimating them."
        )
        notes.append(Note("warning", message))
    fit = {"converged": True, "r_hat": r_hat, **ess.to_dict(), "divergences": divergences}
    return fit | {"chains": settings.chains, "draws": settings.draws}, notes


def _index(name: str, model: Model, log_index: np.ndarray) -> pd.DataFrame:
    """The posterior median. Errors and intervals are about the series' mean, as in every index."""
    centred = log_index - log_index.mean(axis=1, keepdims=True)
    median = np.exp(np.median(log_index, axis=0))
    table = index_table(name, model.years, median, centred.std(axis=0, ddof=1), "relative")
    return with_base_year(table, model.base_year, log_index.std(axis=0, ddof=1))
