"""Cleaning a logbook. Every row read is kept, or is listed with the reason why it is not."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.offers import ColumnKind
from stockwright.errors import InputError
from stockwright.inputs.cells.units import convert
from stockwright.inputs.reader import Table
from stockwright.inputs.screening.corrections import correction_factors
from stockwright.results.notes import Note
from stockwright.stages.logbooks import species
from stockwright.stages.logbooks.amounts import screen_amounts
from stockwright.stages.logbooks.anonymity import KEY_COLUMNS, names_vessels, replace_names
from stockwright.stages.logbooks.calendar import add_calendar
from stockwright.stages.logbooks.duplicates import repeated_rows
from stockwright.stages.logbooks.faults import many_rejected, stop_if_faulty
from stockwright.stages.logbooks.flags import flag_hauls
from stockwright.stages.logbooks.layout import read_logbook, unread_cells
from stockwright.stages.logbooks.ledger import Ledger
from stockwright.stages.logbooks.plausibility import (
    hauls_as_vessels,
    leave_out_subtotals,
    too_many_vessels,
    unit_mistakes,
)
from stockwright.stages.logbooks.positions import add_rectangles, assign_areas, screen_positions
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.logbooks.summary import summarise

_BOOKKEEPING = ("file", "line", "problem")
_OF_THE_ROW = (*species.SPECIES_COLUMNS, "catch", species.UNREAD)
_NOT_PASSED_ON = (
    *(*_BOOKKEEPING, *species.SPECIES_COLUMNS, species.UNREAD),
    *("activity", "message", "message_year", "message_number", "message_version"),
)
_NEVER_ALIASES = ("area", "rectangle", "gear")


@dataclass(frozen=True)
class Cleaned:
    hauls: pd.DataFrame
    """The kept records, with corrected catches and, if restricted, coded vessels."""
    rejected: pd.DataFrame
    """`file, line, reason` of every row that is not kept."""
    flagged: pd.DataFrame
    """`file, line, reason` of kept rows that deserve a look."""
    ledger: pd.DataFrame
    """`reason, outcome, rows, catch`, which add up to the input's."""
    vessels: pd.DataFrame
    """The key to the codes: `column, name, code`."""
    years: pd.DataFrame
    summary: dict[str, Any]
    notes: tuple[Note, ...]


def clean_logbook(logbook: Logbook, further: Mapping[str, ColumnKind] | None = None) -> Cleaned:
    """Read and clean a logbook. `further` are columns to pass on besides the standard ones."""
    further = further or {}
    table = read_logbook(logbook, further)
    rows, source = table.frame, _source(table.frame)
    ledger = _ledger_of_reading(table)
    too_many_vessels(rows, source)
    described = [name for name in rows if name not in (*_BOOKKEEPING, *_OF_THE_ROW)]
    gathered = _has_rows_of_species(rows, logbook, source)
    if gathered:
        species.leave_out_superseded(rows, ledger)
        species.complete_rows(rows, logbook, described)

    notes = [*table.notes, *_screen(rows, ledger, logbook, table, source)]
    described = [name for name in described if name in rows]
    cells = [*described, *(name for name in _OF_THE_ROW if name in rows)]
    repeats = repeated_rows(rows, ledger.kept, cells)
    # Rows that look alike may yet differ in a column that was not read, such as a haul's number.
    needed = len(repeats) or (gathered and not logbook.haul_key and logbook.format != "ers")
    if needed and table.has_unread_columns:
        rows[species.UNREAD] = unread_cells(logbook, further)
        repeats = repeated_rows(rows, ledger.kept, [*cells, species.UNREAD])
    notes += _handle_duplicates(repeats, ledger, logbook)
    notes += species.unchosen_species(rows, ledger, logbook)
    stop_if_faulty(ledger, table, logbook, source, notes)
    if gathered:
        hauls, more = species.gather_hauls(rows, ledger, logbook, described, source)
        notes += more
        stop_if_faulty(ledger, table, logbook, source, notes)
    else:
        hauls = rows.drop(columns=list(_BOOKKEEPING))
        hauls = hauls if ledger.kept.all() else hauls[ledger.kept]
    account = ledger.account(rows["catch"].to_numpy())
    notes += many_rejected(account) + hauls_as_vessels(hauls)

    flagged, more = flag_hauls(
        hauls, rows, repeats if logbook.duplicates == "keep" else repeats[:0]
    )
    notes += more
    hauls, key, more = _finished(hauls, logbook, further, source)
    notes += more
    years, summary, more = summarise(hauls, logbook, table.units)
    rejected = ledger.listing(rows)
    return Cleaned(hauls, rejected, flagged, account, key, years, summary, (*notes, *more))


def check_logbook(logbook: Logbook, further: Mapping[str, ColumnKind]) -> tuple[Note, ...]:
    return clean_logbook(logbook, further).notes


