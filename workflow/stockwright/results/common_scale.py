"""Putting one run's headline results on the scale of another's, before anything compares them."""

import numpy as np
import pandas as pd

from stockwright.results.quantities import RELATIVE, conversion_factor

_AMOUNTS = ["value", "lower", "upper"]

ON_ONE_SCALE = (
    "A relative index is rescaled to the same geometric mean as the one that it is compared with, "
    "over the years that the two share, so that a change of base year is not taken for a change "
    "in the stock."
)
"""What a page that shows such a comparison tells its reader."""


def on_scale_of(reference: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The headlines `other`, with each measure in the unit that it has in `reference`.

    Where either is relative, it takes the reference's geometric mean over the years that both have.
    `scale` is the factor that was applied. It is empty where the two cannot be compared, and the
    measure is then left as it is.
    """
    keys = [key for key in ("result", "measure") if key in other]
    references = dict(list(reference.groupby(keys)))
    scaled = other.reset_index(drop=True).assign(scale=np.nan)
    for key, rows in scaled.groupby(keys):
        if key in references and (scale := _scale(references[key], rows)):
            scaled.loc[rows.index, _AMOUNTS] = rows[_AMOUNTS] * scale
            scaled.loc[rows.index, "scale"] = scale
            scaled.loc[rows.index, "unit"] = references[key]["unit"].iloc[0]
    return scaled


def is_rescaled(reference_unit: str, unit: str) -> bool:
    """Whether only the shapes of two series can be compared, and not their levels."""
    return any(each.partition(" (")[0] == RELATIVE for each in (reference_unit, unit))


def _scale(reference: pd.DataFrame, rows: pd.DataFrame) -> float | None:
    wanted, unit = reference["unit"].iloc[0], rows["unit"].iloc[0]
    if not is_rescaled(wanted, unit):
        return conversion_factor(unit, wanted)
    both = reference.merge(rows, on="year").query("value_x > 0 and value_y > 0")
    return float(np.exp(np.log(both["value_x"] / both["value_y"]).mean())) if len(both) else None
