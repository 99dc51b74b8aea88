"""The setline survey: catch rates by area and year, their adjustments and their precision."""

from stockwright.config.stage import Stage
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.steps import offered, plan_steps

STAGE = Stage(
    key="setline",
    about="A setline survey.",
    settings=Setline,
    steps=plan_steps,
    offers=offered,
    summary_rank=80,
)
