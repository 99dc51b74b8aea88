"""Two fisheries' catch-rate surfaces by year, the areas fished, and their overlap."""

from dataclasses import asdict

from stockwright.plan.jobs import Job, run
from stockwright.results.storage import read_json, read_result
from stockwright.stages.overlap.areas import areas_fished, overlap_by_year, published
from stockwright.stages.overlap.catch_rates import catch_rates
from stockwright.stages.overlap.settings import Overlap
from stockwright.stages.overlap.surfaces import smooth


def main(job: Job) -> None:
    settings: Overlap = job.setting("overlap", Overlap)
    summaries = dict(zip(settings.fisheries, map(read_json, job.inputs("summaries")), strict=True))
    restricted = [name for name, summary in summaries.items() if summary["restricted"]]
    fisheries = {}
    for name, path in zip(settings.fisheries, job.inputs("hauls"), strict=True):
        fisheries[name], notes = catch_rates(name, read_result(path), settings)
        job.note(notes)
    surfaces = smooth(fisheries, settings)
    areas = areas_fished(surfaces.points, fisheries, restricted, settings)
    points, notes = published(surfaces.points, restricted, settings)
    job.note(notes)
    units = {
        name: f"{each['catch_unit']}/{each['effort_unit']}" for name, each in summaries.items()
    }
    job.write(
        surfaces=points,
        grid={"region": asdict(surfaces.region), "units": units, "restricted": restricted},
        areas=areas,
        overlap=overlap_by_year(surfaces.points, areas, settings),
    )


if __name__ == "__main__":
    run(main)
