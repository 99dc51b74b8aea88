"""Series that were made elsewhere, as index tables."""

from stockwright.config.stage import INDEX_HEADLINE, Stage
from stockwright.stages.indices.settings import SuppliedIndex
from stockwright.stages.indices.steps import offered, plan_steps

STAGE = Stage(
    key="indices",
    about="Series made elsewhere, by name.",
    settings=SuppliedIndex,
    named=True,
    steps=plan_steps,
    offers=offered,
    headline=INDEX_HEADLINE,
)
