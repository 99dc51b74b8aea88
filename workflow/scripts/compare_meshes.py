"""Refit a spatio-temporal model on a coarser and a finer mesh."""

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_result
from stockwright.stages.spatial.preparation import prepare
from stockwright.stages.spatial.refits import refit
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.steps import SOURCE_FILES


def main(job: Job) -> None:
    files = {name: path for name in SOURCE_FILES for path in job.inputs(name)}
    prepared = prepare(job.setting("spatial", Spatial), files, job.setting("depth_unit", str))
    index = read_result(job.input("index_table"), text=["series"])
    whole = index[index["series"] == job.setting("name", str)]
    indices, runs, notes = refit(prepared, whole, job.threads)
    job.note(notes)
    job.write(indices=indices, runs=runs)


if __name__ == "__main__":
    run(main)
