"""All that a run would say of a survey, for `stockwright check`. Its estimates take no fitting."""

from stockwright.results.notes import Note
from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.outlines import stratum_outlines
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey


def check(name: str, trawl: Trawl) -> list[Note]:
    survey = read_survey(name, trawl)
    return [
        *survey.notes,
        *estimate_survey(survey, trawl).notes,
        *index_at_age(survey, trawl)[1],
        *stratum_outlines(trawl.polygons, set(survey.strata["stratum"]))[1],
    ]
