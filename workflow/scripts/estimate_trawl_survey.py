"""From a survey's tows to biomass, abundance and the index at age."""

from stockwright.plan.jobs import Job, run
from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.outlines import stratum_outlines
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey


def main(job: Job) -> None:
    settings: Trawl = job.setting("trawl", Trawl)
    survey = read_survey(job.setting("name", str), settings)
    job.note(survey.notes)
    estimates = estimate_survey(survey, settings)
    at_age, age_notes = index_at_age(survey, settings)
    outlines, outline_notes = stratum_outlines(settings.polygons, set(survey.strata["stratum"]))
    job.note([*estimates.notes, *age_notes, *outline_notes])
    job.write(
        index_table=estimates.index,
        index_at_age=at_age,
        subareas=estimates.subareas,
        strata=estimates.strata,
        lengths=estimates.lengths,
        tows=survey.tows,
        tow_lengths=survey.lengths,
        outlines=outlines,
        ledger=survey.ledger,
        rejected=survey.rejected,
    )


if __name__ == "__main__":
    run(main)
