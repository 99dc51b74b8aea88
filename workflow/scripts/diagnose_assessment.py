"""One-step-ahead residuals, and the peels and leave-one-out runs gathered into tables."""

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_json, read_result
from stockwright.stages.assessment.comparison import gather, mohn_rho, rho_notes
from stockwright.stages.assessment.residuals import residual_notes, residual_table, residual_tests
from stockwright.stages.assessment.saved import SavedFit


def main(job: Job) -> None:
    fit = SavedFit.from_dict(read_json(job.input("model")))
    residuals = residual_table(fit)
    peels = gather("peel", job.inputs("peel_runs"), job.inputs("peels"))
    left_out = gather("fleet", job.inputs("left_out_runs"), job.inputs("left_out"))
    rho = mohn_rho(peels.summary, read_result(job.input("summary")))
    job.note(rho_notes(rho) + residual_notes(fit))
    job.write(
        residuals=residuals,
        residual_tests=residual_tests(residuals),
        retro=peels.summary,
        retro_runs=peels.runs,
        mohn_rho=rho,
        leave_out=left_out.summary,
        leave_out_runs=left_out.runs,
    )


if __name__ == "__main__":
    run(main)
