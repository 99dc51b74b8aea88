"""Predator against prey: their trends, and what the predator and the fishery each remove."""

from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.results.index_series import read_index, read_indices
from stockwright.results.notes import Note

TREND_COLUMNS = ("role", "name", "source", "series", "year", "estimate", "lower", "upper", "unit")
ANNUAL_COLUMNS = ("prey", "year", "trajectory", "months", "days", "consumption_t", "lower", "upper")


def biomass_series(path: Path, series: str) -> pd.DataFrame:
    """A series by name, in tonnes if it is a weight. A survey split by gear gives all its parts."""
    known = read_indices(path)
    parts = [name for name in known if name.startswith(f"{series}.") and known[name].can_be_in("t")]
    if series in known or not parts or path.parent.parent.name != "trawl":
        chosen = [read_index(path, series)]
    else:
        # A gear's own subareas have a longer name than the gear's series.
        depth = min(name.count(".") for name in parts)
        chosen = [known[name] for name in parts if name.count(".") == depth]
    rows = pd.concat(
        each.in_unit("t") if each.can_be_in("t") else each.up_to_scale() for each in chosen
    )
    return rows.rename(columns={"index": "estimate"})[list(TREND_COLUMNS[3:])]


def trends(
    predator: str, survey: pd.DataFrame, assessed_t: pd.Series, prey: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """The predator's two trajectories, and each prey's biomass."""
    assessed = pd.DataFrame({"year": assessed_t.index, "estimate": assessed_t.to_numpy()})
    parts = [
        survey.assign(role="predator", name=predator, source="survey"),
        assessed.assign(
            role="predator", name=predator, source="assessment", series="assessment", unit="t"
        ),
        *(rows.assign(role="prey", name=name, source="survey") for name, rows in prey.items()),
    ]
    return pd.concat([part for part in parts if len(part)])[list(TREND_COLUMNS)]


def exploitation(
    trend: pd.DataFrame, catches: dict[tuple[str, str], pd.Series]
) -> tuple[pd.DataFrame, list[Note]]:
    """Catch / biomass in the same year, for each (role, name) and each source of its biomass."""
    parts, notes = [], []
    for (role, name), catch in catches.items():
        rows = trend[(trend["role"] == role) & (trend["name"] == name)]
        if len(rows) and len(catch) and (rows["unit"] != "t").all():
            message = f"The series of {name} is not a weight, so it gives no exploitation rate."
            notes.append(Note("info", message))
        tonnes = rows[rows["unit"] == "t"]
        for source in tonnes["source"].unique() if len(tonnes) else ["survey"]:
            biomass = _one_a_year(tonnes[tonnes["source"] == source]).reindex(catch.index)
            biomass = biomass.where(biomass > 0)
            columns = {
                "catch_t": catch,
                "biomass_t": biomass["estimate"],
                "exploitation": catch / biomass["estimate"],
                "lower": catch / biomass["upper"],
                "upper": catch / biomass["lower"],
            }
            labels = {"role": role, "name": name, "source": source, "year": catch.index}
            parts.append(pd.DataFrame({**labels, **columns}, index=catch.index))
    return pd.concat(parts, ignore_index=True), notes


def removals(annual: pd.DataFrame, trend: pd.DataFrame, exploited: pd.DataFrame) -> pd.DataFrame:
    """Each year's consumption beside the prey's catch and biomass, under each trajectory."""
    index = pd.MultiIndex.from_frame(annual[["prey", "year"]])
    catch = exploited[exploited["role"] == "prey"].set_index(["name", "year"])["catch_t"]
    stocks = trend[(trend["role"] == "prey") & (trend["unit"] == "t")]
    stocks = stocks.drop_duplicates(["name", "year"], keep=False).set_index(["name", "year"])
    table = annual[list(ANNUAL_COLUMNS)].assign(
        catch_t=catch.reindex(index).to_numpy(float),
        prey_biomass_t=stocks["estimate"].reindex(index).to_numpy(float),
    )
    eaten = table["consumption_t"].astype(float)
    return table.assign(
        predator_share=eaten / (eaten + table["catch_t"]),
        predation_rate=eaten / table["prey_biomass_t"],
        exploitation=table["catch_t"] / table["prey_biomass_t"],
    ).replace(np.inf, np.nan)


def _one_a_year(rows: pd.DataFrame) -> pd.DataFrame:
    """A year that two unconverted gears share has no single biomass."""
    rows = rows.drop_duplicates("year", keep=False).set_index("year")
    return rows[["estimate", "lower", "upper"]].astype(float)
