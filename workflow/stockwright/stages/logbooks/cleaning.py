"""Cleaning a logbook. Every row read is kept, or is listed with the reason why it is not."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.offers import ColumnKind
from stockwright.errors import InputError, in_words
from stockwright.inputs.rows import Rows
from stockwright.inputs.screening.corrections import correction_factors
from stockwright.inputs.screening.duplicates import repeated_rows
from stockwright.inputs.screening.losses import stop_if_too_many
from stockwright.inputs.unread import looks_like, names_an_event
from stockwright.results.notes import Note
from stockwright.stages.logbooks import species
from stockwright.stages.logbooks.amounts import count_hauls, limit_hauls
from stockwright.stages.logbooks.anonymity import KEY_COLUMNS, names_vessels, replace_names
from stockwright.stages.logbooks.calendar import add_calendar
from stockwright.stages.logbooks.flags import flag_hauls
from stockwright.stages.logbooks.layout import open_logbook
from stockwright.stages.logbooks.plausibility import (
    hauls_as_vessels,
    too_many_vessels,
)
from stockwright.stages.logbooks.positions import add_rectangles, assign_areas, screen_positions
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.logbooks.summary import summarise

_BOOKKEEPING = ("file", "line", "problem")
_OF_THE_ROW = (*species.SPECIES_COLUMNS, "catch", species.UNREAD)
_NOT_PASSED_ON = (
    *(*_BOOKKEEPING, *species.SPECIES_COLUMNS, species.UNREAD, species.CATEGORY),
    *("activity", "message", "message_year", "message_number", "message_version"),
)
_FLEET = "fleet"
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
    rows = open_logbook(logbook, further)
    frame, ledger, source = rows.frame, rows.ledger, _source(rows.frame)
    is_summed = _as_one_fleet(rows, logbook) and "hauls" not in rows
    too_many_vessels(frame, source)
    described = [name for name in frame if name not in (*_BOOKKEEPING, *_OF_THE_ROW)]
    rows.is_gathered = _has_rows_of_species(frame, logbook, source)
    if rows.is_gathered:
        species.leave_out_superseded(frame, ledger)
        species.complete_rows(frame, logbook, described)

    _screen(rows, logbook, is_summed, source)
    rows.remarks += species.unchosen_species(frame, ledger, logbook)
    limits = logbook.rejection_limits
    if rows.is_gathered:
        stop_if_too_many(rows, *limits)
        hauls = _gathered(rows, logbook, [name for name in described if name in frame], source)
    notes, flags = rows.notes(*limits), dict(rows.flags)
    account, rejected = ledger.account(frame["catch"].to_numpy()), ledger.listing(frame)
    if not rows.is_gathered:
        hauls = rows.take_kept([name for name in frame if name not in _BOOKKEEPING])
    notes += hauls_as_vessels(hauls)

    repeats = flags.pop("repeats an earlier row", np.array([], dtype=np.intp))
    flagged, more = flag_hauls(hauls, frame, repeats, flags)
    notes += more
    hauls, key, more = _finished(hauls, logbook, further, source)
    notes += more
    years, summary, more = summarise(hauls, logbook, rows.units)
    summary |= _as_written(rows)
    return Cleaned(hauls, rejected, flagged, account, key, years, summary, (*notes, *more))


def check_logbook(logbook: Logbook, further: Mapping[str, ColumnKind]) -> tuple[Note, ...]:
    return clean_logbook(logbook, further).notes


def _source(rows: pd.DataFrame) -> str:
    files = list(rows["file"].cat.categories)
    return str(files[0]) if len(files) == 1 else f"{files[0]} and {len(files) - 1} more"


def _as_one_fleet(rows: Rows, logbook: Logbook) -> bool:
    """Whether the rows name no vessel, as sums by square and month do. They then get one name."""
    if "vessel" in rows:
        return False
    further = [
        n for n in rows.table.headers if n in rows and rows.schema.is_secret(n, logbook.access)
    ]
    if further := [name for name in further if rows.frame[name].dtype == "category"]:
        raise InputError(
            f"{rows.files}: there is no column 'vessel', so nothing shows whether {further[0]} "
            "names vessels. Name its header, as in `columns: {vessel: HEADER}`, or set "
            "`access: public`."
        )
    rows.grain = replace(rows.grain, row="fleet's sum")
    rows.frame.insert(0, "vessel", pd.Categorical([_FLEET]).repeat(len(rows.frame)))
    text = "The logbook has no column 'vessel', so its rows are taken as sums over one fleet."
    if logbook.restricted:
        text += " As restricted data of one vessel they are withheld, unless `access: public`."
    if unread := in_words(rows.table.unread):
        text += f" If one of {unread} is the vessel, name it: `columns: {{vessel: HEADER}}`."
    rows.note("warning" if unread else "info", text)
    # Publishers blank the cells of too few vessels, and list the squares that nobody fished.
    unfished = ~(rows.floats("effort") > 0) & ~(rows.floats("catch") > 0)
    rows.leave_out(unfished, "neither effort nor catch")
    return True


def _as_written(rows: Rows) -> dict[str, Any]:
    """What a model must know of the files, where they differ from the cleaned hauls."""
    given = rows.table.given_units
    found = {
        "file_units": {n: [given[n], ours] for n, ours in rows.units.items() if rows.scale(n) != 1},
        "conventions": rows.table.conventions,
        "without_vessels": "vessel" not in rows.table.headers,
    }
    return {key: value for key, value in found.items() if value}


def _gathered(rows: Rows, logbook: Logbook, described: list[str], source: str) -> pd.DataFrame:
    """Rows that look alike may yet differ in an unread column, such as a haul's number."""
    frame, unread = rows.frame, rows.table.unread
    by_unread = rows.table.has_unread_columns and not logbook.haul_key and logbook.format != "ers"
    if by_unread or (
        rows.table.has_unread_columns
        and repeated_rows(frame, rows.usable, [*described, "species", "catch"]).size
    ):
        categories = [header for header in unread if looks_like(header) == "a category"]
        frame[species.UNREAD] = rows.fingerprints(but=categories)
        if categories:
            frame[species.CATEGORY] = rows.fingerprints() - frame[species.UNREAD]
        if categories and by_unread:
            differing = f"Rows of one haul that differ only in {in_words(categories)}"
            rows.note("info", f"{differing} are its parts, and are added up.")
    if logbook.target:
        rows.choose_species(species.is_of_target(frame, logbook, source))
    hauls, notes = species.gather_hauls(frame, rows.ledger, logbook, described, source)
    rows.remarks += notes
    if (
        by_unread
        and not any(map(names_an_event, unread))
        and not any(map(len, rows.flags.values()))
    ):
        rows.remarks += species.split_by_unread(hauls, described)
    return hauls


