"""Sum hauls into the cells of a map."""

from stockwright.plan.jobs import Job, run
from stockwright.results.fleets import read_fleets
from stockwright.results.storage import replacing
from stockwright.stages.maps.gridding import HAUL_COLUMNS, cell_polygons, grid_hauls
from stockwright.stages.maps.settings import Maps


def main(job: Job) -> None:
    fleets = read_fleets(job.inputs("hauls"), HAUL_COLUMNS)
    gridded = grid_hauls(fleets, job.setting("maps", Maps), job.wildcards["name"])
    job.write(cells=gridded.cells, coverage=gridded.coverage, summary=gridded.summary)
    with replacing(job.output("layer")) as partial:
        partial.write_text(
            cell_polygons(gridded.cells).to_json(drop_id=True), encoding="utf-8", newline="\n"
        )
    job.note(gridded.notes)


if __name__ == "__main__":
    run(main)
