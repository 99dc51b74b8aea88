"""Reference points, given or from EqSim, and the stock's status against them."""

from stockwright.plan.jobs import Job, run
from stockwright.results.assessed_stock import read_assessed_stock
from stockwright.results.stock_estimates import read_summary
from stockwright.results.stock_status import point_values, stock_status
from stockwright.stages.reference_points.estimation import estimate_reference_points
from stockwright.stages.reference_points.settings import ReferencePoints


def main(job: Job) -> None:
    stock = read_assessed_stock(job.input("at_age"), job.input("fit"))
    settings: ReferencePoints = job.setting("reference_points", ReferencePoints)
    seed = job.seed if settings.fits_recruitment else 0
    results = estimate_reference_points(stock, settings, seed, job.progress)
    summary = read_summary(job.input("summary")).in_units(stock.biomass_unit, stock.numbers_unit)
    # F in a year without catches is little more than the year before's.
    informed = (summary["quantity"] != "fbar") | (summary["year"] <= stock.last_catch_year)
    job.note(results.notes)
    job.write(
        points=results.points,
        status=stock_status(summary[informed], point_values(results.points)),
        pairs=results.pairs,
        fits=results.fits,
        recruitment_curves=results.recruitment_curves,
        equilibrium=results.equilibrium,
        details=results.details,
    )


if __name__ == "__main__":
    run(main)
