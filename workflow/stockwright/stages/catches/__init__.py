"""Tables of catch against the TAC, and of effort raised to the official catch."""

from stockwright.config.stage import Stage
from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.steps import offered, plan_steps

STAGE = Stage(
    key="catches",
    about="Official catches and TACs.",
    settings=Catches,
    steps=plan_steps,
    offers=offered,
)
