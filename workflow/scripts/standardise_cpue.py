"""Fit a model to a logbook's catch rates, and write the index and the model's diagnostics."""

from typing import Any

from stockwright.plan.jobs import Job, run
from stockwright.plan.memory import reuse_freed_memory
from stockwright.results.fleets import write_hauls
from stockwright.results.storage import read_json
from stockwright.stages.cpue.few_vessels import _thin_year_notes
from stockwright.stages.cpue.limits import in_units_of_hauls
from stockwright.stages.cpue.logbook_files import read_hauls, under_codes
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import Standardised, standardise
from stockwright.stages.cpue.tables import fit_summary, result_tables


def fit(job: Job) -> tuple[Standardised, dict[str, Any]]:
    settings = under_codes(job.setting("cpue", Cpue), job.input("codes"))
    hauls, logbook = read_hauls(job.input("hauls"), settings), read_json(job.input("summary"))
    settings, notes = in_units_of_hauls(settings, hauls, logbook)
    result = standardise(hauls, settings, job.wildcards["name"])
    job.note([*notes, *result.notes])
    return result, logbook


def rehearse(job: Job) -> None:
    job.write(index_table=fit(job)[0].index)


def main(job: Job) -> None:
    reuse_freed_memory()
    result, logbook = fit(job)
    tables = result_tables(result, restricted=logbook["restricted"])
    write_hauls(tables.pop("observations"), job.output("observations"))
    job.write(**tables, fit=fit_summary(result, logbook))
    if logbook["restricted"]:
        job.note(_thin_year_notes(tables["annual"]))


if __name__ == "__main__":
    run(main)
