"""Reading the predation stage's files without fitting anything, for `stockwright check`."""

from stockwright.config.tables import TableSpec
from stockwright.results.notes import Note
from stockwright.stages.predation.diet import kinds_of_prey
from stockwright.stages.predation.predator import read_shares
from stockwright.stages.predation.settings import Predation
from stockwright.stages.predation.stomachs import read_stomachs
from stockwright.stages.predation.yearly_tables import assessed_biomass, read_catch


def check_consumption(predation: Predation) -> list[Note]:
    notes = assessed_biomass(predation.predator_biomass, None)[1]
    if predation.strata:
        notes += read_shares(predation.strata)[1]
    if predation.stomachs:
        rows = read_stomachs(predation.stomachs, predation).rows
        notes += rows.notes(predation.max_rejected)
        for name, prey in predation.prey.items():
            notes += kinds_of_prey(name, prey, list(rows.frame["prey"].dropna().unique()))[2]
    return notes


def check_comparison(
    predator_biomass: TableSpec | str | None,
    predator_catch: TableSpec | None,
    prey_catches: dict[str, TableSpec | None],
    **_names: object,
) -> list[Note]:
    notes = assessed_biomass(predator_biomass, None)[1]
    for spec in (predator_catch, *prey_catches.values()):
        notes += read_catch(spec)[1]
    return notes
