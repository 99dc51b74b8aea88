"""The results that a review looks at first, from any stage, in one long table."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.stage import Headline
from stockwright.results.common_scale import is_rescaled, on_scale_of
from stockwright.results.storage import read_result

KEY = ["result", "measure", "year"]
COLUMNS = [*KEY, "value", "lower", "upper", "unit"]
_TEXT = ("series", "area", "unit", "name", "scenario", "prey")
_UNITS = ["unit_old", "own_unit"]
_ROUNDING = 1e-12
"""A relative difference that a change of unit or of scale can leave."""


def headline_table(steps: Mapping[str, tuple[Path, Headline]]) -> pd.DataFrame:
    """From each step's headline file and its stage's way to read it. A point has no year."""

    def rows(path: Path, headline: Headline) -> pd.DataFrame:
        found = headline.rows(lambda name: read_result(path.with_name(name), text=_TEXT))
        # The index of a year in which nothing was caught is a token, and no result to compare.
        return found[~found["nothing_caught"].eq(True)] if "nothing_caught" in found else found

    parts = [
        rows(*each).assign(result=folder).reindex(columns=COLUMNS) for folder, each in steps.items()
    ]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS)
    numbers = dict.fromkeys(("value", "lower", "upper"), float)
    return table.astype({"year": "Int64", "unit": "str", **numbers}).fillna({"unit": ""})


def movements(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """For each measure, how far it moved from one table of headlines to another.

    `year`, `old`, `new` and `change` (new / old − 1) are of the last year that both have, and
    `largest_change` is the largest in any such year. `old_last` and `new_last` are each table's
    own latest value, in `old_last_year` and `new_last_year`.

    The new values are first put on the old scale, by the factor `scale`. `rescaled` marks a
    relative series. A measure that cannot be put on that scale has no `scale` and no change.
    """
    scaled = on_scale_of(old, new).assign(own_unit=new["unit"].to_numpy())
    both = old[COLUMNS].merge(scaled, on=KEY, how="outer", suffixes=("_old", "_new"))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = both["value_new"] / both["value_old"] - 1
    same = (both["value_new"] == both["value_old"]) | (ratio.abs() < _ROUNDING)
    both["change"] = ratio.mask(same, 0.0).where(both["scale"].notna())
    groups = dict(list(both.sort_values("year").groupby(["result", "measure"])))
    order = pd.concat([new, old])[["result", "measure"]].drop_duplicates()
    rows = [_movement(groups[key]) for key in order.itertuples(index=False, name=None)]
    years = ["year", "largest_year", "old_last_year", "new_last_year"]
    values = ["old", "new", "change", "largest_change", "old_last", "new_last", "scale"]
    table = pd.DataFrame(rows, columns=["result", "measure", "unit", *years, *values, "rescaled"])
    return table.astype(dict.fromkeys(years, "Int64") | dict.fromkeys(values, float))


def _movement(rows: pd.DataFrame) -> dict[str, object]:
    found = {"result": rows["result"].iloc[0], "measure": rows["measure"].iloc[0]}
    found["rescaled"] = False
    for side in ("old", "new"):
        known = rows[rows[f"value_{side}"].notna()]
        if len(known):
            last = known.iloc[-1]
            found[f"{side}_last"], found[f"{side}_last_year"] = last[f"value_{side}"], last["year"]
            found["unit"] = last[f"unit_{side}"]
    shared = rows[rows["change"].notna()]
    if len(shared):
        last, largest = shared.iloc[-1], shared.iloc[shared["change"].abs().argmax()]
        found |= {"year": last["year"], "old": last["value_old"], "new": last["value_new"]}
        found |= {"change": last["change"], "largest_change": largest["change"]}
        found |= {"largest_year": largest["year"], "rescaled": is_rescaled(*last[_UNITS])}
    found["scale"] = rows["scale"].max()
    return found
