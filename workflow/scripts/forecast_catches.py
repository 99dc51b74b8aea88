"""The short-term forecast, its catch scenarios and the advice."""

from stockwright.plan.jobs import Job, run
from stockwright.results.assessed_stock import final_state, read_assessed_stock
from stockwright.results.stock_estimates import read_reference_points
from stockwright.results.storage import read_json
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.short_term import short_term_forecast


def main(job: Job) -> None:
    settings: Forecast = job.setting("forecast", Forecast)
    stock = read_assessed_stock(job.input("at_age"), job.input("fit"))
    points = job.inputs("points")
    results = short_term_forecast(
        stock,
        final_state(read_json(job.input("states"))),
        read_reference_points(points[0], stock.biomass_unit) if points else {},
        settings,
        0 if settings.deterministic else job.seed,
        job.progress,
    )
    job.note(results.notes)
    job.write(
        scenarios=results.scenarios,
        summary=results.summary,
        at_age=results.at_age,
        biology=results.biology,
        status=results.status,
        advice=results.advice,
    )


if __name__ == "__main__":
    run(main)
