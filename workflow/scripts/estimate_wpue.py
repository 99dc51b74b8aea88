"""Setline sets to WPUE by area and year, with its adjustments and resamples."""

from stockwright.plan.jobs import Job, run
from stockwright.results.survey_tables import read_bottom_area
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.survey import estimate_survey


def main(job: Job) -> None:
    settings: Setline = job.setting("setline", Setline)
    sets = usable_sets(*read_survey(settings), settings)
    job.note(sets.notes)
    strata = next((read_bottom_area(path).in_units("nmi2") for path in job.inputs("strata")), None)
    survey = estimate_survey(sets, settings, job.seed, strata)
    job.note(survey.notes)
    job.write(rejected=sets.rejected, ledger=sets.ledger, **survey.tables)


if __name__ == "__main__":
    run(main)
