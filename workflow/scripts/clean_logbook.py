"""Clean one logbook."""

import pyarrow as pa

from stockwright.config.offers import ColumnKind
from stockwright.plan.jobs import Job, run
from stockwright.plan.memory import reuse_freed_memory
from stockwright.results.fleets import write_hauls
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook


def main(job: Job) -> None:
    reuse_freed_memory()
    pa.set_cpu_count(job.threads)
    further: dict[str, ColumnKind] = job.setting("further", dict[str, ColumnKind])
    cleaned = clean_logbook(job.setting("logbook", Logbook), further)
    write_hauls(cleaned.hauls, job.output("hauls"))
    job.write(
        rejected=cleaned.rejected,
        flagged=cleaned.flagged,
        ledger=cleaned.ledger,
        vessels=cleaned.vessels,
        years=cleaned.years,
        summary=cleaned.summary,
    )
    job.note(cleaned.notes)


if __name__ == "__main__":
    run(main)
