"""The results that a review looks at first, from any stage, in one long table."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.results.storage import read_result

KEY = ["result", "measure", "year"]
COLUMNS = [*KEY, "value", "lower", "upper", "unit"]
_TEXT = ("series", "area", "unit", "name", "scenario", "prey")
_ASSESSED = {"ssb": "SSB", "fbar": "Mean F", "recruitment": "Recruitment"}
_POINTS = {
    "fmsy": "Fmsy",
    "fpa": "Fpa",
    "flim": "Flim",
    "msy_btrigger": "MSY Btrigger",
    "bpa": "Bpa",
    "blim": "Blim",
}


def read_headlines(files: Mapping[str, Path]) -> pd.DataFrame:
    """`files` gives each step's headline file (stockwright.stages), by its folder.

    A reference point has no year.
    """
    parts = [
        _shaped(path).assign(result=folder).reindex(columns=COLUMNS)
        for folder, path in files.items()
    ]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS)
    numbers = dict.fromkeys(("value", "lower", "upper"), float)
    return table.astype({"year": "Int64", **numbers}).fillna({"unit": ""})


def movements(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """For each measure, how far it moved from one table of headlines to another.

    `year`, `old`, `new` and `change` (new / old − 1) are of the last year that both have, and
    `largest_change` is the largest in any such year. `old_last` and `new_last` are each table's
    own latest value, in `old_last_year` and `new_last_year`.
    """
    both = old.merge(new, on=KEY, how="outer", suffixes=("_old", "_new"))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = both["value_new"] / both["value_old"] - 1
    both["change"] = ratio.mask(both["value_new"] == both["value_old"], 0.0)
    groups = dict(list(both.sort_values("year").groupby(["result", "measure"])))
    order = pd.concat([new, old])[["result", "measure"]].drop_duplicates()
    rows = [_movement(groups[key]) for key in order.itertuples(index=False, name=None)]
    years = ["year", "largest_year", "old_last_year", "new_last_year"]
    values = ["old", "new", "change", "largest_change", "old_last", "new_last"]
    table = pd.DataFrame(rows, columns=["result", "measure", "unit", *years, *values])
    return table.astype(dict.fromkeys(years, "Int64") | dict.fromkeys(values, float))


def _movement(rows: pd.DataFrame) -> dict[str, object]:
    found = {"result": rows["result"].iloc[0], "measure": rows["measure"].iloc[0]}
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
        found["largest_year"] = largest["year"]
    return found


def _shaped(path: Path) -> pd.DataFrame:
    table = _SHAPES[path.name](read_result(path, text=_TEXT))
    if path.name == "scenarios.csv":
        forecast = read_result(path.with_name("summary.csv"), text=_TEXT)
        table["unit"] = forecast.loc[forecast["quantity"] == "catch", "unit"].iloc[0]
    return table


def _indices(table: pd.DataFrame) -> pd.DataFrame:
    whole = table[table["age"].isna()] if "age" in table else table
    return whole.assign(measure="Index " + whole["series"], value=whole["index"])


def _assessment(table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["quantity"].isin(_ASSESSED)]
    return rows.assign(measure=rows["quantity"].map(_ASSESSED), value=rows["estimate"])


def _reference_points(table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["name"].isin(_POINTS)]
    return rows.assign(measure=rows["name"].map(_POINTS))


def _advice(table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["scenario"] == "msy_approach"]
    return rows.assign(measure="Advised catch", value=rows["catch"])[["measure", "year", "value"]]


def _shares(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(measure="Share " + table["area"], value=table["share"], unit="fraction")


def _consumption(table: pd.DataFrame) -> pd.DataFrame:
    """Scaled to the assessment's biomass, where there is one."""
    scale = "adjusted" if table["adjusted_t_per_day"].notna().any() else "survey"
    return table.assign(
        measure="Consumption of " + table["prey"],
        value=table[f"{scale}_t_per_day"],
        lower=table[f"{scale}_lower"],
        upper=table[f"{scale}_upper"],
        unit="t per day",
    )


_SHAPES: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "index.csv": _indices,
    "summary.csv": _assessment,
    "reference_points.csv": _reference_points,
    "scenarios.csv": _advice,
    "shares.csv": _shares,
    "consumption.csv": _consumption,
}
