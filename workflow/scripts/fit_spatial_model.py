"""Fit a spatio-temporal model, and write its index. A fit that has not converged writes nothing."""

from contextlib import suppress

from stockwright.errors import ModelError
from stockwright.plan.jobs import Job, run
from stockwright.stages.spatial import tables
from stockwright.stages.spatial.comparison import comparison_table, design_based
from stockwright.stages.spatial.estimation import Estimated, estimate
from stockwright.stages.spatial.fit_checks import (
    checks_table,
    correction_notes,
    fit_notes,
    residual_notes,
)
from stockwright.stages.spatial.mesh_choice import ROUGH_VERTICES, mesh_tables
from stockwright.stages.spatial.preparation import Prepared, prepare
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.squares import map_squares
from stockwright.stages.spatial.steps import SOURCE_FILES


def read(job: Job) -> Prepared:
    files = {name: path for name in SOURCE_FILES for path in job.inputs(name)}
    prepared = prepare(job.setting("spatial", Spatial), files, job.setting("depth_unit", str))
    job.note(prepared.notes)
    return prepared


def write_series(job: Job, found: Estimated) -> None:
    """What other stages read."""
    name = job.setting("name", str)
    job.write(
        index_table=tables.index_of(found, name),
        subareas=tables.subarea_table(found, name),
        covariance=tables.covariance_table(found, name),
    )


def rehearse(job: Job) -> None:
    """If another stage is to be checked against the index, a very coarse mesh gives a quick one."""
    prepared = read(job)
    if job.wants("index_table") or job.wants("subareas"):
        mesh = prepared.ground.mesh(prepared.ground.finest_cutoff(ROUGH_VERTICES))
        with suppress(ModelError):
            write_series(job, estimate(prepared, mesh, maps=False))


def main(job: Job) -> None:
    prepared = read(job)
    samples, found = prepared.samples, estimate(prepared, threads=job.threads)
    density, residuals = tables.density_table(found), tables.residual_table(found, job.seed)
    squares, about_map, withheld = map_squares(prepared, density, residuals)
    design, method = design_based(prepared)
    job.note([*fit_notes(found.fit, samples.secret), *residual_notes(residuals["residual"])])
    index = found.series("")
    job.note([*correction_notes(index, tables.subarea_table(found, "")), *withheld])
    write_series(job, found)
    job.write(
        comparison=comparison_table(index, design),
        distribution=tables.distribution_table(found),
        parameters=tables.estimate_table(found.fit.parameters),
        derived=tables.estimate_table(found.fit.derived),
        checks=checks_table(found.fit, samples.secret),
        density=density,
        residuals=residuals,
        squares=squares,
        **mesh_tables(prepared.mesh, prepared.plane),
        ledger=samples.ledger,
        rejected=samples.rejected,
        fit=tables.fit_summary(found) | {"design_based": method, "map": about_map},
    )


if __name__ == "__main__":
    run(main)
