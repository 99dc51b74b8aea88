"""A running mean of a series: the smallest stage that has every part."""

from stockwright.stages.smoothing.settings import Smoothing
from stockwright.stages.smoothing.steps import offered, plan_steps

from stockwright.config.stage import INDEX_HEADLINE, Stage

STAGE = Stage(
    key="smoothing",
    about="Running means of series, by name.",
    settings=Smoothing,
    named=True,
    steps=plan_steps,
    offers=offered,
    headline=INDEX_HEADLINE,
)
