"""The short-term forecast, its catch scenarios, and the advice."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.steps import plan_steps

if TYPE_CHECKING:
    import pandas as pd


def _headline(read: ReadTable) -> "pd.DataFrame":
    table, summary = read("scenarios.csv"), read("summary.csv")
    rows = table[table["scenario"] == "msy_approach"]
    unit = summary.loc[summary["quantity"] == "catch", "unit"].iloc[0]
    return rows[["year"]].assign(measure="Advised catch", value=rows["catch"], unit=unit)


STAGE = Stage(
    key="forecast",
    about="The short-term forecast, catch scenarios and advice.",
    settings=Forecast,
    steps=plan_steps,
    headline=Headline("scenarios.csv", _headline),
    summary_rank=10,
    category=1,
)
