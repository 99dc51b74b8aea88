"""The index beside one that needs no model: the survey's own, or a mean of the sets."""

import numpy as np
import pandas as pd

from stockwright.inputs.screening.joins import match_codes
from stockwright.results.index_table import index_table
from stockwright.stages.spatial.input_checks import thin_years
from stockwright.stages.spatial.preparation import Prepared

_SAME_GROUND = 0.05


def design_based(prepared: Prepared) -> tuple[pd.DataFrame, str]:
    """An index table in the model's unit, and its method: `survey`, `stratified` or `mean`."""
    samples, cells = prepared.samples, prepared.cells
    own, km2 = samples.design_based, cells.frame["area_km2"].sum()
    if own is not None and len(own) and samples.strata is not None:
        is_same = abs(km2 / samples.strata["area_km2"].sum() - 1) < _SAME_GROUND
        if is_same:
            return _as_index(own[own["year"].isin(prepared.years)], prepared), "survey"
    sets = samples.frame.assign(rate=samples.frame["catch"] / samples.frame["effort"])
    sets = sets[~sets["year"].isin(thin_years(samples))]
    sizes, method = pd.Series({"": km2}), "mean"
    stratum = pd.Series("", sets.index)
    for column in ("stratum", "subarea"):
        if column in sets and column in cells.frame and cells.frame[column].notna().all():
            areas = cells.frame.groupby(column)["area_km2"].sum()
            labels = match_codes(sets[column].astype(object), areas.index)
            if len(areas) > 1 and areas.index.isin(labels).all():
                sizes, stratum, method = areas, labels, "stratified"
                break
    by_stratum = sets["rate"].groupby([sets["year"], stratum.rename("stratum")])
    means = by_stratum.agg(["mean", "sem"]).reset_index()
    area = means["stratum"].map(sizes).astype(float) * prepared.unit.factor
    parts = {"index": area * means["mean"], "se": (area * means["sem"]) ** 2, "area": area}
    totals = pd.DataFrame(parts).groupby(means["year"]).sum().reset_index()
    # A year that misses much of the ground is no index of the whole.
    totals = totals[totals["area"] > (1 - 2 * _SAME_GROUND) * km2 * prepared.unit.factor]
    return _as_index(totals.assign(se=np.sqrt(totals["se"])), prepared), method


def comparison_table(index: pd.DataFrame, design: pd.DataFrame) -> pd.DataFrame:
    """`index` is the model's, of the whole grid."""
    columns = ["index", "se_log", "lower", "upper"]
    theirs = design.set_index("year")[columns].add_prefix("design_")
    table = index[["year", "unit", *columns]].join(theirs, on="year")
    return table.assign(ratio=table["index"] / table["design_index"].where(lambda v: v > 0))


def _as_index(totals: pd.DataFrame, prepared: Prepared) -> pd.DataFrame:
    cv = totals["se"] / totals["index"].where(totals["index"] > 0)
    return index_table("", totals["year"], totals["index"], cv, prepared.unit.name)
