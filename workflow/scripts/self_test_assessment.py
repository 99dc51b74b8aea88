"""Refit the assessment to data simulated from its own fit."""

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_json, read_result
from stockwright.stages.assessment.comparison import self_test_notes, self_test_scores
from stockwright.stages.assessment.refits import self_test
from stockwright.stages.assessment.saved import SavedFit


def main(job: Job) -> None:
    full = SavedFit.from_dict(read_json(job.input("model")))
    refits = self_test(full, job.setting("replicates", int), job.seed, job.progress)
    scores = self_test_scores(refits.summary, read_result(job.input("summary")))
    job.note(self_test_notes(refits.runs, scores))
    job.write(summary=refits.summary, runs=refits.runs, scores=scores)


if __name__ == "__main__":
    run(main)
