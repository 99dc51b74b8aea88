"""Marking incomplete years in tables and captions."""

from collections.abc import Mapping

import pandas as pd

from stockwright.presentation.text.wording import listed

_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def starred(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its years as text, and a star on those whose `part_year` is true."""
    marks = table["part_year"].map({True: "*", False: ""}).astype(str)
    return table.assign(year=table["year"].astype(str) + marks)


def footnote(part_years: Mapping[str, int]) -> str:
    """`* 2012 runs to September.`, or nothing."""
    ends = [f"{year} runs to {_MONTHS[month - 1]}" for year, month in part_years.items()]
    return f"* {listed(ends)}." if ends else ""
