"""All that a run would say of a survey, for `stockwright check`. Its estimates take no fitting."""

from stockwright.results.notes import Note
from stockwright.results.rehearsal import Rehearsal
from stockwright.results.storage import write_table
from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.outlines import stratum_outlines
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey


def check(name: str, trawl: Trawl) -> list[Note]:
    return rehearse(Rehearsal({}, None), name, trawl)


def rehearse(files: Rehearsal, name: str, trawl: Trawl) -> list[Note]:
    survey = read_survey(name, trawl)
    estimates = estimate_survey(survey, trawl)
    if files.folder:
        write_table(survey.tows, files.folder / "tows.csv")
        write_table(estimates.strata, files.folder / "strata.csv")
        write_table(survey.lengths, files.folder / "tow_lengths.parquet")
    return [
        *survey.notes,
        *estimates.notes,
        *index_at_age(survey, trawl)[1],
        *stratum_outlines(trawl.polygons, set(survey.strata["stratum"]))[1],
    ]
