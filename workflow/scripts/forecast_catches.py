"""The short-term forecast, its catch scenarios and the advice."""

from stockwright.plan.jobs import Job, run
from stockwright.results.assessed_stock import final_state, read_assessed_stock
from stockwright.results.stock_status import point_values
from stockwright.results.storage import read_json, read_result
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.short_term import short_term_forecast


def main(job: Job) -> None:
    settings: Forecast = job.setting("forecast", Forecast)
    points = job.inputs("points")
    results = short_term_forecast(
        read_assessed_stock(job.input("at_age"), job.input("fit")),
        final_state(read_json(job.input("states"))),
        point_values(read_result(points[0])) if points else {},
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
