"""One retrospective peel. If it fails, that is its result."""

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_json
from stockwright.stages.assessment.comparison import failure_notes
from stockwright.stages.assessment.refits import peel
from stockwright.stages.assessment.saved import SavedFit


def main(job: Job) -> None:
    refits = peel(SavedFit.from_dict(read_json(job.input("model"))), job.setting("peel", int))
    job.note(failure_notes(refits.runs, "Retrospective peel {}"))
    job.write(summary=refits.summary, runs=refits.runs)


if __name__ == "__main__":
    run(main)
