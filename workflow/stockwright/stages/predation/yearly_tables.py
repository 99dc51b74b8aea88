"""The yearly figures that come from elsewhere: the predator's assessed biomass, and catches."""

from pathlib import Path

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.notes import Note
from stockwright.results.stock_estimates import read_summary

BIOMASS = Schema(
    "predator_biomass",
    {
        "year": Column("integer"),
        "biomass": Column("number", unit="t", required=False),
        "age": Column("text", required=False),
        "number": Column("number", unit="thousands", required=False, role="count"),
        "weight": Column("number", unit="kg", required=False, role="amount", steady=True),
    },
    grain=Grain("year's biomass, or age's", "summary", key=("year", "age")),
)
CATCH = Schema(
    "catch",
    {"year": Column("integer"), "catch": Column("number", unit="t")},
    grain=Grain("year's catch", "summary", key=("year",), additive=True),
)


def no_years() -> pd.Series:
    return pd.Series(index=pd.Index([], dtype=int, name="year"), dtype=float)


def assessed_biomass(
    source: TableSpec | str | None, summary: Path | None
) -> tuple[pd.Series, list[Note]]:
    """Tonnes on 1 January by year, from a table or from the assessment's summary.csv."""
    if isinstance(source, TableSpec):
        return read_biomass(source)
    if source is None or summary is None:
        return no_years(), []
    biomass = read_summary(summary).of("quantity", "ssb" if source == "assessment.ssb" else "tsb")
    return biomass.in_units("t").set_index("year")["estimate"], []


def read_biomass(spec: TableSpec) -> tuple[pd.Series, list[Note]]:
    """Σ number · weight over ages, in thousands and kg, if the table does not give the biomass."""
    table = read_strict(spec, BIOMASS)
    frame = table.frame
    if "biomass" not in frame:
        if "number" not in frame or "weight" not in frame:
            raise InputError(
                f"{spec.paths()[0]}: predator_biomass needs the column 'biomass', or 'age', "
                "'number' and 'weight'. Name them under `columns`."
            )
        frame["biomass"] = (frame["number"] * frame["weight"]).mask(frame["number"] == 0, 0)
    # A year that lacks one age's figure has no total.
    complete = frame["biomass"].notna().groupby(frame["year"]).all()
    return frame.groupby("year")["biomass"].sum()[complete], list(table.notes)


def read_catch(spec: TableSpec | None) -> tuple[pd.Series, list[Note]]:
    if spec is None:
        return no_years(), []
    table = read_strict(spec, CATCH, may_be_empty=["catch"])
    return table.frame.set_index("year")["catch"].dropna(), list(table.notes)
