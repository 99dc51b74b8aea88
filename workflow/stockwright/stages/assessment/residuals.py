"""One-step-ahead residuals, and whether they look independent and standard normal."""

import numpy as np
import pandas as pd
from scipy import special

from stockwright.laplace.joint import Linearised
from stockwright.laplace.one_step import one_step_residuals
from stockwright.results.notes import Note
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.tables import observations


def residual_table(fit: SavedFit) -> pd.DataFrame:
    """Each observation against its prediction from earlier years, earlier fleets and younger ages.

    The first observations only fix the first year's N and F, and have no residual.
    """
    model = fit.model
    table = observations(model, fit.states, fit.parameters)
    steps = zip(model.process, model.process_years, strict=True)
    time = np.concatenate([*(np.repeat(y, t.residuals.numel()) for t, y in steps), table["year"]])
    observed = np.arange(len(time)) >= len(time) - len(table)
    whole = model.joint.linearised(fit.states[: model.joint.states], fit.parameters)
    # Without their columns, the modelled tables are held at their estimates.
    tables = np.concatenate([[], *(index.ravel() for index in model.tables.values())])
    free = np.setdiff1d(np.arange(model.joint.states), tables)
    rows = slice(len(time))
    linear = Linearised(whole.residuals[rows], whole.by_state[rows][:, free], whole.working[rows])
    table["residual"] = one_step_residuals(linear, time, observed)[observed]
    return table.loc[table["observed"].notna(), ["fleet", "year", "age", "residual"]]


def residual_notes(fit: SavedFit) -> list[Note]:
    return [note for option in fit.model.options for note in option.residual_notes()]


def residual_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """By fleet: the mean, the sd, and the correlation from year to year within an age.

    The p values are two-sided, for independent standard normal residuals.
    """
    rows = []
    known = residuals.dropna(subset="residual").fillna({"age": -1})
    for fleet, own in known.groupby("fleet", sort=False):
        e, n = own["residual"], len(own)
        pairs = own.merge(own.assign(year=own["year"] + 1), on=["year", "age"])
        products = (pairs["residual_x"] - e.mean()) * (pairs["residual_y"] - e.mean())
        lagged = products.mean() / e.var(ddof=0) if len(pairs) > 2 else np.nan
        tail = special.chdtr(n - 1, (n - 1) * e.var())
        rows.append(
            {
                "fleet": fleet,
                "n": n,
                "mean": e.mean(),
                "sd": e.std(),
                "autocorrelation": lagged,
                "p_mean": 2 * special.ndtr(-abs(e.mean()) * np.sqrt(n)),
                "p_sd": 2 * min(tail, 1 - tail),
                "p_autocorrelation": 2 * special.ndtr(-abs(lagged) * np.sqrt(len(pairs))),
            }
        )
    return pd.DataFrame(rows)
