"""The surveys' tables and the sea bed's areas, as other stages read them."""

from pathlib import Path

import pandas as pd

from stockwright.errors import InputError
from stockwright.results.measured_columns import MeasuredColumns, read_measured
from stockwright.results.storage import read_result

TOW_LABELS = ("series", "stratum", "tow", "country", "vessel", "station", "haul", "file")
"""The columns of the trawl stage's tows.csv that are text."""

_DENSITIES = (("{}", "kg/km2"), ("{}", "number/km2"))
_TOWS = (
    *(("depth", "m"), ("temperature", "degC"), ("duration", "h")),
    *(("swept_area_{}", "km2"), ("unit_{}", "km2")),
    *(("catch_{}", "kg"), ("{}", "number"), ("number_per_hour", "number/h")),
)
_STRATA = (
    *(("area_{}", "km2"), ("biomass_area_{}", "km2"), ("number_area_{}", "km2")),
    *(("biomass_{}", "t"), ("se_{}", "t"), ("{}", "number"), ("se_{}", "number")),
)
_BOTTOM = (("{}", "nmi2"), ("surveyed_{}", "nmi2"), ("shallow_{}", "fm"), ("deep_{}", "fm"))
_WPUE = (
    *("wpue", "se", "wpue_stratified", "se_stratified"),
    *("wpue_hook", "wpue_hook_unscaled", "wpue_hook_per_set", "wpue_etienne"),
)


def read_tows(path: Path) -> MeasuredColumns:
    return read_measured(path, (*_TOWS, *_DENSITIES), TOW_LABELS)


def read_trawl_strata(path: Path) -> MeasuredColumns:
    return read_measured(path, (*_STRATA, *_DENSITIES), ("series", "stratum", "subarea"))


def read_tow_lengths(path: Path) -> MeasuredColumns:
    return read_measured(path, (("length_{}", "cm"), *_DENSITIES))


def read_bottom_area(path: Path) -> MeasuredColumns:
    """The measured sea bed: areas.csv, or strata.csv by depth."""
    return read_measured(path, _BOTTOM, ("area",))


class SetlineRates:
    """A setline survey's WPUE by area, its coastwide means and its resamples, all in one unit."""

    def __init__(self, wpue: Path, coast: Path, resamples: Path) -> None:
        by_area = read_result(wpue, text=["area", "unit"])
        if "unit" not in by_area or by_area["unit"].nunique(dropna=False) != 1:
            raise InputError(f"{wpue} does not state one unit for all its rows.")
        self.unit = str(by_area["unit"].iloc[0])
        units = tuple((column, self.unit) for column in _WPUE)
        self._tables = [
            MeasuredColumns(by_area, units, f"{wpue}, which is in {self.unit},"),
            read_measured(coast, units),
            read_measured(resamples, units),
        ]

    def in_unit(self, unit: str) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        wpue, coast, resamples = (table.in_units(unit) for table in self._tables)
        return wpue.assign(unit=unit), coast, resamples