def _source(rows: pd.DataFrame) -> str:
    files = list(rows["file"].cat.categories)
    return str(files[0]) if len(files) == 1 else f"{files[0]} and {len(files) - 1} more"


def _ledger_of_reading(table: Table) -> Ledger:
    ledger, problems = Ledger(len(table.frame)), table.frame["problem"].cat
    codes, left_out = problems.codes.to_numpy(), np.asarray(table.left_out)
    for code, problem in enumerate(problems.categories):
        if problem:
            ledger.leave_out((codes == code) & left_out, problem)
            ledger.reject(codes == code, problem)
    return ledger


def _has_rows_of_species(rows: pd.DataFrame, logbook: Logbook, source: str) -> bool:
    if logbook.target and "species" not in rows:
        raise InputError(
            f"{source}: `target` needs a column 'species'. "
            "Name its header in the stock file, as in `columns: {species: Art}`."
        )
    if logbook.haul_key and "species" not in rows:
        rows["species"] = pd.Categorical(["all"]).repeat(len(rows))
    return "species" in rows and bool(logbook.target or logbook.haul_key or logbook.format == "ers")


def _screen(
    rows: pd.DataFrame, ledger: Ledger, logbook: Logbook, table: Table, source: str
) -> list[Note]:
    """The rules that look at one row at a time."""
    ledger.reject(rows["vessel"].isna().to_numpy(), "missing vessel")
    notes = _drop_empty_columns(rows) + add_calendar(rows, ledger, source)
    notes += leave_out_subtotals(rows, ledger)
    dated = ledger.kept
    scales = {name: _scale(table, name) for name in ("catch", "effort")}
    notes += screen_amounts(rows, ledger, logbook, table.units["effort"], scales)
    # Effort in the wrong unit is often rejected as impossible, so those rows must be seen too.
    notes += unit_mistakes(rows, dated, logbook, table.given_units["effort"])
    notes += screen_positions(rows, ledger, logbook)
    if logbook.areas:
        notes += assign_areas(rows, ledger, logbook.areas, source)
    return notes


def _drop_empty_columns(rows: pd.DataFrame) -> list[Note]:
    """A form's field that nobody filled in is no fault of every row."""
    optional = ("hauls", "month", "quarter", *(["date"] if "year" in rows else []))
    empty = [name for name in optional if name in rows and rows[name].isna().all()]
    for name in empty:
        del rows[name]
    return [Note("info", f"The column {name} is empty, and was not used.") for name in empty]


def _scale(table: Table, name: str) -> float:
    given, ours = table.given_units[name], table.units[name]
    return 1.0 if given == ours else convert(1.0, given, ours)


def _handle_duplicates(repeats: NDArray[np.intp], ledger: Ledger, logbook: Logbook) -> list[Note]:
    if not len(repeats):
        return []
    text = f"Rows that are exact duplicates of an earlier row: {len(repeats):,}."
    if logbook.duplicates == "drop":
        ledger.leave_out(repeats, "duplicate")
        return [Note("info", f"{text} They were dropped.")]
    advice = "They were kept; if the same hauls are given twice, set `duplicates: drop`."
    return [Note("warning", f"{text} {advice}")]


def _finished(
    hauls: pd.DataFrame, logbook: Logbook, further: Mapping[str, ColumnKind], source: str
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """The hauls as later stages get them, corrected and coded, and the key to the codes."""
    hauls = hauls.drop(columns=[n for n in _NOT_PASSED_ON if n in hauls and n not in further])
    hauls = hauls.reset_index(drop=True)
    notes: list[Note] = []
    if "rectangle" in further and "rectangle" not in hauls:
        add_rectangles(hauls, source)
    for name in hauls.select_dtypes("category"):
        hauls[name] = _used_levels(hauls[name], in_order=name in logbook.bins)
    if logbook.corrections:
        factors, notes = correction_factors(hauls, logbook.corrections, "the logbook")
        hauls = hauls.assign(reported_catch=hauls["catch"], catch=hauls["catch"] * factors)
    if not logbook.restricted:
        return hauls, pd.DataFrame(columns=KEY_COLUMNS), notes
    coded = list(dict.fromkeys(["vessel", *(logbook.coded or [])]))
    for name in hauls.columns.difference([*coded, *_NEVER_ALIASES, *logbook.bins]):
        if names_vessels(hauls, name):
            coded.append(name)
            notes.append(
                Note("info", f"The column {name} identifies vessels, so it was coded too.")
            )
    return hauls, replace_names(hauls, coded), notes


def _used_levels(labels: pd.Series, in_order: bool) -> pd.Categorical:
    """Sorted and without unused levels, so that row order and rejected rows leave no trace."""
    codes, levels = labels.cat.codes.to_numpy(), labels.cat.categories
    used = np.zeros(len(levels) + 1, dtype=bool)
    used[codes] = True
    chosen = levels[used[:-1]] if in_order else levels[used[:-1]].sort_values()
    return labels.array if chosen.equals(levels) else labels.array.set_categories(chosen)
