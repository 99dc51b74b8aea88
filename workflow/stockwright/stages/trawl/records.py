"""A survey as its files give it, whatever their format."""

from dataclasses import dataclass

import pandas as pd

from stockwright.inputs.schema import Column, Grain
from stockwright.inputs.screening.survey_rows import Rows
from stockwright.results.notes import Note

TOW_COLUMNS = {
    "year": Column("integer"),
    "stratum_area": Column("number", unit="km2", required=False, rival="nmi2"),
    "subarea": Column("text", required=False),
    "rectangle": Column("text", required=False),
    "swept_area": Column(
        "number",
        unit="km2",
        required=False,
        role="effort",
        rival="nmi2",
        fold=3,
        unless=("net_width",),
    ),
    "distance": Column(
        "number",
        unit="km",
        required=False,
        role="effort",
        rival="nmi",
        fold=3,
        plausible=(0.01, 100),
    ),
    "net_width": Column(
        "number", unit="m", required=False, role="effort", fold=3, plausible=(0.5, 150)
    ),
    "duration": Column(
        "number", unit="h", required=False, role="effort", fold=3, plausible=(0.01, 10)
    ),
    "gear": Column("text", required=False),
    "month": Column("integer", required=False),
    "day": Column("integer", required=False),
    "lat": Column("latitude", required=False, aliases=("latitude",)),
    "lon": Column("longitude", required=False, aliases=("longitude",)),
    "depth": Column("number", unit="m", required=False, plausible=(-11_000, 11_000)),
    "temperature": Column("number", unit="degC", required=False, plausible=(-2.5, 35)),
}
TOW = Grain("tow", "event", key=("year", "species", "tow"), seasonal=True)
DESCRIPTIVE = ("month", "day", "lat", "lon", "depth", "temperature")
"""The columns that a tow can lack and still count in the index."""
MAX_LENGTH_CM = 2000
MAX_AGE = 200


@dataclass(frozen=True)
class Records:
    """In `lengths` and `ages`, `tow` is a position among all the rows of `tows`."""

    tows: Rows
    """With `catch` in kg and `number` as caught, NaN where unknown."""
    lengths: pd.DataFrame
    """tow, length (cm), number (raised by any known factor) and weight (kg, or NaN)."""
    ages: pd.DataFrame
    """year, tow (-1 if unknown), length, age, frequency."""
    other_tables: tuple[Rows, ...]
    notes: tuple[Note, ...]
    per_km2: bool = False
    """Whether the catches are densities already."""


def no_lengths() -> pd.DataFrame:
    return pd.DataFrame(columns=["tow", "length", "number", "weight"], dtype=float).astype(
        {"tow": int}
    )


def no_ages() -> pd.DataFrame:
    return pd.DataFrame(columns=["year", "tow", "length", "age", "frequency"], dtype=int)
