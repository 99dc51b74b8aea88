"""Consumption of prey by a surveyed predator, after Lilly, Parsons and Kulka (2000)."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.stages.predation.settings import Predation
from stockwright.stages.predation.steps import offered, plan_steps

if TYPE_CHECKING:
    import pandas as pd


def _headline(read: ReadTable) -> "pd.DataFrame":
    """Scaled to the assessment's biomass, where there is one."""
    table = read("consumption.csv")
    scale = "adjusted" if table["adjusted_t_per_day"].notna().any() else "survey"
    return table.assign(
        measure="Consumption of " + table["prey"],
        value=table[f"{scale}_t_per_day"],
        lower=table[f"{scale}_lower"],
        upper=table[f"{scale}_upper"],
        unit="t per day",
    )


STAGE = Stage(
    key="predation",
    about="Consumption of prey, from stomachs and a trawl survey.",
    settings=Predation,
    steps=plan_steps,
    offers=offered,
    headline=Headline("consumption.csv", _headline),
    summary_rank=94,
)
