"""The harvest-rate index of Hammeken Arboe and Siegstad (2012, NAFO SCR Doc. 12/63, Table 3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.results.index_table import index_table
from stockwright.results.notes import Note
from stockwright.stages.harvest_rate.settings import HarvestRate

_WITHHELD = (
    " A restricted logbook's catch is withheld in years with under three vessels: give official "
    "catches, or mark the logbook `access: public`."
)


@dataclass(frozen=True)
class HarvestRateIndex:
    table: pd.DataFrame
    """An index table, with `se_log_vs_base`, `se`, `catch_t`, `biomass_index` and `part_year`."""
    base_year: int | None
    notes: tuple[Note, ...]


def harvest_rate(
    name: str, series: pd.DataFrame, catch: pd.DataFrame, settings: HarvestRate
) -> HarvestRateIndex:
    """Catch C over the index I, relative to the base year b:

        H(y) = (C(y) / C(b)) / (I(y) / I(b)),    var ln H = var ln I + ln(1 + cv(C)²).

    `series` is one series of an index table, and `catch` has `year` and `catch_t`.
    """
    label = f"harvest_rate.{name}"
    if series["year"].duplicated().any():
        raise InputError(f"{label}: the series has several values a year, as one by age has.")
    catch = catch.assign(
        part_year=catch["year"].isin(settings.part_years) | catch.get("part_year", False)
    )
    both = series.merge(catch[["year", "catch_t", "part_year"]], "left", on="year", validate="1:1")
    hidden = "withheld" in catch and (catch["withheld"] & catch["catch_t"].isna()).any()
    withheld = _WITHHELD if hidden else ""
    usable = both["catch_t"].notna() & (both["index"] > 0)
    if not (usable & (both["catch_t"] > 0)).any():
        raise InputError(
            f"{label}: no year has both a catch and a positive index. The series runs from "
            f"{series['year'].min()} to {series['year'].max()}.{withheld}"
        )
    notes = []
    if not usable.all():
        years = ", ".join(map(str, both.loc[~usable, "year"]))
        text = f"There is no harvest rate for {years}, for want of a catch or of a positive index."
        notes.append(Note("warning", text + withheld))
    own_base = _own_base_year(series)
    both = both[usable].sort_values("year").set_index("year")

    rate, catch_variance = both["catch_t"] / both["index"], np.log1p(settings.catch_cv**2)
    se_log = np.sqrt(both["se_log"] ** 2 + catch_variance)
    base, vs_base, unit = None, np.nan * se_log, "relative"
    if settings.scale == "absolute":
        of_index = str(both["unit"].iloc[0])
        unit = "fraction" if of_index == "t" else f"t per unit of the index ({of_index})"
    else:
        fished = list(rate.index[rate > 0])
        base = settings.base_year or (own_base if own_base in fished else fished[0])
        if base not in fished:
            raise InputError(
                f"{label}.base_year: {base} has no catch, or no index. "
                f"Years with both run from {fished[0]} to {fished[-1]}."
            )
        rate /= rate[base]
        # The series' own contrast with its base year allows for the covariance of the two years.
        exact = base == own_base
        variance = both["se_log_vs_base"] ** 2 if exact else both["se_log"] ** 2
        variance += 2 * catch_variance + (0 if exact else both.at[base, "se_log"] ** 2)
        vs_base = np.sqrt(variance).where(both.index != base, 0.0)

    table = index_table(name, both.index, rate, se_log, unit).assign(
        se_log_vs_base=vs_base.to_numpy(),
        se=(rate * (vs_base if base else se_log)).to_numpy(),
        catch_t=both["catch_t"].to_numpy(),
        biomass_index=both["index"].to_numpy(),
        part_year=both["part_year"].to_numpy(dtype=bool),
    )
    return HarvestRateIndex(table, None if base is None else int(base), tuple(notes))


def _own_base_year(series: pd.DataFrame) -> int | None:
    if "se_log_vs_base" not in series:
        return None
    years = series.loc[series["se_log_vs_base"].abs() < 1e-12, "year"]
    return int(years.iloc[0]) if len(years) == 1 else None
