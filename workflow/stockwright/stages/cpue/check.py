"""A model's settings against its logbook, for `stockwright check`. Nothing is fitted."""

from stockwright.results.notes import Note
from stockwright.results.rehearsal import Rehearsal
from stockwright.results.storage import read_json
from stockwright.stages.cpue.grouping import named_groups
from stockwright.stages.cpue.limits import in_units_of_hauls
from stockwright.stages.cpue.logbook_files import read_hauls, under_codes
from stockwright.stages.cpue.selection import select
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.zeros import usable_observations


def rehearse(files: Rehearsal, cpue: Cpue) -> list[Note]:
    settings = under_codes(cpue, files.input("codes"))
    hauls = read_hauls(files.input("hauls"), settings)
    settings, notes = in_units_of_hauls(settings, hauls, read_json(files.input("summary")))
    selection = select(hauls, settings)
    usable_observations(selection, settings)
    named_groups(hauls, settings)
    return [*notes, *selection.notes]
