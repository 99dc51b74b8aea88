"""Two fisheries' catch-rate surfaces by year, the areas fished, and their overlap."""

from dataclasses import asdict
from itertools import chain

from stockwright.plan.jobs import Job, run
from stockwright.results.fleets import read_fleets
from stockwright.stages.overlap.areas import areas_fished, overlap_by_year, published
from stockwright.stages.overlap.catch_rates import HAUL_COLUMNS, catch_rates
from stockwright.stages.overlap.settings import Overlap
from stockwright.stages.overlap.surfaces import smooth


def main(job: Job) -> None:
    settings: Overlap = job.setting("overlap", Overlap)
    factors = chain.from_iterable(settings.standardise.values())
    fleets = read_fleets(job.inputs("hauls"), list(dict.fromkeys([*HAUL_COLUMNS, *factors])))
    restricted = [name for name, fleet in fleets.items() if fleet.restricted]
    fisheries = {}
    # The two are compared by where they fish, so each keeps its own units.
    for name, fleet in fleets.items():
        fisheries[name], notes = catch_rates(name, fleet.hauls, settings)
        job.note(notes)
    surfaces = smooth(fisheries, settings)
    areas = areas_fished(surfaces.points, fisheries, restricted, settings)
    points, notes = published(surfaces.points, restricted, settings)
    job.note(notes)
    units = {name: f"{fleet.catch_unit}/{fleet.effort_unit}" for name, fleet in fleets.items()}
    job.write(
        surfaces=points,
        grid={"region": asdict(surfaces.region), "units": units, "restricted": restricted},
        areas=areas,
        overlap=overlap_by_year(surfaces.points, areas, settings),
    )


if __name__ == "__main__":
    run(main)
