"""Fitting each family of catch distribution.

lognormal            ln CPUE ~ Normal(X b, σ² / hauls)
gamma                E CPUE = exp(X b), with variance φ E² / hauls
poisson,             E catch = effort · exp(X b), with variance per haul
negative_binomial,     μ, μ + α μ², or φ μ^p
tweedie
delta_lognormal      logit P(catch > 0) = X a, and the lognormal model of the positive records
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from stockwright.errors import InputError, ModelError, in_words
from stockwright.results.notes import Note
from stockwright.stages.cpue.design import Block, design
from stockwright.stages.cpue.empty_years import rows_of_empty_years, token_catch, token_in_words
from stockwright.stages.cpue.estimability import check_design
from stockwright.stages.cpue.factors import labels, take_rows
from stockwright.stages.cpue.glm import Fit, NotConvergedError, Response, fit_glm, glm_families
from stockwright.stages.cpue.least_squares import check_size
from stockwright.stages.cpue.settings import Cpue, parse_term
from stockwright.stages.cpue.variance_parameters import fit_negative_binomial, fit_tweedie


@dataclass(frozen=True)
class Part:
    """A fit and the observations that it was fitted to."""

    fit: Fit
    observations: pd.DataFrame
    parameters: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Model:
    """The model of the catch rate's size and, in a delta model, that of a catch's presence."""

    rate: Part
    presence: Part | None = None
    notes: tuple[Note, ...] = ()
    with_empty_years: pd.DataFrame | None = None
    """All the observations, if those of years without catch were kept out of the fit."""

    @property
    def observations(self) -> pd.DataFrame:
        if self.with_empty_years is not None:
            return self.with_empty_years
        return (self.presence or self.rate).observations


def fit_model(observations: pd.DataFrame, settings: Cpue) -> Model:
    if settings.family in ("lognormal", "gamma"):
        return _fit_rate(observations, settings, settings.family)
    # An empty year's effect is minus infinity, and its records then say nothing of the others.
    empty, notes = rows_of_empty_years(observations, settings)
    fitted = take_rows(observations, ~empty)
    if settings.family == "delta_lognormal":
        model = _fit_delta(fitted, settings)
    else:
        model = _fit_rate(fitted, settings, settings.family)
    whole = observations if empty.any() else None
    return replace(model, notes=(*notes, *model.notes), with_empty_years=whole)


def _fit_delta(observations: pd.DataFrame, settings: Cpue) -> Model:
    positive = observations["catch"].to_numpy() > 0
    model = _fit_rate(take_rows(observations, positive), settings, "lognormal")
    if positive.all():
        message = "Every record has a catch, so the delta-lognormal model is its lognormal part."
        return replace(model, notes=(*model.notes, Note("info", message)))
    presence, notes = _fit_presence(observations, positive, settings)
    return Model(model.rate, presence, (*model.notes, *notes))


def _fit_rate(observations: pd.DataFrame, settings: Cpue, family: str) -> Model:
    blocks = design(observations, settings.model_terms)
    check_size(blocks)
    catch, effort, hauls = (observations[c].to_numpy(float) for c in ("catch", "effort", "hauls"))
    weights = hauls if settings.weighted else np.ones(len(hauls))
    notes: list[Note] = []
    parameters: dict[str, float] = {}
    if family == "lognormal":
        fit = fit_glm(blocks, Response(np.log(catch / effort), weights))
    elif family == "gamma":
        gamma = glm_families().Gamma(glm_families().links.Log())
        # statsmodels clips small means, so the response is brought near 1 whatever its unit.
        typical = catch.sum() / effort.sum()
        fit = fit_glm(blocks, Response(catch / effort / typical, weights, gamma, -np.log(typical)))
    else:
        counts = family != "tweedie"
        if counts and np.abs(catch - np.round(catch)).max() > 1e-6:
            raise InputError(
                f"the {family} family is for counts, but some catches are not whole numbers. "
                "For weights with zeros, use tweedie or delta_lognormal."
            )
        catch, notes = _with_token_catch(catch, effort, blocks, settings)
        unit = 1 if counts else catch.sum() / hauls.sum()
        per_haul = Response(
            catch / hauls / unit, weights, None, np.log(effort / hauls / unit), counts
        )
        if counts:
            fit = fit_glm(blocks, replace(per_haul, family=glm_families().Poisson()))
        else:
            fit, parameters["tweedie_power"] = fit_tweedie(blocks, per_haul, settings.tweedie_power)
        if family == "negative_binomial":
            fit, parameters["alpha"] = fit_negative_binomial(fit)
    notes += check_design(fit, observations, settings)
    if family == "poisson" and fit.pearson_dispersion > 1.5:
        message = (
            f"The counts vary {fit.pearson_dispersion:.1f} times as much as the Poisson model "
            "allows, so its intervals are too narrow. Use the family negative_binomial."
        )
        notes.append(Note("warning", message))
    return Model(Part(fit, observations, parameters), notes=tuple(notes))


def _with_token_catch(
    catch: np.ndarray, effort: np.ndarray, blocks: Sequence[Block], settings: Cpue
) -> tuple[np.ndarray, list[Note]]:
    """Give a token catch, spread by effort, to a part of a year that has an effect of its own."""
    token, notes = token_catch(catch, settings), []
    for block in sorted((b for b in blocks if "year" in b.factors), key=lambda b: -b.size):
        empty = block.totals(catch) == 0
        if empty.any():
            catch = catch + effort * block.times(empty * token / block.totals(effort))
            message = (
                f"Nothing was caught in {_named(block, empty, settings)}. To keep the index above "
                f"zero, each is given {token_in_words(settings)} in all. Read it as very low, not "
                "as measured."
            )
            notes.append(Note("warning", message))
    return catch, notes


def _named(block: Block, chosen: np.ndarray, settings: Cpue) -> str:
    if settings.identifies(block.factors):
        return f"{chosen.sum():,} level(s) of {block.name}"
    return f"{block.name} {in_words(labels(block.levels[chosen]))}"


def _fit_presence(
    observations: pd.DataFrame, positive: np.ndarray, settings: Cpue
) -> tuple[Part, list[Note]]:
    """The logistic part. A record counts once, because it is zero or not as a whole.

    A level in which all n records agree has an infinite effect, so half a record is added to each
    outcome: the level's proportion becomes (positives + ½) / (n + 1).
    """
    terms = [parse_term(text) for text in settings.presence_terms or settings.terms]
    ones, present = np.ones(len(positive)), positive.astype(float)
    blocks, notes, values = design(observations, terms), [], present
    for block in blocks:
        count, found = block.totals(ones), block.totals(present)
        agreed = ((found == 0) | (found == count)) & bool(block.factors)
        if agreed.any():
            adjust = block.times(agreed) & (values == present)
            values = np.where(adjust, block.times((found + 0.5) / (count + 1)), values)
            notes += _agreement_notes(block, agreed & (found > 0), agreed & (found == 0), settings)
    check_size(blocks)
    response = Response(values, ones, glm_families().Binomial(), fixed_dispersion=True)
    try:
        fit = fit_glm(blocks, response)
    except NotConvergedError:
        added = sum(block.size - 1 for block in blocks) / len(ones)
        fit = fit_glm(blocks, replace(response, values=(values + added / 2) / (1 + added)))
        message = (
            "The terms together tell the zeros from the positive records perfectly in part of the "
            "data. For finite effects, half a record of each kind is added per parameter."
        )
        notes.append(Note("warning", message))
    try:
        check_design(fit, observations, settings)
    except ModelError as error:
        raise ModelError(f"in the logistic part, {error}") from None
    return Part(fit, observations), notes


def _agreement_notes(
    block: Block, full: np.ndarray, empty: np.ndarray, settings: Cpue
) -> list[Note]:
    notes = []
    if full.any():
        message = (
            f"Every record is positive in {_named(block, full, settings)}. The logistic part "
            "takes the proportion in n records as (n + ½) / (n + 1), to keep the effect finite."
        )
        notes.append(Note("info", message))
    if empty.any():
        message = (
            f"No record is positive in {_named(block, empty, settings)}. The logistic part takes "
            "the proportion in n records as ½ / (n + 1)."
        )
        notes.append(Note("info", message))
    return notes
