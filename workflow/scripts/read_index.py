"""Check a supplied series and write it as an index table."""

from stockwright.plan.jobs import Job, run
from stockwright.stages.indices.settings import SuppliedIndex
from stockwright.stages.indices.supplied import read_supplied


def main(job: Job) -> None:
    table, notes = read_supplied(job.setting("supplied", SuppliedIndex), job.wildcards["name"])
    job.note(notes)
    job.write(index_table=table)


if __name__ == "__main__":
    run(main)
