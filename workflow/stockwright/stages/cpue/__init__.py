"""Standardised catch rates: from clean hauls to an index of biomass by year."""

from stockwright.config.stage import INDEX_HEADLINE, Stage
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.steps import offered, plan_steps

STAGE = Stage(
    key="cpue",
    about="Standardised catch-rate series, by name.",
    settings=Cpue,
    named=True,
    steps=plan_steps,
    offers=offered,
    headline=INDEX_HEADLINE,
    summary_rank=90,
)
