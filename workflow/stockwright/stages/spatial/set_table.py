"""Reading a table of sets."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.config.units import dimension, unit_hint
from stockwright.errors import InputError, year_runs
from stockwright.inputs.cells.file_units import ASSUMED
from stockwright.inputs.reader import read_table
from stockwright.inputs.rows import Rows
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.checks import swapped_positions
from stockwright.results.notes import Note
from stockwright.stages.spatial.samples import Samples
from stockwright.stages.spatial.settings import Spatial

_KM = Column("number", unit="km", required=False, role="position")
POSITIONS = {
    "x": _KM,
    "y": _KM,
    "lat": Column("latitude", required=False, aliases=("latitude",)),
    "lon": Column("longitude", required=False, aliases=("longitude", "long")),
}
DEPTH = Column("number", unit="m", required=False)
COUNT_FAMILIES = ("poisson", "negative_binomial")

_MEASURE = Column("number", required=False, as_given=True, other_units=True, essential=True)
_AMOUNT = replace(_MEASURE, role="amount", patchy=True)
_EFFORTS = ("km2", "h", "km", "hooks", "skates", "pots", "sets", "hauls")
_UNKNOWN_EFFORT = "units"
_OF_A_RATE = re.compile(r"dens|[cwn]pue|cpua|[\W_]per[\W_]", re.IGNORECASE)
SETS = Schema(
    "table of sets",
    {
        "year": Column("integer"),
        "catch": replace(_AMOUNT, unit=("kg", "number", "kg/km2", "number/km2")),
        "density": replace(
            _AMOUNT, unit=("kg/km2", "number/km2"), rival="kg/ha", unless=("catch",)
        ),
        "effort": replace(_MEASURE, unit=_EFFORTS, assumed=_UNKNOWN_EFFORT, role="effort"),
        **POSITIONS,
        "depth": DEPTH,
        "subarea": Column("text", required=False, aliases=("area",)),
        "vessel": Column("text", required=False),
        "set": Column("text", required=False, role="identity"),
        "species": Column("text", required=False),
    },
    grain=Grain("set", "event", key=("year", "vessel", "set"), one_species=True, tolerated=0.01),
)


def with_covariates(schema: Schema, spec: TableSpec, kinds: Mapping[str, str]) -> Schema:
    """A covariate that the table already declares keeps its declaration."""
    if any(str(spec.columns.get(name)).casefold() == "area" for name in ("effort", "cell_area")):
        schema = schema.adding({"subarea": Column("text", required=False)})
    added = {
        name: replace(schema.columns[name], required=name not in POSITIONS)
        if name in schema.columns
        else Column("text" if kind == "factor" else "number")
        for name, kind in kinds.items()
        if name != "year"
    }
    return schema.adding(added)


def read_sets(spec: TableSpec, settings: Spatial) -> Samples:
    rows = _open(spec, settings)
    response = next((name for name in ("catch", "density") if name in rows), None)
    if response is None:
        raise InputError(
            f"{rows.files}: the table of sets needs a column 'catch'. Name its header, as in "
            "`columns: {catch: HEADER}`."
        )
    catch_unit, effort_unit, has_effort = _units(rows, response)
    rows.idle |= {"catch", "density", "effort"} - {response, "effort" if has_effort else ""}
    rows.idle |= {"depth", "subarea"} - set(settings.columns)
    rows.tolerate_unreadable(rows.idle & {"depth"})
    year = rows.numbers("year")
    dated = (year >= 1800) & (year <= 2200)
    rows.reject(~dated, "missing or impossible year")
    rows.screen()
    _reject_unplaced(rows)
    for name in (each for each in settings.columns if each in rows):
        rows.reject(rows.frame[name].isna(), f"missing {name}")
    if gone := set(map(int, np.setdiff1d(year[dated & ~rows.left_out], year[rows.usable]))):
        rows.note("warning", f"No set of {', '.join(year_runs(gone))} can be used.")
    notes = rows.notes(settings.max_rejected)
    used = rows.used.reset_index(drop=True)
    effort = used["effort"] if has_effort else 1.0
    restricted = spec.access == "restricted"
    if restricted and "vessel" not in rows:
        # As in a logbook: nothing shows that more than one vessel fished.
        used["vessel"] = "fleet"
        message = (
            "The restricted table of sets has no column 'vessel', so it is taken as one vessel's, "
            "and its maps are withheld. Name the column under `columns`."
        )
        notes = [*notes, Note("warning", message)]
    return Samples(
        frame=used.assign(year=used["year"].astype(int), catch=used[response], effort=effort),
        catch_unit=catch_unit,
        effort_unit=effort_unit,
        source=spec.file_names(),
        ledger=rows.ledger.account(rows.floats(response)),
        rejected=rows.ledger.listing(rows.frame, only_faults=True),
        notes=tuple(notes),
        secret=("vessel",) * restricted,
    )


def position_columns(frame: pd.DataFrame, source: str) -> list[tuple[str, str]]:
    """The pairs that a table has."""
    pairs = [pair for pair in (("x", "y"), ("lon", "lat")) if set(pair) <= set(frame)]
    if not pairs:
        raise InputError(
            f"{source}: it needs the columns x and y, or lat and lon. Name their headers, as in "
            "`columns: {x: HEADER, y: HEADER}`."
        )
    return pairs


def _open(spec: TableSpec, settings: Spatial) -> Rows:
    """A covariate that holds no number at all is read again, as a factor."""
    base, kinds = SETS, settings.columns
    if settings.family in COUNT_FAMILIES:
        base = SETS.adding({"catch": replace(SETS.columns["catch"], assumed="number")})
    table = read_table(spec, schema := with_covariates(base, spec, kinds))
    numbers = {term.column for term in settings.terms if term.needs_number} | set(SETS.columns)
    worded = [name for name in kinds if name not in numbers and table.frame[name].isna().all()]
    if worded:
        schema = with_covariates(base, spec, kinds | dict.fromkeys(worded, "factor"))
        table = read_table(spec, schema)
    return Rows(spec, schema, table)


def _units(rows: Rows, response: str) -> tuple[str, str, bool]:
    """The units of catch and effort, and whether the table's effort is used."""
    catch, slash, per = rows.units[response].replace(" per ", "/").partition("/")
    if dimension(catch) not in ("mass", "count"):
        hint = unit_hint(catch, ("kg", "number"))
        raise InputError(f"units.{response}: '{catch}' is neither a weight nor a number. {hint}")
    effort_matters = "effort" in rows and (rows.floats("effort")[rows.usable] != 1).any()
    if slash:
        if effort_matters:
            rows.note("info", f"The {response} is per {per} already, so the effort is not used.")
        return catch.strip(), per.strip(), False
    if "effort" in rows:
        if rows.table.unit_origins.get("effort") == ASSUMED:
            message = "The effort has no stated unit, so the index is only relative."
            rows.note("warning", f"{message} State it, as in `units: {{effort: km2}}`.")
        header, per = rows.table.headers.get(response, ""), rows.units["effort"]
        if effort_matters and _OF_A_RATE.search(header):
            rows.note(
                "warning",
                f"The catch is read from '{header}', which sounds like a rate, and is divided by "
                f"the effort again. If it is one, say so: `units: {{catch: {catch}/{per}}}`.",
            )
        return catch, per, True
    per = rows.spec.units.get("effort", "set")
    rows.note(
        "warning",
        f"The table of sets has no effort, so each catch is taken as one per {per}. Name the "
        f"column under `columns`, or confirm it with `units: {{catch: {catch}/{per}}}`.",
    )
    return catch, per, False


def _reject_unplaced(rows: Rows) -> None:
    """Of two kinds of position, one that has gaps where the other has none is not used."""
    faults = {}
    for pair in position_columns(rows.frame, rows.files):
        east, north = map(rows.numbers, pair)
        faults[pair] = ~np.isfinite(east + north)
        if pair == ("lon", "lat"):
            swapped = swapped_positions(rows.frame["lat"], rows.frame["lon"]).to_numpy()
            faults[pair] |= (np.abs(north) > 90) | (np.abs(east) > 360) | swapped
    best = min(faults, key=lambda pair: faults[pair][rows.usable].sum())
    rows.reject(faults[best], "missing or impossible position")
    for pair, faulty in faults.items():
        for name in pair:
            if (faulty & rows.usable).any():
                rows.blank(name, np.flatnonzero(faulty))
