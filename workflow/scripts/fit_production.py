"""Fit the production model, and run its refits. A fit that has not converged writes nothing."""

import pandas as pd

from stockwright.plan.jobs import Job, run
from stockwright.stages.production.data import Observations
from stockwright.stages.production.diagnosis import diagnose, require_usable
from stockwright.stages.production.fitting import fit_model, stored_inputs
from stockwright.stages.production.gathering import gather
from stockwright.stages.production.settings import ModelSettings, RefitSettings, Sources
from stockwright.stages.production.steps import EVIDENCE


def read(job: Job) -> tuple[Observations, ModelSettings]:
    settings: ModelSettings = job.setting("model", ModelSettings)
    needs = {name: job.inputs(name) for name in ("catch", "tuning", "predator")}
    data, notes = gather(job.setting("sources", Sources), settings, needs)
    job.note(notes)
    return data, settings


def rehearse(job: Job) -> None:
    """The data alone, against which the management period is checked."""
    job.write(model=stored_inputs(*read(job)), **dict.fromkeys(EVIDENCE, pd.DataFrame()))


def main(job: Job) -> None:
    fit = fit_model(*read(job))
    require_usable(fit)
    refits: RefitSettings = job.setting("refits", RefitSettings)
    job.write(model=fit.as_dict(), **diagnose(fit, refits, job.seed if refits.starts else 0))


if __name__ == "__main__":
    run(main)
