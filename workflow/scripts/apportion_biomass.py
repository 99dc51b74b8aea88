"""The survey's WPUE to shares, biomass and yield by area."""

from stockwright.plan.jobs import Job, run
from stockwright.results.stock_estimates import read_summary
from stockwright.results.subarea_densities import SubareaDensities
from stockwright.results.survey_tables import SetlineRates, read_bottom_area
from stockwright.stages.apportionment.apportion import apportion
from stockwright.stages.apportionment.density import SurveyResults
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.apportionment.settings import Apportionment


def main(job: Job) -> None:
    settings: Apportionment = job.setting("apportionment", Apportionment)
    rates = SetlineRates(job.input("wpue"), job.input("coast"), job.input("resamples"))
    # Shares are ratios, so the survey keeps its unit, and a supplied WPUE is turned into it.
    survey, inputs = SurveyResults(*rates.in_unit(rates.unit)), read_inputs(settings, rates.unit)
    job.note(inputs.notes)
    assessment = next(map(read_summary, job.inputs("assessment")), None)
    measured = (read_bottom_area(path).in_units("nmi2") for path in job.inputs("bottom_area"))
    model, smooths_years = None, False
    if job.inputs("subareas"):
        model = SubareaDensities.read(job.input("subareas"), job.input("covariance"))
        smooths_years = job.setting("smooths_years", bool)
    bottom_area = next(measured, None)
    result = apportion(
        survey, settings, inputs, job.seed, bottom_area, assessment, model, smooths_years
    )
    job.note(result.notes)
    job.write(summary=result.summary, **result.tables)


if __name__ == "__main__":
    run(main)
