"""Polygons and a bathymetry grid to each area's habitat."""

from stockwright.plan.jobs import Job, run
from stockwright.stages.apportionment.bottom import measure_bottom
from stockwright.stages.apportionment.settings import ComputedBottomArea


def main(job: Job) -> None:
    settings: ComputedBottomArea = job.setting("bottom_area", ComputedBottomArea)
    bottom = measure_bottom(settings, job.setting("breaks_fm", list[float]))
    job.note(bottom.notes)
    job.write(areas=bottom.areas, strata=bottom.strata)


if __name__ == "__main__":
    run(main)
