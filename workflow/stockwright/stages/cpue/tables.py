"""The result files of a standardisation, by their names in the rule."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stockwright.stages.cpue.annual import annual, turnover, withhold_thin_years
from stockwright.stages.cpue.anova import anova, interactions
from stockwright.stages.cpue.coefficients import coefficients
from stockwright.stages.cpue.factors import levels_of
from stockwright.stages.cpue.families import Part
from stockwright.stages.cpue.few_vessels import _thin_terms, _without_thin_years
from stockwright.stages.cpue.grouping import regroup
from stockwright.stages.cpue.influence import influence, steps
from stockwright.stages.cpue.standardise import Standardised
from stockwright.stages.cpue.year_index import base_place


def result_tables(result: Standardised, restricted: bool = False) -> dict[str, pd.DataFrame]:
    settings, model = result.settings, result.model
    influences, effects, distribution = influence(model.rate)
    of_split = {factor: to for factor, to in result.groups.items() if factor == settings.split}
    years = annual(regroup(result.fished, of_split), result.series, result.index, settings.split)
    members = [
        (f, str(level), to) for f, each in result.groups.items() for level, to in each.items()
    ]
    tables = {
        "index_table": result.index,
        "coefficients": _by_part(result, lambda part: coefficients(part.fit, "first")),
        "coefficients_sas": _by_part(result, lambda part: coefficients(part.fit, "last")),
        "anova": _by_part(result, lambda part: anova(part.fit)),
        "interactions": _by_part(result, lambda part: interactions(part.fit, part.observations)),
        "steps": steps(model, settings, result.name),
        "influence": influences,
        "effects": effects,
        "distribution": distribution,
        "annual": withhold_thin_years(years) if restricted else years,
        "turnover": turnover(result.fished),
        "groups": pd.DataFrame(members, columns=["term", "level", "group"]),
        "ledger": result.selection.ledger_table(),
        "left_out": result.selection.left_out_table(),
        "observations": _observations(result),
    }
    return tables | _without_thin_years(tables) if restricted else tables


def _parts(result: Standardised) -> dict[str, Part]:
    parts = {result.settings.family.removeprefix("delta_"): result.model.rate}
    return {"binomial": result.model.presence, **parts} if result.model.presence else parts


def _by_part(result: Standardised, table: Callable[[Part], pd.DataFrame]) -> pd.DataFrame:
    tables = [table(part).assign(part=name) for name, part in _parts(result).items()]
    return pd.concat(tables, ignore_index=True)


def _observations(result: Standardised) -> pd.DataFrame:
    """The cells or records of the rate's model, with their fitted CPUE and scaled residual."""
    part, settings = result.model.rate, result.settings
    table = part.observations[[*settings.factors, *settings.covariates, "hauls"]]
    return table.assign(
        cpue=part.observations["catch"] / part.observations["effort"],
        fitted=np.exp(part.fit.predictor).astype(np.float32),
        residual=part.fit.residuals.astype(np.float32),
    )


def fit_summary(result: Standardised, logbook: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The counts and statistics of the fit. It names no vessel. `logbook` is its summary.json."""
    settings, fished, logbook = result.settings, result.fished, logbook or {}
    ledger, rate = result.selection.ledger_table(), result.model.rate
    fitted = len(result.model.observations)
    left_out = [row for row in result.selection.left_out if row[1] == "vessel"]
    return {
        "family": settings.family,
        "observations": "cells" if settings.on_cells else "hauls",
        "converged": True,
        "unit": f"{logbook.get('catch_unit', 'catch')}/{logbook.get('effort_unit', 'effort')}",
        "part_years": logbook.get("part_years", {}),
        "identifiers": ["vessel", *settings.identifiers],
        **({"withheld_terms": _thin_terms(result)} if logbook.get("restricted") else {}),
        "base_year": {each.name: each.years[base_place(each, settings)] for each in result.series},
        "records": ledger["records"].sum(),
        "records_selected": len(fished),
        "records_used": ledger["records"].iloc[0],
        "hauls_used": ledger["hauls"].iloc[0],
        "zero_records": int((fished["catch"] == 0).sum()),
        "vessels": len(levels_of(fished, "vessel")) if "vessel" in fished else None,
        "vessels_left_out": len(left_out),
        "n_observations": fitted + result.zeros_left_out,
        "zeros_left_out": result.zeros_left_out,
        **_statistics(rate),
        "binomial": _statistics(result.model.presence) if result.model.presence else None,
    }


def _statistics(part: Part) -> dict[str, Any]:
    """What PROC GLM prints. Outside least squares, the sums of squares are deviances."""
    fit = part.fit
    total, df_model = np.float64(fit.submodel([])[1]), fit.solution.rank - 1
    centred = fit.residuals - fit.residuals.mean()
    squares = centred**2
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (total - fit.deviance) / df_model / fit.dispersion
        statistics = {
            "terms": [block.name for block in fit.terms],
            "levels": {
                factor: len(levels_of(part.observations, factor))
                for block in fit.terms
                for factor in block.factors
            },
            "n": len(fit.predictor),
            "df_model": df_model,
            "df_error": fit.df_error,
            "ss_model": total - fit.deviance,
            "ss_error": fit.deviance,
            "ss_total": total,
            "F": ratio,
            "p": special.chdtrc(df_model, total - fit.deviance)
            if fit.response.fixed_dispersion
            else special.fdtrc(df_model, fit.df_error, ratio),
            "r2": 1 - fit.deviance / total,
            "dispersion": fit.pearson_dispersion,
            **part.parameters,
            "residuals": {
                "skewness": (squares @ centred) / squares.sum() / np.sqrt(squares.mean()),
                "kurtosis": (squares @ squares) / squares.sum() / squares.mean(),
            },
        }
        if fit.response.family is None:
            root_mse, mean = np.sqrt(fit.dispersion), fit.equations.mean
            statistics |= {"root_mse": root_mse, "mean_log_cpue": mean}
            statistics["coeff_var"] = 100 * root_mse / mean
    return statistics
