"""Tabulate catch against the TAC, and raise effort to the official catch."""

from stockwright.plan.jobs import Job, run
from stockwright.results.fleets import read_fleets
from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.tables import HAUL_COLUMNS, catch_tables


def main(job: Job) -> None:
    fleets = read_fleets(job.inputs("hauls"), HAUL_COLUMNS)
    tables = catch_tables(job.setting("catches", Catches), fleets)
    job.write(
        by_nation=tables.by_nation,
        by_area=tables.by_area,
        tac=tables.tac,
        total_checks=tables.total_checks,
        summary=tables.summary,
    )
    job.note(tables.notes)


if __name__ == "__main__":
    run(main)
