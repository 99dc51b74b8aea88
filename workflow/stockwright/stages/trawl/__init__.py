"""Stratified-random trawl surveys: from tows to biomass, abundance and an index at age."""

from stockwright.config.stage import INDEX_HEADLINE, Stage
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.steps import offered, plan_steps

STAGE = Stage(
    key="trawl",
    about="Stratified trawl surveys, by name.",
    settings=Trawl,
    named=True,
    steps=plan_steps,
    offers=offered,
    headline=INDEX_HEADLINE,
    summary_rank=70,
)
