"""The harvest-rate index of Hammeken Arboe and Siegstad (2012, NAFO SCR Doc. 12/63, Table 3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.results.index_series import IndexSeries
from stockwright.results.index_table import index_table, with_base_year
from stockwright.results.notes import Note
from stockwright.stages.harvest_rate.settings import HarvestRate

_WITHHELD = (
    " A restricted logbook's catch is withheld in years with under three vessels. Give official "
    "catches, or mark the logbook `access: public`."
)


@dataclass(frozen=True)
class HarvestRateIndex:
    table: pd.DataFrame
    """An index table, with `se_log_vs_base`, `se`, `catch_t`, `biomass_index` and `part_year`."""
    base_year: int | None
    notes: tuple[Note, ...]


def harvest_rate(
    name: str, series: IndexSeries | pd.DataFrame, catch: pd.DataFrame, settings: HarvestRate
) -> HarvestRateIndex:
    """Catch C over the index I, relative to the base year b:

        H(y) = (C(y) / C(b)) / (I(y) / I(b)),    var ln H = var ln I + ln(1 + cv(C)²).

    `series` is one series of an index table, and `catch` has `year` and `catch_t`.
    """
    label = f"harvest_rate.{name}"
    series, absolute = IndexSeries.of(series), settings.scale == "absolute"
    is_share = absolute and series.can_be_in("t")
    rows = series.in_unit("t") if is_share else series.up_to_scale()
    if rows["year"].duplicated().any():
        raise InputError(f"{label}: the series has several values a year, as one by age has.")
    catch = catch.assign(
        part_year=catch["year"].isin(settings.part_years) | catch.get("part_year", False)
    )
    both = rows.merge(catch[["year", "catch_t", "part_year"]], "left", on="year", validate="1:1")
    hidden = "withheld" in catch and (catch["withheld"] & catch["catch_t"].isna()).any()
    withheld = _WITHHELD if hidden else ""
    usable = both["catch_t"].notna() & (both["index"] > 0)
    if not (usable & (both["catch_t"] > 0)).any():
        raise InputError(
            f"{label}: no year has both a catch and a positive index. The series runs from "
            f"{rows['year'].min()} to {rows['year'].max()}.{withheld}"
        )
    notes = []
    if not usable.all():
        years = ", ".join(map(str, both.loc[~usable, "year"]))
        text = f"There is no harvest rate for {years}, for want of a catch or of a positive index."
        notes.append(Note("warning", text + withheld))
    both = both[usable].sort_values("year").set_index("year")

    rate, catch_variance = both["catch_t"] / both["index"], np.log1p(settings.catch_cv**2)
    se_log = np.sqrt(series.stated_errors()[both.index] ** 2 + catch_variance)
    base, vs_base, unit = None, np.nan * se_log, "relative"
    if absolute:
        unit = "fraction" if is_share else f"t per unit of the index ({series.unit})"
    else:
        fished, own = list(rate.index[rate > 0]), series.base_year
        base = int(settings.base_year or (own if own and own in fished else fished[0]))
        if base not in fished:
            raise InputError(
                f"{label}.base_year: {base} has no catch, or no index. "
                f"Years with both run from {fished[0]} to {fished[-1]}."
            )
        rate /= rate[base]
        variance = series.errors_against(base)[both.index] ** 2 + 2 * catch_variance
        vs_base = np.sqrt(variance).where(both.index != base, 0.0)

    table = index_table(name, both.index, rate, se_log, unit)
    table = with_base_year(table, base, vs_base, series.error_of).assign(
        se=(rate * (vs_base if base else se_log)).to_numpy(),
        catch_t=both["catch_t"].to_numpy(),
        biomass_index=both["index"].to_numpy(),
        part_year=both["part_year"].to_numpy(dtype=bool),
    )
    return HarvestRateIndex(table, base, tuple(notes))
