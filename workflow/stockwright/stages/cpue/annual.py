"""What lies behind each year's index: the raw catch rate, the hauls, and the fleet's turnover."""

import numpy as np
import pandas as pd

from stockwright.stages.cpue.factors import codes_of, cross, levels_of, pieces, totals
from stockwright.stages.cpue.selection import years_fished
from stockwright.stages.cpue.year_index import LogSeries

MIN_VESSELS = 3
TURNOVER = ["year", "vessels", "entered", "left", "continuing"]


def annual(
    records: pd.DataFrame, series: list[LogSeries], index: pd.DataFrame, split: str | None
) -> pd.DataFrame:
    """`nominal` is Σ catch / Σ effort, zeros included. `nominal_index` has the index's own mean."""
    tables = []
    by_area = _by_year(records, split)
    for each in series:
        if each.level is not None:
            table = by_area[by_area[split] == each.level].drop(columns=split)
        else:
            table = _by_year(records, None) if split else by_area
        table = table[table["year"].isin(each.years)].reset_index(drop=True)
        ratio = index.loc[index["series"] == each.name, "index"].to_numpy() / table["nominal"]
        scale = np.exp(np.log(ratio[table["nominal"] > 0]).mean())
        table.insert(0, "series", each.name)
        tables.append(table.assign(nominal_index=table["nominal"] * scale))
    return pd.concat(tables, ignore_index=True)


def withhold_thin_years(table: pd.DataFrame) -> pd.DataFrame:
    """Blank the raw figures that come from too few vessels of a restricted logbook."""
    raw = ["records", "hauls", "positive", "nominal", "nominal_index"]
    table = table.astype({"records": "Int64", "hauls": "Int64"})
    return table.assign(**table[raw].where(table["vessels"] >= MIN_VESSELS, axis=0))


def _vessels(records: pd.DataFrame, codes: np.ndarray, size: int) -> np.ndarray | float:
    if "vessel" not in records:
        return np.nan
    vessel = codes_of(records, "vessel")
    # The last column takes the records without a vessel.
    seen = np.zeros((size, len(levels_of(records, "vessel")) + 1), dtype=bool)
    for rows in pieces(len(codes)):
        seen[codes[rows], vessel[rows]] = True
    return seen[:, :-1].sum(axis=1)


def _by_year(records: pd.DataFrame, split: str | None) -> pd.DataFrame:
    if split:
        codes, table = cross(records, [split, "year"])
    else:
        codes, table = codes_of(records, "year"), pd.DataFrame({"year": levels_of(records, "year")})
    size, catch = len(table), records["catch"].to_numpy()
    count = totals(codes, size, np.broadcast_to(1.0, len(records)))
    return table.astype({"year": int}).assign(
        vessels=_vessels(records, codes, size),
        records=count.astype(int),
        hauls=totals(codes, size, records["hauls"]).astype(int),
        positive=1 - np.bincount(codes[catch == 0], minlength=size) / count,
        nominal=totals(codes, size, catch) / totals(codes, size, records["effort"]),
    )


def turnover(records: pd.DataFrame) -> pd.DataFrame:
    """Vessels by year: in their first year, in their last, and `continuing` from the year before.

    The vessels that continue are what ties one year's index to the next. Nobody enters in the
    first year with data, and nobody leaves in the last.
    """
    if "vessel" not in records or (codes_of(records, "vessel") < 0).all():
        return pd.DataFrame(columns=TURNOVER)
    fished = years_fished(records)
    count = fished.shape[1]
    entered = np.bincount(fished.argmax(axis=1), minlength=count)
    left = np.bincount(count - 1 - fished[:, ::-1].argmax(axis=1), minlength=count)
    entered[0], left[-1] = 0, 0
    continuing = np.r_[0, (fished[:, 1:] & fished[:, :-1]).sum(axis=0)]
    columns = (levels_of(records, "year"), fished.sum(axis=0), entered, left, continuing)
    return pd.DataFrame(dict(zip(TURNOVER, columns, strict=True)))
