"""The official catches against the logbooks, for `stockwright check`."""

from stockwright.results.fleets import read_fleets
from stockwright.results.notes import Note
from stockwright.results.rehearsal import Rehearsal
from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.tables import HAUL_COLUMNS, catch_tables


def rehearse(files: Rehearsal, catches: Catches) -> tuple[Note, ...]:
    return catch_tables(catches, read_fleets(files.needs.get("hauls", []), HAUL_COLUMNS)).notes
