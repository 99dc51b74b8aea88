"""From a fitted production model to its checklist, status, scenarios and advice."""

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_json, read_result
from stockwright.stages.production.conclusions import conclude
from stockwright.stages.production.diagnosis import Evidence
from stockwright.stages.production.fitting import Fit, read_inputs
from stockwright.stages.production.projection import management_period
from stockwright.stages.production.settings import AdviceSettings
from stockwright.stages.production.steps import EVIDENCE


def rehearse(job: Job) -> None:
    data, settings = read_inputs(read_json(job.input("model")))
    management_period(data, settings, job.setting("advice", AdviceSettings))


def main(job: Job) -> None:
    fit = Fit.from_dict(read_json(job.input("model")))
    evidence = Evidence(*(read_result(job.input(name), text=["series"]) for name in EVIDENCE))
    found = conclude(fit, evidence, job.setting("advice", AdviceSettings))
    job.note(found.notes)
    job.write(fit=found.record, **found.tables)


if __name__ == "__main__":
    run(main)
