"""Dividing a coastwide biomass among areas, and the yields that follow."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.apportionment.steps import offered, plan_steps

if TYPE_CHECKING:
    import pandas as pd


def _headline(read: ReadTable) -> "pd.DataFrame":
    table = read("shares.csv")
    return table.assign(measure="Share " + table["area"], value=table["share"], unit="fraction")


STAGE = Stage(
    key="apportionment",
    about="Shares of the biomass by area, from the setline survey.",
    settings=Apportionment,
    steps=plan_steps,
    offers=offered,
    headline=Headline("shares.csv", _headline),
    summary_rank=20,
)
