"""Refit without one index, or without each in turn. A failure is a result."""

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_json
from stockwright.stages.assessment.comparison import failure_notes
from stockwright.stages.assessment.refits import leave_out
from stockwright.stages.assessment.saved import SavedFit


def main(job: Job) -> None:
    index: int | None = job.setting("index", int | None)
    full = SavedFit.from_dict(read_json(job.input("model")))
    refits = leave_out(full, slice(index - 1, index) if index else slice(None))
    job.note(failure_notes(refits.runs, "The run without '{}'"))
    job.write(summary=refits.summary, runs=refits.runs)


if __name__ == "__main__":
    run(main)
