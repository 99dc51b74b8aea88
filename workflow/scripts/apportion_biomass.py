"""The survey's WPUE to shares, biomass and yield by area."""

from stockwright.plan.jobs import Job, run
from stockwright.results.stock_estimates import read_summary
from stockwright.results.storage import read_result
from stockwright.stages.apportionment.apportion import apportion
from stockwright.stages.apportionment.density import SurveyResults
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.apportionment.settings import Apportionment


def main(job: Job) -> None:
    settings: Apportionment = job.setting("apportionment", Apportionment)
    found = {
        name: read_result(path, text=["area", "unit"])
        for name in ("wpue", "coast", "resamples", "bottom_area")
        for path in job.inputs(name)
    }
    survey = SurveyResults(found["wpue"], found["coast"], found["resamples"])
    inputs = read_inputs(settings, survey.wpue["unit"].iloc[0])
    job.note(inputs.notes)
    assessment = next(map(read_summary, job.inputs("assessment")), None)
    result = apportion(survey, settings, inputs, job.seed, found.get("bottom_area"), assessment)
    job.note(result.notes)
    job.write(summary=result.summary, **result.tables)


if __name__ == "__main__":
    run(main)
