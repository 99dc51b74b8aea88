"""Fit the state-space assessment. A fit that has not converged writes nothing."""

from stockwright.plan.jobs import Job, run
from stockwright.results.index_series import read_index
from stockwright.stages.assessment import option_tables, tables
from stockwright.stages.assessment.checks import (
    check_fit,
    fit_notes,
    fit_record,
    require_convergence,
)
from stockwright.stages.assessment.maxima import chosen_fit
from stockwright.stages.assessment.reading import Inputs, read_inputs
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.settings import Sources, Units
from stockwright.stages.assessment.summary import stock_summary


def read(job: Job, units: Units) -> Inputs:
    sources: Sources = job.setting("sources", Sources)
    tuning = zip(sources.tuning.items(), job.inputs("series"), strict=True)
    series = {name: read_index(path, own.series or name) for (name, own), path in tuning}
    inputs = read_inputs(sources, series, units)
    job.note(inputs.notes)
    return inputs


def rehearse(job: Job) -> None:
    """The model is fitted only if an apportionment or predation is to be checked against it."""
    if job.wants("summary"):
        main(job)
    else:
        read(job, job.setting("units", Units))


def main(job: Job) -> None:
    units: Units = job.setting("units", Units)
    inputs = read(job, units)
    fit, comparisons = chosen_fit(inputs, job.setting("sources", Sources).maximum == "highest")
    summary = stock_summary(fit, units)
    checks = check_fit(fit, summary)
    require_convergence(checks)
    job.note(comparisons + fit_notes(fit, checks))
    saved, nll, reference = SavedFit.of(fit), fit.estimate.point.value, inputs.reference
    job.write(
        summary=summary,
        at_age=tables.at_age(fit),
        fleet_at_age=tables.fleet_at_age(fit),
        parameters=tables.parameter_table(fit),
        observations=tables.observations(fit.model, saved.states, saved.parameters),
        modelled_biology=option_tables.modelled_biology(fit),
        tag_returns=option_tables.tag_returns(fit),
        states=tables.final_states(fit),
        model=saved.as_dict(),
        fit=fit_record(fit, checks, units) | {"reference": reference and reference.record(nll)},
    )


if __name__ == "__main__":
    run(main)
