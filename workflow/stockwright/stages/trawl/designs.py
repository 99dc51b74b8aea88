"""Surveys with one stratum, with a design that holds for years, or with strata under two names."""

from itertools import pairwise

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words, year_runs
from stockwright.inputs.rows import Rows
from stockwright.stages.trawl.settings import Trawl

LARGE_AREA = 1.25
"""A year is warned of if its strata add up to so many times the usual year's area."""


def only_stratum(tows: Rows, table: Rows | None) -> str:
    """The stratum of tows that name none, if the survey can have only one."""
    listed = table.used["stratum"].unique() if table is not None else []
    areas = tows.used.groupby("year")["stratum_area"].nunique() if "stratum_area" in tows else None
    if len(listed) > 1 or (table is None and (areas is None or areas.max() > 1)):
        raise InputError(
            f"{tows.files}: the tows have no stratum. Name it under `columns`, or cut it from "
            "depth or position with `bins`. For a survey without strata, give its area, as in "
            "`constants: {stratum: all, stratum_area: 4000}`."
        )
    text = "The tows have no stratum, so the survey is taken as unstratified."
    if unread := in_words(tows.table.unread):
        text += (
            f" If one of {unread} is the stratum, name it under `columns`. If not, confirm it with "
            "`constants: {stratum: all}`."
        )
    tows.note("warning" if unread and table is None else "info", text)
    return str(listed[0]) if len(listed) else "all"


def design_years(years: pd.Series, table: Rows, settings: Trawl) -> pd.Series:
    """For each year, the latest that the strata table lists up to it."""
    if "year" not in table or settings.strata_years == "each":
        return years
    listed = np.unique(table.frame["year"].dropna().to_numpy(int))
    latest = np.searchsorted(listed, years.to_numpy(float, na_value=np.nan), side="right") - 1
    return years.mask(years.notna() & (latest >= 0), listed[latest]) if len(listed) else years


def note_held_designs(tows: Rows, design: pd.Series, settings: Trawl) -> None:
    held = tows.frame["year"][tows.usable & (design != tows.frame["year"]).fillna(False)]
    if len(held):
        text = (
            f"The strata table does not list {', '.join(year_runs(held))}, so the design of the "
            "latest year before holds there."
        )
        advice = " Confirm it with `strata_years: designs`." * (not settings.strata_years)
        tows.note("warning" if advice else "info", text + advice)


def doubt_unfished_total(tows: Rows, strata: pd.DataFrame) -> None:
    """Among few strata, one may equal the rest by chance. If no tow is in it, it is their total."""
    years = strata.groupby("year")["area_km2"]
    is_half = np.isclose(2 * strata["area_km2"], years.transform("sum"), rtol=1e-3)
    towed = tows.frame["stratum"].unique()
    unfished = ~strata["stratum"].isin(towed) & (years.transform("size") > 2)
    for name in strata.loc[is_half & unfished, "stratum"].unique():
        tows.note(
            "warning",
            f"The stratum '{name}' has no tow, and its area equals that of all the others. If it "
            f"is their total, leave it out with `keep: {{stratum: {{not: [{name}]}}}}`.",
        )


def doubt_surveyed_area(tows: Rows, strata: pd.DataFrame) -> None:
    """Where the tows bring their strata's areas, a stratum under two names counts twice."""
    sampled = strata.merge(
        tows.used[["year", "stratum"]].drop_duplicates().astype({"year": int, "stratum": str})
    )
    spans = sampled.groupby("stratum").agg(
        first=("year", "min"), last=("year", "max"), area=("area_km2", "median")
    )
    advice = "If one stratum has two names, set `rename: {stratum: {OLD: NEW}}`."
    years = np.unique(sampled["year"])
    following = dict(pairwise(years))
    ended = spans.assign(first=spans["last"].map(following)).dropna().astype({"first": int})
    pairs = ended.reset_index().merge(spans.reset_index(), on=["first", "area"])
    # Squares of one size come and go by chance.
    pairs = pairs[pairs["area"].map(spans["area"].value_counts()) == 2]
    if len(pairs):
        names = in_words((f"'{p.stratum_x}' and '{p.stratum_y}'" for p in pairs.itertuples()), 5)
        tows.note(
            "warning", f"A stratum ends where another of the same area begins: {names}. {advice}"
        )
    area = sampled.groupby("year")["area_km2"].sum()
    large = area.index[area > LARGE_AREA * area.quantile(0.5, interpolation="lower")]
    if len(large):
        tows.note(
            "warning",
            f"The strata of {in_words(large)} add up to over {LARGE_AREA:g} times the usual area, "
            f"so the biomass is of a larger area there. {advice} Otherwise see core_strata.",
        )