def _has_rows_of_species(rows: pd.DataFrame, logbook: Logbook, source: str) -> bool:
    if logbook.target and "species" not in rows:
        raise InputError(
            f"{source}: `target` needs a column 'species'. "
            "Name its header in the stock file, as in `columns: {species: Art}`."
        )
    if logbook.haul_key and "species" not in rows:
        rows["species"] = pd.Categorical(["all"]).repeat(len(rows))
    return "species" in rows and bool(logbook.target or logbook.haul_key or logbook.format == "ers")


def _screen(rows: Rows, logbook: Logbook, is_summed: bool, source: str) -> None:
    """The rules that look at one row at a time."""
    frame, ledger = rows.frame, rows.ledger
    rows.reject(frame["vessel"].isna(), "missing vessel")
    rows.remarks += _drop_empty_columns(frame)
    rows.remarks += add_calendar(frame, ledger, source, logbook.year_starts or 1)
    count_hauls(rows)
    rows.screen_values()
    limit_hauls(rows, logbook, is_summed)
    rows.remarks += screen_positions(frame, ledger, logbook)
    rows.advice["finer rows"] = "Name what identifies a haul in `haul_key`, which adds them up. "
    rows.advice["missing position"] = "`missing_position: keep` keeps hauls without a position."
    if logbook.areas:
        rows.remarks += assign_areas(frame, ledger, logbook.areas, source)
    rows.screen()


def _drop_empty_columns(rows: pd.DataFrame) -> list[Note]:
    """A form's field that nobody filled in is no fault of every row."""
    optional = ("hauls", "month", "quarter", *(["date"] if "year" in rows else []))
    empty = [name for name in optional if name in rows and rows[name].isna().all()]
    for name in empty:
        del rows[name]
    return [Note("info", f"The column {name} is empty, and was not used.") for name in empty]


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
