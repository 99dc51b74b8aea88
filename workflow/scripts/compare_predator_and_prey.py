"""Biomass trends, exploitation, and consumption beside the catch."""

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_result
from stockwright.stages.predation import comparison
from stockwright.stages.predation.settings import PredatorBiomass
from stockwright.stages.predation.yearly_tables import assessed_biomass, read_catch


def main(job: Job) -> None:
    predator: str = job.setting("survey", str)
    source: TableSpec | str | None = job.setting("predator_biomass", PredatorBiomass | None)
    assessed_t, notes = assessed_biomass(source, next(iter(job.inputs("assessment")), None))
    series_names: dict[str, str] = job.setting("prey_series", dict[str, str])
    prey = {
        name: comparison.biomass_series(job.input(f"prey_{number}"), series)
        for number, (name, series) in enumerate(series_names.items())
    }
    survey = comparison.biomass_series(job.input("predator"), predator)
    trends = comparison.trends(predator, survey, assessed_t, prey)

    of_prey: dict[str, TableSpec | None] = job.setting("prey_catches", dict[str, TableSpec | None])
    tables = {("prey", name): spec for name, spec in of_prey.items()}
    tables["predator", predator] = job.setting("predator_catch", TableSpec | None)
    catches = {}
    for key, spec in tables.items():
        catches[key], more = read_catch(spec)
        notes += more
    exploitation, more = comparison.exploitation(trends, catches)

    annual = pd.DataFrame(columns=list(comparison.ANNUAL_COLUMNS))
    for path in job.inputs("annual"):
        annual = read_result(path, text=("prey",))
    job.note([*notes, *more])
    job.write(
        trends=trends,
        exploitation=exploitation,
        removals=comparison.removals(annual, trends, exploitation),
    )


if __name__ == "__main__":
    run(main)
