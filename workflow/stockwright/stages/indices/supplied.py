"""Reading and checking a supplied series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.joins import checked_join
from stockwright.results.index_table import index_table
from stockwright.results.notes import Note
from stockwright.stages.indices.settings import SuppliedIndex

ERRORS = ("se_log", "cv", "se_index")
SCHEMA = Schema(
    "index",
    {
        "year": Column("integer"),
        "index": Column("number", role="amount"),
        "series": Column("text", required=False),
        "se_log": Column("number", required=False),
        "cv": Column("number", unit="fraction", required=False, aliases=("cv_pct", "cv_percent")),
        "se_index": Column("number", required=False),
    },
    grain=Grain("year's index", "summary", key=("series", "year")),
)
_LARGEST_SE_LOG = 3


def read_supplied(spec: SuppliedIndex, name: str) -> tuple[pd.DataFrame, list[Note]]:
    """The index table of one entry. A year without a value is left out with a note."""
    table = read_strict(spec, SCHEMA, may_be_empty=["index"])
    rows, notes = table.frame, list(table.notes)
    if spec.errors:
        rows = _with_errors(rows, spec.errors, notes)
    _refuse(rows, ~rows["year"].between(1800, 2200), "year", "is not a year of four digits")
    if "series" in rows and rows["series"].nunique() > 1:
        _refuse(rows, rows["series"].isna(), "series", "is empty")
        rows["series"] = f"{name}." + rows["series"]
    else:
        rows["series"] = name
    for series, years in rows[rows["index"].isna()].groupby("series")["year"]:
        message = f"The series {series} has no value in {', '.join(map(str, sorted(years)))}."
        notes.append(Note("info", message))
    _refuse(
        rows, rows["index"].isna() & rows["index"].isna().all(), "index", "is empty in every row"
    )
    rows = rows[rows["index"].notna()]
    _refuse(
        rows,
        ~((rows["index"] > 0) & np.isfinite(rows["index"])),
        "index",
        "must be above zero, because its logarithm is used. Leave a missing year empty, or name "
        "the code for it under `missing`",
    )
    tables = []
    for series, part in rows.sort_values("year").groupby("series"):
        se_log = _log_errors(part, spec, str(series), notes)
        unit = spec.units.get("index", "relative")
        tables.append(index_table(str(series), part["year"], part["index"], se_log, unit))
    return pd.concat(tables, ignore_index=True), notes


def check(supplied: SuppliedIndex) -> list[Note]:
    return read_supplied(supplied, "supplied")[1]


def _with_errors(rows: pd.DataFrame, spec: TableSpec, notes: list[Note]) -> pd.DataFrame:
    """The rows with the errors of another table in place of their own."""
    columns = {name: column for name, column in SCHEMA.columns.items() if name != "index"}
    schema = Schema("errors of the index", columns, grain=replace(SCHEMA.grain, row="year's error"))
    table = read_strict(spec, schema, may_be_empty=ERRORS)
    notes += table.notes
    keys = [name for name in SCHEMA.grain.key if name in rows and name in table.frame]
    given = table.frame.dropna(subset=[n for n in ERRORS if n in table.frame], how="all")
    own = rows.drop(columns=list(ERRORS), errors="ignore")
    given = given[[*keys, *(name for name in ERRORS if name in given), "file", "line"]]
    return checked_join(
        own, given, keys, left_name="the index", right_name="its errors", unmatched="keep"
    )[0]


def _log_errors(rows: pd.DataFrame, spec: SuppliedIndex, name: str, notes: list[Note]) -> pd.Series:
    """A cv becomes √ln(1 + cv²), which is exact for a lognormal index."""
    if spec.se_log:
        return pd.Series(spec.se_log, index=rows.index)
    column = next((c for c in ERRORS if c in spec.columns), None) or next(
        (c for c in ERRORS if c in rows), None
    )
    if column is None:
        raise InputError(
            f"{rows['file'].iloc[0]}: there is no column se_log (the standard error of the log "
            "index), cv or se_index (of the index itself). Name its header, as in "
            "`columns: {se_log: se}`, or give one value for all years, as in `se_log: 0.2`."
        )
    errors = rows[column].astype(float)
    _refuse(rows, errors < 0, column, "is negative")
    if column != "se_log":
        errors = np.sqrt(np.log1p((errors / (rows["index"] if column == "se_index" else 1)) ** 2))
    _refuse(
        rows,
        (errors > _LARGEST_SE_LOG) | ((column == "cv") & (rows[column] > 5)),
        column,
        "is too large to be believed. Is it a percentage (`units: {cv: percent}`), or the error of "
        "the index itself (`se_index`)?",
    )
    lacking = ~(errors > 0)
    if not spec.errors_vs_base:
        _refuse(
            rows,
            errors.isna(),
            column,
            "is empty. Fill it in, or give one `se_log` for all years. If this is the base year of "
            "errors that are relative to it, set `errors_vs_base: true`",
        )
        _refuse(
            rows,
            lacking,
            column,
            "must be above zero, or the year would get infinite weight. If this is the base year "
            "of errors that are relative to it, set `errors_vs_base: true`",
        )
        return errors
    if lacking.sum() != 1 or len(rows) < 2:
        raise InputError(
            f"{rows['file'].iloc[0]}: with errors_vs_base, exactly one year of {name} must have a "
            f"zero or empty {column}, but {lacking.sum()} of {len(rows)} have."
        )
    # Each variance is the year's own plus the base year's, and only their sum is printed.
    base_variance = (errors[~lacking] ** 2).min() / 2
    message = (
        f"The errors of {name} were given relative to {rows.loc[lacking, 'year'].iloc[0]}. That "
        "year is taken to be as precise as the best other year, and its variance is subtracted "
        "from the rest."
    )
    notes.append(Note("info", message))
    return np.sqrt((errors**2 - base_variance).mask(lacking, base_variance))


def _refuse(rows: pd.DataFrame, wrong: pd.Series, column: str, cause: str) -> None:
    if wrong.any():
        row = rows[wrong].iloc[0]
        value = "" if pd.isna(row[column]) else f" ({row[column]:g})"
        more = f" So it is in {wrong.sum() - 1:,} more rows." if wrong.sum() > 1 else ""
        raise InputError(
            f"{row['file']}, line {row['line']}: {column}{value} {cause.rstrip('?')}"
            f"{'?' if cause.endswith('?') else '.'}{more}"
        )
