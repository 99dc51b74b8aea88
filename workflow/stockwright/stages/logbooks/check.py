"""Cleaning a logbook for `stockwright check`, with the hauls that other checks need."""

from collections.abc import Mapping

from stockwright.config.offers import ColumnKind
from stockwright.results.fleets import write_hauls
from stockwright.results.notes import Note
from stockwright.results.rehearsal import Rehearsal
from stockwright.results.storage import write_json, write_table
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook


def rehearse(
    files: Rehearsal, logbook: Logbook, further: Mapping[str, ColumnKind]
) -> tuple[Note, ...]:
    cleaned = clean_logbook(logbook, further)
    if files.folder:
        write_hauls(cleaned.hauls, files.folder / "hauls.parquet")
        write_table(cleaned.vessels, files.folder / "vessels.csv")
        write_json(cleaned.summary, files.folder / "summary.json")
    return cleaned.notes
