"""The survey's catch rates in the year that is reported, and their course up to it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.findings.thin_data import thin_data
from stockwright.presentation.text.numbers import amount
from stockwright.presentation.text.wording import counted
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding

_STEP = "setline"
_MOST_TOLD = 2
"""Areas whose course is told: those that have changed most."""


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    wpue = results.table("setline/wpue.csv")
    year, unit = _reported_year(results, wpue), wpue["unit"].iloc[0]
    wpue = wpue[wpue["year"] <= year]
    areas = counted(wpue["area"].nunique(), "area", in_words=True)
    text = f"A setline survey measured the weight per unit effort (WPUE) in {areas}, up to {year}."
    yield Finding(kind="basis", step=_STEP, text=text)
    latest = wpue[wpue["year"] == year].sort_values("wpue")
    if len(latest) > 1:
        low, high = latest.iloc[0], latest.iloc[-1]
        yield Finding(
            kind="level",
            step=_STEP,
            text=f"In {year} the WPUE ranged from {amount(low.wpue)} {unit} in area {low.area} to "
            f"{amount(high.wpue)} in area {high.area}.",
            bearing=Bearing.HIGH,
            numbers={"year": year, "lowest": low.wpue, "highest": high.wpue},
            tables=("setline/latest",),
            figure="setline/wpue",
        )
    courses = []
    for area, rows in wpue.groupby("area"):
        series = YearlySeries(
            step=_STEP,
            subject=f"WPUE {area}",
            name=f"the WPUE in area {area}",
            rows=rows.assign(value=rows["wpue"], se_log=rows["se"] / rows["wpue"]),
            style=amount,
            unit=unit,
            table="setline/wpue",
            figure="setline/wpue",
            bearing=Bearing.MEDIUM if len(latest) > 1 else Bearing.HIGH,
        )
        courses.append(next(series.findings()))
        for thin in thin_data(series, rows.set_index("year")["n"], "set"):
            yield replace(thin, tables=("setline/sets",))
    courses.sort(key=lambda each: (not each.adverse, -abs(each.numbers.get("change", 0))))
    yield from courses[:_MOST_TOLD]


def _reported_year(results: Results, wpue: pd.DataFrame) -> int:
    """That of the apportionment, if there is one. Later years of the survey play no part in it."""
    years = wpue["year"]
    if "apportionment" in results.steps:
        earlier = years[years <= results.json("apportionment/summary.json")["year"]]
        years = earlier if len(earlier) else years
    return int(years.max())
