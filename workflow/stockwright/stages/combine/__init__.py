"""One index of biomass from the series of several fleets or surveys."""

from stockwright.config.stage import INDEX_HEADLINE, Stage
from stockwright.stages.combine.settings import Combine
from stockwright.stages.combine.steps import offered, plan_steps

STAGE = Stage(
    key="combine",
    about="Combinations of series, by name.",
    settings=Combine,
    named=True,
    steps=plan_steps,
    offers=offered,
    headline=INDEX_HEADLINE,
    summary_rank=50,
)
