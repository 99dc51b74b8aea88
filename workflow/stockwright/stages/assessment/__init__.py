"""The state-space assessment model SAM (Nielsen and Berg 2014; Berg and Nielsen 2016)."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.results.labels import QUANTITY_LABELS
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.assessment.steps import offered, plan_steps

if TYPE_CHECKING:
    import pandas as pd


def _headline(read: ReadTable) -> "pd.DataFrame":
    table = read("summary.csv")
    rows = table[table["quantity"].isin(QUANTITY_LABELS)]
    return rows.assign(measure=rows["quantity"].map(QUANTITY_LABELS), value=rows["estimate"])


STAGE = Stage(
    key="assessment",
    about="The state-space assessment.",
    settings=Assessment,
    steps=plan_steps,
    offers=offered,
    headline=Headline("summary.csv", _headline),
    summary_rank=30,
    figures_read=("reference_points",),
    exports=("standard_graphs.xml",),
    path_keys=("fit", "folder", "model", r"files\.\w+"),
    starts_from="stockwright.stages.assessment.starter.stock:new_stock",
)
