"""Reference points: stock and recruitment, the EqSim simulation, and the points read from it."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.results.labels import POINT_LABELS
from stockwright.stages.reference_points.settings import ReferencePoints
from stockwright.stages.reference_points.steps import offered, plan_steps

if TYPE_CHECKING:
    import pandas as pd

_COMPARED = ("fmsy", "fpa", "flim", "msy_btrigger", "bpa", "blim")


def _headline(read: ReadTable) -> "pd.DataFrame":
    table = read("reference_points.csv")
    rows = table[table["name"].isin(_COMPARED)]
    return rows.assign(measure=rows["name"].map(POINT_LABELS))


STAGE = Stage(
    key="reference_points",
    about="Reference points, given or estimated.",
    settings=ReferencePoints,
    steps=plan_steps,
    offers=offered,
    headline=Headline("reference_points.csv", _headline),
    summary_rank=40,
)
