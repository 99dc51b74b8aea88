"""SAM's table of tag returns, tag.dat."""

from collections.abc import Callable, Mapping

import numpy as np

from stockwright.config.files import FileSpec
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.schema import Column, Schema
from stockwright.laplace.terms import Floats, Integers
from stockwright.stages.assessment.age_settings import LAST_YEAR, OLDEST_AGE
from stockwright.stages.assessment.data import Fleet, TagReturns

TAG_HEADERS = {
    "release_year": "ReleaseY",
    "recapture_year": "RecaptureY",
    "year_class": "Yearclass",
    "scanned": "Nscan",
    "released": "R",
    "found": "r",
    "tag_type": "Type",
}
TAGS = Schema("tag returns", {name: Column("number", role="covariate") for name in TAG_HEADERS})
_MOST_TYPES = 100


def read_tags(files: FileSpec) -> Fleet:
    from stockwright.inputs.reader import read_strict

    spec = TableSpec.model_validate({"files": files.files, "columns": TAG_HEADERS})
    table = read_strict(spec, TAGS)
    frame = table.frame
    if table.headers["released"] == table.headers["found"]:
        raise InputError(
            f"{spec.file_names()}: it needs both R, the number released, and r, the number found."
        )
    columns = {name: frame[name].to_numpy(float) for name in TAG_HEADERS}
    places = [f"{row.file}, line {row.line}" for row in frame.itertuples()]
    return tag_fleet("tags", tag_returns(columns, places.__getitem__))


def tag_returns(columns: Mapping[str, Floats], where: Callable[[int], str]) -> TagReturns:
    """From the columns of TAG_HEADERS. As in SAM, R and Nscan are cut down to whole numbers."""
    released, scanned = np.floor(columns["released"]), np.floor(columns["scanned"])
    years = np.array([columns[name] for name in ("release_year", "recapture_year", "year_class")])
    age, types = years[0] - years[2], columns["tag_type"]
    conditions = {
        "ReleaseY, RecaptureY and Yearclass must be years": (
            (years % 1 == 0) & (np.abs(years) <= LAST_YEAR)
        ).all(axis=0),
        f"the age, ReleaseY − Yearclass, must be 0 to {OLDEST_AGE}": (age >= 0)
        & (age <= OLDEST_AGE),
        "R and Nscan must be at least 1": np.isfinite(released * scanned)
        & (np.minimum(released, scanned) >= 1),
        "r must be 0 or more": np.isfinite(columns["found"]) & (columns["found"] >= 0),
        f"Type must be 1 to {_MOST_TYPES}": np.isin(types, np.arange(1, _MOST_TYPES + 1)),
    }
    for cause, holds in conditions.items():
        if not holds.all():
            raise InputError(f"{where(int(holds.argmin()))}: {cause}.")
    release, recapture, year_class = years.astype(int)
    return TagReturns(
        release, recapture, year_class, scanned, released, columns["found"],
        types.astype(int) - 1, int(types.max()),
    )  # fmt: skip


def tag_fleet(name: str, tags: TagReturns, modelled: Integers | None = None) -> Fleet:
    """Ages above the `modelled` ones count as the last."""
    age = tags.release_year - tags.year_class
    if modelled is not None:
        if age.min() < modelled[0]:
            raise InputError(
                f"assessment: the tags of tag.dat include fish released at age {age.min()}, but "
                f"the model starts at age {modelled[0]}. Take those rows out."
            )
        age = np.minimum(age, modelled[-1])
    years = np.arange(tags.release_year.min(), tags.release_year.max() + 1)
    ages = np.arange(age.min(), age.max() + 1)
    rows = np.zeros((len(years), len(ages)))
    np.add.at(rows, (tags.release_year - years[0], age - ages[0]), 1)
    return Fleet(name, "tags", years, ages, rows, np.full_like(rows, np.nan), tags=tags)
