"""Whether a fit can be used at all, what to try if not, and the refits that test it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import ModelError, in_words
from stockwright.laplace.estimation import GRADIENT_LIMIT
from stockwright.results.notes import Note
from stockwright.stages.production import refits
from stockwright.stages.production.fitting import Fit
from stockwright.stages.production.residuals import observation_table, residual_tests
from stockwright.stages.production.settings import ModelSettings, RefitSettings

_NO_NOISE = 0.01


@dataclass(frozen=True)
class Evidence:
    """What the checklist reads besides the fit."""

    residual_tests: pd.DataFrame
    peels: pd.DataFrame
    mohns_rho: pd.DataFrame
    starts: pd.DataFrame
    mase: pd.DataFrame


def diagnose(fit: Fit, settings: RefitSettings, seed: int) -> dict[str, pd.DataFrame]:
    """The tables of `Evidence`, and `observations`, `retro` and `hindcast` for the figures."""
    observations = observation_table(fit)
    peels, retro = refits.peels(fit, settings.peels)
    years = settings.peels if settings.hindcast is None else settings.hindcast
    hindcast = refits.hindcast(fit, years)
    return {
        "observations": observations,
        "residual_tests": residual_tests(observations),
        "peels": peels,
        "retro": retro,
        "mohns_rho": refits.mohns_rho(peels),
        "starts": refits.trial_starts(fit, settings.starts, seed),
        "hindcast": hindcast,
        "mase": refits.mase(hindcast),
    }


def require_usable(fit: Fit) -> None:
    if not fit.estimate.converged:
        raise ModelError(
            f"The production model did not converge from any of its starting values: {_why(fit)}. "
            f"{firmer_priors(fit.model.settings)} If the catches and indices show no contrast, "
            "a category 3 rule suits them better."
        )
    if (predator := fit.model.data.predator) and not fit.point_values("deterministic")[2] > 0:
        raise ModelError(
            f"At a {predator.kind} of {predator.level:,.4g} ({predator.unit}), the predator takes "
            "all the production at any biomass, so the fishery has no MSY. Check the predator's "
            "units and priors, or set a lower `level` under `predator`."
        )


def fit_notes(fit: Fit) -> list[Note]:
    notes = _point_notes(fit)
    if np.exp(fit.parameters[fit.model.place["log_sd_biomass"]]) < _NO_NOISE:
        message = (
            "The process error of biomass is estimated at almost nothing, so the intervals are "
            "likely to be too narrow. Try a prior on `sd_biomass`."
        )
        notes.append(Note("warning", message))
    return notes


def _point_notes(fit: Fit) -> list[Note]:
    if fit.kind != fit.model.settings.reference_points:
        message = (
            "The stochastic reference points break down at this process error and growth rate, so "
            "the deterministic ones are used, which are less cautious. Try a prior on "
            "`sd_biomass`, or set `reference_points: deterministic`."
        )
        return [Note("warning", message)]
    if fit.kind == "deterministic":
        return []
    if (fit.point_values() < fit.point_values("deterministic") / 2).any():
        message = (
            "The process error more than halves a reference point, and the formulas for that hold "
            "only for small errors. Try a prior on `sd_biomass`."
        )
        return [Note("warning", message)]
    if fit.parameters[fit.model.place["log_shape"]] < 0:
        message = (
            "The shape of the production curve is below 1, for which the stochastic reference "
            "points were not derived. Status and advice use them all the same."
        )
        return [Note("info", message)]
    return []


def _why(fit: Fit) -> str:
    found = fit.estimate
    if found.largest_gradient > 100:
        return "very different courses of biomass and F fit these data alike"
    if found.largest_gradient < GRADIENT_LIMIT:
        return "the search ended at a saddle, and not at an optimum"
    steep = np.abs(found.point.gradient) * found.space.movable(found.point)
    restless = in_words(plain_names(fit, steep >= steep.max() / 3))
    return f"the search ended with {restless} still moving (gradient {steep.max():.2g})"


def plain_names(fit: Fit, chosen: np.ndarray) -> list[str]:
    return [name.split("_", 1)[1] for name in np.array(fit.model.names)[chosen]]


def firmer_priors(settings: ModelSettings) -> str:
    """A sentence with what ICES stocks set, and this one does not."""
    priors = settings.priors
    usual = {
        "`fixed_shape: 2`": settings.fixed_shape or priors.shape_gamma,
        "a prior on `r`": priors.r,
        "a prior on `initial_depletion`": priors.initial_depletion,
        "a prior on `sd_biomass` (median 0.15)": priors.sd_biomass,
        "priors on `sd_index` and `sd_catch`": priors.sd_index and priors.sd_catch,
    }
    if settings.robust.catch or settings.robust.indices:
        usual = {"`fixed_share` under `robust`": settings.robust.fixed_share} | usual
    lacking = [text for text, is_set in usual.items() if not is_set]
    return f"Try {', then '.join(lacking[:3]) or 'narrower priors, where knowledge allows'}."
