"""From stomachs and a survey to daily and annual consumption."""

from stockwright.plan.jobs import Job, run
from stockwright.stages.predation.annual import (
    annual_consumption,
    consumption_table,
    scale_to_assessment,
    scaling_notes,
)
from stockwright.stages.predation.consumption import daily_consumption
from stockwright.stages.predation.predator import read_predator
from stockwright.stages.predation.settings import Predation
from stockwright.stages.predation.stomachs import read_stomachs
from stockwright.stages.predation.yearly_tables import assessed_biomass


def main(job: Job) -> None:
    settings: Predation = job.setting("predation", Predation)
    assert settings.stomachs is not None
    predator = read_predator(job.input, settings)
    summary = next(iter(job.inputs("assessment")), None)
    assessed_t, notes = assessed_biomass(settings.predator_biomass, summary)
    stomachs = read_stomachs(settings.stomachs, settings)
    consumption = daily_consumption(predator, stomachs, settings, job.seed)
    daily = scale_to_assessment(consumption.daily, assessed_t)
    job.note([*consumption.notes, *notes, *scaling_notes(daily, assessed_t)])
    job.write(
        consumption=consumption_table(daily, settings.feeding_months),
        annual=annual_consumption(daily, settings.feeding_months),
        by_length=consumption.by_length,
        sample_means=consumption.sample_means,
        temperatures=consumption.temperatures,
        ledger=consumption.ledger,
        rejected=consumption.rejected,
    )


if __name__ == "__main__":
    run(main)
