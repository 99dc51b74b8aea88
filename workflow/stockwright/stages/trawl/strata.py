"""The survey area: its strata in each year, and the stratum of each tow."""

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.joins import match_codes
from stockwright.inputs.screening.survey_rows import Rows, folded
from stockwright.stages.trawl.designs import (
    design_years,
    doubt_surveyed_area,
    doubt_unfished_total,
    note_held_designs,
    only_stratum,
)
from stockwright.stages.trawl.settings import Trawl

EARTH_RADIUS_KM = 6371.0
MAX_STRATUM_YEARS = 2_000_000
STRATA = Schema(
    "strata",
    {
        "stratum": Column("text"),
        "stratum_area": Column(
            "number",
            unit="km2",
            required=False,
            aliases=("area",),
            role="amount",
            rival="nmi2",
            steady=True,
        ),
        "subarea": Column("text", required=False),
        "share": Column("number", unit="fraction", required=False),
        "year": Column("integer", required=False),
        "rectangle": Column("text", required=False),
    },
    grain=Grain("stratum", "summary", key=("year", "rectangle", "stratum"), additive=True),
)


def survey_strata(tows: Rows, table: Rows | None, settings: Trawl) -> pd.DataFrame:
    """A row per year and stratum of the survey area, with subarea, area_km2 and share.

    Sets each tow's `stratum` as the result spells it, and rejects the tows that have none.
    """
    if table is not None:
        _check_table(table)
        tows.idle |= {"stratum_area"} if "stratum_area" in table else set()
    _name_strata(tows, table, settings)
    tows.reject(tows.frame["stratum"] == "", "missing stratum")
    if table is not None:
        _tie_to_table(tows, table, settings)
    has_areas = table is not None and "stratum_area" in table
    if not has_areas and "stratum_area" not in tows:
        raise InputError(
            f"{tows.files}: the strata's areas are not known. Name the column stratum_area "
            "under `columns`, of the tows or of a `strata` table."
        )
    if not has_areas:
        tows.reject(tows.numbers("stratum_area") <= 0, "zero or negative stratum area")
    if settings.core_strata is not None:
        _keep_core(tows, settings.core_strata)
    if not tows.usable.any():
        return pd.DataFrame()

    strata = _grid(tows, table, settings)
    from_tows = _of_tows(tows, "stratum_area", strata, must_agree=not has_areas)
    if not has_areas:
        strata["area_km2"] = from_tows
        doubt_surveyed_area(tows, strata)
    elif (differing := (from_tows / strata["area_km2"] - 1).abs() > 0.01).any():
        tows.note(
            "warning",
            f"The tows give strata {in_words(strata['stratum'][differing].unique())} another area "
            "than the strata table does. The table's is used.",
        )
    doubt_unfished_total(tows, strata)
    if "subarea" not in strata:
        strata["subarea"] = _of_tows(tows, "subarea", strata, must_agree=False)
    strata["subarea"] = strata["subarea"].astype(object).fillna("").astype(str)
    if "share" not in strata:
        strata["share"] = 1.0

    unknown = strata["area_km2"].isna()
    tows.reject(tows.frame["stratum"].isin(strata["stratum"][unknown]), "missing stratum area")
    return strata.loc[~unknown, ["year", "stratum", "subarea", "area_km2", "share"]]


def _check_table(table: Rows) -> None:
    """Every stratum matters to the total, so a faulty row stops the run."""
    table.is_strict = True
    table.screen()
    table.reject(table.frame["stratum"].isna(), "missing stratum")
    if "share" in table:
        share = table.numbers("share")
        table.reject(~((share >= 0) & (share <= 1)), "share is not a fraction from 0 to 1")
        table.leave_out(share == 0, "share of zero")
    if "stratum_area" in table:
        table.reject(~(table.numbers("stratum_area") > 0), "missing or zero stratum area")
    if "year" in table:
        table.reject(table.frame["year"].isna(), "missing year")
    key = ["rectangle" if "rectangle" in table else "stratum", *(["year"] * ("year" in table))]
    repeated = table.frame.index.isin(table.used.index[table.used.duplicated(key)])
    table.reject(repeated, f"this {key[0]} is listed twice")
    faulty = ~table.usable & ~table.left_out
    if faulty.any():
        raise InputError(f"{table.place(faulty)}: {table.reason[np.argmax(faulty)]}.")


def _name_strata(tows: Rows, table: Rows | None, settings: Trawl) -> None:
    """A tow's stratum is its own, or its rectangle's, or for want of strata its rectangle."""
    frame = tows.frame
    if table is not None and "rectangle" in table:
        if "rectangle" not in tows:
            raise InputError(f"{tows.files}: the strata are by rectangle, but the tows have none.")
        rows = table.frame.iloc[np.argsort(table.usable, kind="stable")]
        stratum = dict(zip(folded(rows["rectangle"]), rows["stratum"], strict=True))
        rectangle = folded(frame["rectangle"])
        tows.reject(~rectangle.isin(list(stratum)), "rectangle not in the strata table")
        tows.leave_out(~rectangle.isin(folded(table.used["rectangle"])), "outside the survey area")
        frame["stratum"] = rectangle.map(stratum)
    elif settings.is_datras and table is None and "stratum_area" not in tows:
        name = frame["rectangle"] if "rectangle" in tows else pd.Series("", frame.index)
        frame["stratum"] = name.astype("string").str.upper()
        row = frame["stratum"].str.extract(r"^(\d\d)[A-M]\d$")[0].astype(float)
        tows.reject(row.isna(), "missing or impossible rectangle")
        frame["stratum_area"] = rectangle_area_km2(36 + (row.to_numpy(float) - 1) / 2)
        tows.note(
            "info",
            "With no strata table, each ICES rectangle is a stratum, land included.",
        )
    elif "stratum" not in tows:
        frame["stratum"] = only_stratum(tows, table)
    frame["stratum"] = frame["stratum"].astype("string").fillna("").astype(object)


