"""Where the series disagree by more than their errors allow."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stockwright.results.notes import Note
from stockwright.stages.combine.model import Model

CONFLICT = 2.5758293035489
"""A standardised residual beyond this has a probability of 1%."""


def conflict(
    model: Model, extra_sd: np.ndarray, index: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Any], list[Note]]:
    """Each value on the combined scale with its residual, and a chi-squared test of all of them.

    Area weights widen every variance, and would hide a conflict. So values are judged by their own
    errors: cv², and any extra variance at the size that it has in the model.

    A residual is standardised by √(variance - variance of the fitted value). That equals comparing
    the value with what the others predict, so a series cannot hide a conflict by dominating the
    year. A value that nothing else predicts has none.
    """
    data, weighted = model.data, model.variance(extra_sd)
    own = (weighted - data["se_log"] ** 2 * (1 / data["weight"] - 1)).to_numpy()
    unweighted = replace(model, data=data.assign(variance=own, weight=1.0), estimated=[])
    own_mean, root = unweighted.conditional(np.empty(0))
    own_residual = model.response - model.design @ own_mean
    free = np.maximum(own - ((model.design @ root) ** 2).sum(axis=1), 1e-300)
    standardised = own_residual / np.sqrt(np.where(_is_checked(model), free, np.nan))

    mean, count = model.conditional(extra_sd)[0], len(model.years) - 1
    table = data[["series", "year"]].assign(
        scaled=np.exp(model.response - model.design[:, count:] @ mean[count:]),
        se_log=np.sqrt(own),
        combined=data["year"].map(index.set_index("year")["index"]),
        residual=model.response - model.design @ mean,
        standardised=standardised,
        conflict=np.abs(standardised) > CONFLICT,
    )
    df, statistic = len(table) - len(mean), float((own_residual**2 / own).sum())
    p = special.chdtrc(df, statistic) if df else np.nan
    in_model = float((table["residual"] ** 2 / weighted).sum())
    notes = []
    if p < 0.01:
        message = (
            "The series disagree by more than their own errors allow, most in "
            f"{table['year'][table['standardised'].abs().idxmax()]}. "
        )
        if uncovered := bool(special.chdtrc(df, in_model) < 0.01):
            message += (
                f"The intervals of the combined index should be about {np.sqrt(in_model / df):.1f} "
                "times as wide. `extra_variance: true` allows for that."
            )
        else:
            message += "The variances as widened by the area weights are large enough to cover it."
        notes.append(Note("warning", message, minor=not uncovered))
    return table, {"chi_squared": statistic, "df": df, "p": p}, notes


def _is_checked(model: Model) -> np.ndarray:
    """Whether a value's leverage is below 1, which depends on the pattern of years alone."""
    return (np.linalg.qr(model.design)[0] ** 2).sum(axis=1) < 1 - 1e-8
