"""Correlations between ages that come with an index, as a survey model estimates them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stockwright.config.files import FileSpec
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.schema import Column, Schema
from stockwright.laplace.terms import Floats
from stockwright.stages.assessment.data import Fleet

CORRELATIONS = Schema(
    "given correlations",
    {
        "fleet": Column("integer"),
        "year": Column("number"),
        "age": Column("integer"),
        "other_age": Column("integer"),
        "correlation": Column("number", role="covariate"),
    },
)


def with_correlations(fleets: Sequence[Fleet], files: FileSpec) -> list[Fleet]:
    """A year that the table names needs every pair of the fleet's ages, in either order."""
    from stockwright.inputs.reader import read_strict

    key = ["fleet", "year", "age", "other_age"]
    frame = read_strict(TableSpec(files=files.files), CORRELATIONS, unique=key).frame
    fleets = list(fleets)
    for (number, year), rows in frame.groupby(["fleet", "year"]):
        where = f"{rows['file'].iloc[0]}, line {rows['line'].iloc[0]}"
        fleet = fleets[number - 1] if 1 <= number <= len(fleets) else None
        ages = rows[["age", "other_age"]].to_numpy(int).T
        if fleet is None or year not in fleet.years or not np.isin(ages, fleet.ages).all():
            raise InputError(f"{where}: fleet {number} has not all of these ages in {year:g}.")
        matrix = np.where(np.eye(len(fleet.ages)), 1, np.nan)
        i, j = ages - fleet.ages[0]
        matrix[j, i] = matrix[i, j] = rows["correlation"].to_numpy(float)
        matrix[i, j] = rows["correlation"].to_numpy(float)
        fleets[number - 1] = with_matrix(fleet, int(year), matrix, where)
    return fleets


def with_matrix(fleet: Fleet, year: int, matrix: Floats, where: str) -> Fleet:
    size = len(fleet.ages)
    if fleet.kind not in ("catch", "index"):
        raise InputError(f"{where}: '{fleet.name}' takes no given correlations.")
    is_valid = (
        matrix.shape == (size, size)
        and np.allclose(matrix, matrix.T, rtol=0)
        and np.allclose(matrix.diagonal(), 1)
        and np.linalg.eigvalsh(matrix)[0] > 1e-12
    )
    if not is_valid:
        raise InputError(
            f"{where}: the correlations of '{fleet.name}' in {year} must form a positive "
            "definite matrix, with a value for every pair of its ages."
        )
    given = fleet.correlations
    given = np.full((len(fleet.years), size, size), np.nan) if given is None else given.copy()
    given[year - fleet.years[0]] = matrix
    return replace(fleet, correlations=given)
