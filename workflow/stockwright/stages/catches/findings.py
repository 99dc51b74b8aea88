"""The course of the total catch, and the last TAC."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.text.numbers import amount, number
from stockwright.presentation.text.wording import listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    by_area = results.table("catches/by_area.csv")
    every = by_area[by_area["area"] == "total"]
    totals = every[every["catch_t"].notna()]
    # Part of a year's catch would pass for a fall.
    whole = totals[~totals["part_year"].astype(bool)]
    rows = totals.tail(1) if whole.empty else whole
    official = results.json("catches/summary.json")["official"]
    name = "the catch" if official else "the catch in the logbooks"
    # A withheld year may well be the lowest.
    name += ", in the years that can be shown," * (not official and len(totals) < len(every))
    yield from YearlySeries(
        step="catches",
        subject="catch",
        name=name,
        rows=rows.assign(value=rows["catch_t"], se_log=0.0),
        style=_column_style(totals["catch_t"]),
        unit="t",
        table="catches/catch-total",
        figure="catches/catch",
        bearing=Bearing.MEDIUM,
        is_abundance=False,
        sequel=_tacs(results, rows["year"].max()),
    ).findings()


def _column_style(column: pd.Series) -> Callable[[Any], str]:
    return number if column.max() >= 1000 else amount


def _tacs(results: Results, year: int) -> str:
    table = results.table("catches/tac.csv", text=["kind"]).fillna({"kind": ""})
    kinds: dict[str, list[str]] = {}
    for kind, rows in table.groupby("kind"):
        for value in rows.loc[rows["year"] == year, "tac_t"].dropna():
            kinds.setdefault(_column_style(rows["tac_t"])(value), []).append(f"the {kind}".strip())
    clauses = [
        f"{listed(own)} TAC {'was' if len(own) == 1 else 'were each'} {printed} t"
        for printed, own in kinds.items()
    ]
    return f"In that year {listed(clauses)}." if clauses else ""
