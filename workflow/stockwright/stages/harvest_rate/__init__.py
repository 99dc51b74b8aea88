"""The harvest-rate index: catch over an index of biomass."""

from stockwright.config.stage import Stage
from stockwright.stages.harvest_rate.settings import HarvestRate
from stockwright.stages.harvest_rate.steps import plan_steps

STAGE = Stage(
    key="harvest_rate",
    about="Harvest-rate indices, by name.",
    settings=HarvestRate,
    named=True,
    steps=plan_steps,
    summary_rank=60,
)
