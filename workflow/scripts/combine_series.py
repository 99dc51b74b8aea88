"""Combine series into one index by MCMC."""

from stockwright.plan.jobs import Job, run
from stockwright.results.index_series import IndexSeries, read_index
from stockwright.stages.combine.combination import _without_chains, combine
from stockwright.stages.combine.sampler import write_posterior
from stockwright.stages.combine.settings import Combine


def read_series(job: Job, settings: Combine) -> dict[str, IndexSeries]:
    paths = {path.parent.name: path for path in job.inputs("tables")}
    return {name: read_index(paths[name.partition(".")[0]], name) for name in settings.series}


def rehearse(job: Job) -> None:
    settings: Combine = job.setting("combine", Combine)
    index, notes = _without_chains(read_series(job, settings), settings, job.wildcards["name"])
    job.note(notes)
    job.write(index_table=index)


def main(job: Job) -> None:
    settings: Combine = job.setting("combine", Combine)
    result = combine(read_series(job, settings), settings, job.seed, job.wildcards["name"])
    job.note(result.notes)
    job.write(
        index_table=result.index, series=result.series, residuals=result.residuals, fit=result.fit
    )
    write_posterior(job.output("posterior"), result.posterior, result.diverging)


if __name__ == "__main__":
    run(main)
