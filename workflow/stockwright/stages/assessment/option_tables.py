"""The results that only some models have: modelled biology, and tag returns."""

from typing import Any

import numpy as np
import pandas as pd

from stockwright.results.modelled_tables import from_scale
from stockwright.stages.assessment.fitting import Fit
from stockwright.stages.assessment.options.modelled_biology import ModelledBiology
from stockwright.stages.assessment.options.tags import Tags

_BIOLOGY_COLUMNS = ["table", "fleet", "year", "age", "observed", "estimate", "lower", "upper"]
_TAG_COLUMNS = [
    *("release_year", "recapture_year", "year_class", "tag_type", "released", "scanned"),
    *("found", "predicted", "sd"),
]


def _owner(fit: Fit, name: str, table: int) -> str | None:
    return fit.model.data.catch_fleets[table].name if name == "catch_weight" else None


def modelled_biology(fit: Fit) -> pd.DataFrame:
    """Each modelled table over the model's years, with ± 2 standard errors on its own scale."""
    data, frames = fit.model.data, []
    for name, tables in fit.model.tables.items():
        for number, index in enumerate(tables[:, : len(data.years)]):
            x = fit.estimate.point.states[index].ravel()
            se = np.sqrt(fit.estimate.state_covariance(index.reshape(-1, 1)).ravel())
            columns = (
                *(name, _owner(fit, name, number)),
                *(np.repeat(data.years, len(data.ages)), np.tile(data.ages, len(data.years))),
                data.by_fleet(name)[number].ravel(),
                *(from_scale(name, x + side * se) for side in (0, -2, 2)),
            )
            frames.append(pd.DataFrame(dict(zip(_BIOLOGY_COLUMNS, columns, strict=True))))
    return pd.concat(frames) if frames else pd.DataFrame(columns=_BIOLOGY_COLUMNS)


def projected_tables(fit: Fit) -> list[dict[str, Any]]:
    """The fields of a `ModelledTable` for each table, from the model's last year but one."""
    model, point, records = fit.model, fit.estimate.point, []
    option = ModelledBiology(model.data, model.structure)
    for name, tables in model.tables.items():
        for number, index in enumerate(tables[:, len(model.data.years) - 2 :]):
            means, strengths, log_sd = option.field_parameters(model, name, number)
            chosen = np.zeros((model.state_count, index.size))
            chosen[index.ravel(), np.arange(index.size)] = 1
            records.append(
                {
                    "table": name,
                    "fleet": _owner(fit, name, number),
                    "first_year": model.data.years[-2],
                    "mode": point.states[index],
                    "covariance": point.factor.solve(chosen)[index.ravel()],
                    "age_means": fit.parameters[means],
                    "strengths": np.exp(fit.parameters[strengths]),
                    "sd": np.exp(fit.parameters[log_sd]),
                }
            )
    return records


def tag_returns(fit: Fit) -> pd.DataFrame:
    """A row per row of the tag file, with the mean and sd of the number found."""
    option = Tags(fit.model.data, fit.model.structure)
    if not option.is_on:
        return pd.DataFrame(columns=_TAG_COLUMNS)
    mean, q = option.distribution(fit.model, fit.estimate.point.states, fit.parameters)
    fitted = {"tag_type": option.returns.tag_type + 1, "predicted": mean, "sd": np.sqrt(mean / q)}
    return pd.DataFrame(vars(option.returns) | fitted)[_TAG_COLUMNS]