def rectangle_area_km2(south: np.ndarray) -> np.ndarray:
    """The area on a sphere of 1° of longitude by 30' of latitude."""
    sines = np.sin(np.radians(south + 0.5)) - np.sin(np.radians(south))
    return EARTH_RADIUS_KM**2 * np.radians(1) * sines


def _tie_to_table(tows: Rows, table: Rows, settings: Trawl) -> None:
    code = folded(match_codes(tows.frame["stratum"], table.frame["stratum"].dropna().unique()))
    spelling = dict(zip(folded(table.frame["stratum"]), table.frame["stratum"], strict=True))
    tows.frame["stratum"] = code.map(spelling).fillna(tows.frame["stratum"]).astype(object)

    design = design_years(tows.frame["year"], table, settings)
    note_held_designs(tows, design, settings)

    def is_in(rows: pd.DataFrame) -> np.ndarray:
        if "year" not in table:
            return code.isin(folded(rows["stratum"])).to_numpy()
        listed_pairs = pd.MultiIndex.from_arrays([folded(rows["stratum"]), rows["year"]])
        return pd.MultiIndex.from_arrays([code, design]).isin(listed_pairs)

    tows.reject(~is_in(table.frame), "stratum not in the strata table")
    tows.leave_out(~is_in(table.used), "outside the survey area")


def _keep_core(tows: Rows, share: float) -> None:
    years = tows.used.groupby("stratum")["year"].nunique()
    core = years.index[years > share * tows.used["year"].nunique()]
    tows.leave_out(~tows.frame["stratum"].isin(core), "not a core stratum")


def _grid(tows: Rows, table: Rows | None, settings: Trawl) -> pd.DataFrame:
    years = tows.used[["year"]].drop_duplicates().astype(int)
    strata = tows.used[["stratum"]].drop_duplicates() if table is None else _listed_strata(table)
    if settings.core_strata is not None:
        strata = strata[strata["stratum"].isin(tows.used["stratum"].unique())]
    if table is not None and "year" in strata:
        years["design"] = design_years(years["year"], table, settings)
        grid = years.merge(strata.rename(columns={"year": "design"}), on="design")
    elif len(years) * len(strata) > MAX_STRATUM_YEARS:
        raise InputError(
            f"{tows.files}: {len(strata):,} strata in {len(years)} years are more than "
            f"{MAX_STRATUM_YEARS:,} in all. Is the stratum column really a tow number?"
        )
    else:
        grid = years.merge(strata, how="cross")
    return grid.astype({"stratum": str}).sort_values(["year", "stratum"], ignore_index=True)


def _listed_strata(table: Rows) -> pd.DataFrame:
    """A stratum made of rectangles has their summed area."""
    rows = table.used.astype({"stratum": str}).rename(columns={"stratum_area": "area_km2"})
    keys = ["stratum"]
    if "year" in rows:
        rows, keys = rows.astype({"year": int}), ["year", "stratum"]
    how = {"area_km2": "sum", "subarea": "first", "share": "mean"}
    how = {column: each for column, each in how.items() if column in rows}
    if not how:
        return rows[keys].drop_duplicates()
    strata = rows.groupby(keys).agg(how)
    if "share" in rows and "area_km2" in rows and "rectangle" in rows:
        counted = (rows["share"] * rows["area_km2"]).groupby([rows[key] for key in keys]).sum()
        strata["share"] = counted / strata["area_km2"]
    return strata.reset_index()


def _of_tows(tows: Rows, column: str, strata: pd.DataFrame, must_agree: bool) -> pd.Series:
    """A property of strata that the tows carry. An unsampled year takes a neighbouring year's."""
    if column not in tows:
        return pd.Series(np.nan, index=strata.index)
    rows = tows.used.astype({"year": int, "stratum": str})
    is_text = column == "subarea"
    values = rows[column].astype(object) if is_text else rows[column]
    grouped = values.groupby([rows["year"], rows["stratum"]])
    if is_text:
        differing = grouped.transform("nunique") > 1
        own = values.dropna().astype(str).groupby([rows["year"], rows["stratum"]]).min()
    else:
        differing = grouped.transform("max") > grouped.transform("min") * (1 + 1e-6)
        own = grouped.min()
    if differing.any():
        first = rows[differing].iloc[0]
        message = (
            f"{first['file']}, line {first['line']}: the tows of stratum {first['stratum']} in "
            f"{first['year']} differ in their {column}"
        )
        if must_agree:
            raise InputError(f"{message}. A stratum has one area in a year.")
        if is_text:
            tows.note(
                "warning",
                f"{message}. Such a stratum is counted whole in the alphabetically first of them. "
                "To decide, give the subareas in a strata table.",
            )
    found = pd.Series(own.reindex(pd.MultiIndex.from_frame(strata[["year", "stratum"]])).to_numpy())
    return found.groupby(strata["stratum"]).ffill().groupby(strata["stratum"]).bfill()
