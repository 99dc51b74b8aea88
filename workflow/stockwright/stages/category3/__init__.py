"""ICES's advice rules for stocks in category 3: rfb, chr and rb."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.stages.category3.settings import Category3
from stockwright.stages.category3.steps import plan_steps

if TYPE_CHECKING:
    import pandas as pd


def _headline(read: ReadTable) -> "pd.DataFrame":
    table = read("advice.csv")
    rows = table[table["component"] == "advice"]
    return rows.assign(measure="Catch by the category 3 rule", year=rows["first_year"])


STAGE = Stage(
    key="category3",
    about="Catch advice from an index, by the rfb, chr or rb rule.",
    settings=Category3,
    steps=plan_steps,
    headline=Headline("advice.csv", _headline),
    summary_rank=16,
    category=3,
    exports=("standard_graphs.xml",),
)
