"""Catch by nation and area against the TAC, and effort and raw catch rate by area."""

from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import amount, year
from stockwright.presentation.text.part_years import footnote, starred
from stockwright.presentation.text.tables import Table, table_of
from stockwright.presentation.text.wording import years
from stockwright.results import Results
from stockwright.stages.catches.findings import _column_style
from stockwright.stages.catches.settings import Catches

TOTAL = "total"


def content(results: Results, offers: Offers) -> Content:
    summary, by_area = results.json("catches/summary.json"), results.table("catches/by_area.csv")
    by_nation = results.table("catches/by_nation.csv", text=["nation"])
    tac = results.table("catches/tac.csv", text=["kind"]).fillna({"kind": ""})
    checks = results.table("catches/total_checks.csv", text=["nation"])
    totals = by_area[(by_area["area"] == TOTAL) & by_area["catch_t"].notna()]
    whole = totals[~totals["part_year"]]
    last = None if totals.empty else (totals if whole.empty else whole).iloc[-1]
    effort = whole.dropna(subset=["effort", "cpue"])
    unit = summary["effort_unit"].replace("2", "²")
    values = summary | {
        "settings": results.setting("catches", "catches", Catches),
        "years": years(by_area.loc[by_area["catch_t"].notna(), "year"]),
        "fished": None if effort.empty else effort.iloc[-1],
        "effort_style": _column_style(by_area.loc[by_area["area"] == TOTAL, "effort"]),
        "rate_style": _column_style(by_area.loc[by_area["area"] == TOTAL, "cpue"]),
        "unit": unit,
        "has_tac": not tac.empty,
        "has_effort": by_area["effort"].notna().any(),
        "withheld": by_area["withheld"].any(),
        "coverage": totals["coverage"].dropna(),
        "footnote": footnote(summary["part_years"]),
        "nation_tables": _nation_tables(by_nation, by_area, tac),
        "effort_table": _effort_table(by_area, unit),
        "checked": len(checks),
        "mismatches": checks[~checks["adds_up"].astype(bool)],
    }
    quotes = {}
    if last is not None:
        quotes = {"last_year": year(last["year"]), "last_catch": amount(last["catch_t"])}
    return Content("Catch and effort", values, quotes)


def _nation_tables(
    by_nation: pd.DataFrame, by_area: pd.DataFrame, tac: pd.DataFrame
) -> dict[str, Table]:
    """The total first, with the TACs; then each area that is divided among nations."""
    if by_nation.empty:
        by_nation = by_area.assign(nation=TOTAL)
    divided = by_nation.loc[by_nation["nation"] != TOTAL, "area"]
    tables = {}
    for area in dict.fromkeys([TOTAL, *divided]):
        rows = by_nation[by_nation["area"] == area]
        if area == TOTAL and divided.empty:
            rows = by_nation.assign(nation=by_nation["area"])
        wide = rows.pivot(index="year", columns="nation", values="catch_t")
        names = [*(name for name in wide if name != TOTAL), TOTAL]
        series = [wide[name].rename("Total" if name == TOTAL else name) for name in names]
        if area == TOTAL:
            series += [
                each.set_index("year")["tac_t"].rename(f"TAC, {kind}" if kind else "TAC")
                for kind, each in tac.groupby("kind")
            ]
        tables[area] = _by_year(series, pd.concat([by_nation, tac]))
    return tables


def _effort_table(by_area: pd.DataFrame, unit: str) -> Table:
    areas = sorted(set(by_area["area"]) - {TOTAL})
    labels = {"catch_t": "catch (t)", "effort": f"effort ({unit})", "cpue": f"CPUE (kg/{unit})"}
    series = [
        by_area[by_area["area"] == area]
        .set_index("year")[column]
        .rename(f"{area[0].upper()}{area[1:]} {label}")
        for area in [*(areas if len(areas) > 1 else []), TOTAL]
        for column, label in labels.items()
    ]
    return _by_year(series, by_area)


def _by_year(series: list[pd.Series], marked: pd.DataFrame) -> Table:
    wide = pd.concat(series, axis=1, ignore_index=True).astype(float).sort_index()
    wide = wide.assign(year=wide.index.astype(int))
    wide["part_year"] = wide["year"].isin(marked.loc[marked["part_year"].astype(bool), "year"])
    columns: dict[Any, Any] = {
        number: (str(each.name), _column_style(each)) for number, each in enumerate(series)
    }
    return table_of(starred(wide), {"year": "Year", **columns})
