"""Reading a survey's files without estimating anything, for `stockwright check`."""

from stockwright.results.notes import Note
from stockwright.stages.trawl.outlines import stratum_outlines
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey


def check(name: str, trawl: Trawl) -> list[Note]:
    survey = read_survey(name, trawl)
    return [*survey.notes, *stratum_outlines(trawl.polygons, set(survey.strata["stratum"]))[1]]
