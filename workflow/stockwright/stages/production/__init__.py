"""The surplus production model SPiCT (Pedersen and Berg 2017), with its checklist and advice."""

from typing import TYPE_CHECKING

from stockwright.config.stage import Headline, ReadTable, Stage
from stockwright.stages.production.settings import Production
from stockwright.stages.production.steps import plan_steps

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}


def _headline(read: ReadTable) -> "pd.DataFrame":
    """A fit that is not accepted has no advice to compare."""
    import pandas as pd

    summary, scenarios = read("summary.csv"), read("scenarios.csv")
    status = summary[summary["quantity"].isin(_MEASURES)]
    status = status.assign(measure=status["quantity"].map(_MEASURES), value=status["estimate"])
    advice = scenarios[scenarios["is_advice"]]
    advice = advice.assign(measure="Advised catch", value=advice["catch"])
    return pd.concat([status, advice[["measure", "year", "value", "unit"]]])


STAGE = Stage(
    key="production",
    about="A surplus production model, for a stock with catches and an index but no ages.",
    settings=Production,
    steps=plan_steps,
    headline=Headline("summary.csv", _headline),
    summary_rank=15,
    category=2,
    chance_results=("production/model/starts.csv",),
    exports=("standard_graphs.xml",),
)
