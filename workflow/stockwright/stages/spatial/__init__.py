"""Spatio-temporal index models: from sets with positions to an index, shares and maps."""

from stockwright.config.stage import INDEX_HEADLINE, Stage
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.steps import offered, plan_steps

STAGE = Stage(
    key="spatial",
    about="Spatio-temporal index models, by name.",
    settings=Spatial,
    named=True,
    steps=plan_steps,
    offers=offered,
    headline=INDEX_HEADLINE,
    summary_rank=65,
    path_keys=(r"[\w-]+\.mesh\.(vertices|triangles)",),
)
