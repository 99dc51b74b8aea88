"""The summary of the replicates that documents and figures report."""

import pandas as pd

from stockwright.results import Results


def _reported(results: Results) -> pd.DataFrame:
    """The forecast's summary, with the mean in the place of `median` if targets are met in it."""
    rows = results.table("forecast/summary.csv", text=["scenario"])
    return rows.assign(median=rows.get("estimate", rows["median"]))
