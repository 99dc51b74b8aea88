"""Smoothed catch-rate surfaces of two fisheries, their areas and their overlap."""

from stockwright.config.stage import Stage
from stockwright.stages.overlap.settings import Overlap
from stockwright.stages.overlap.steps import offered, plan_steps

STAGE = Stage(
    key="overlap",
    about="Smoothed catch-rate surfaces of two fisheries, and their overlap.",
    settings=Overlap,
    steps=plan_steps,
    offers=offered,
    summary_rank=97,
)
