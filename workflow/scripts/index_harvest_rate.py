"""Divide the catch by an index of biomass."""

from stockwright.plan.jobs import Job, run
from stockwright.results.index_series import read_index
from stockwright.stages.harvest_rate.catch import choose_area, read_catch
from stockwright.stages.harvest_rate.index import harvest_rate
from stockwright.stages.harvest_rate.settings import HarvestRate


def main(job: Job) -> None:
    name = job.wildcards["name"]
    entry: HarvestRate = job.setting("harvest_rate", HarvestRate)
    series = read_index(job.input("index_table"), entry.series or name)
    catch, notes = read_catch(entry, job.inputs("catch"))
    area, more = choose_area(catch, entry, name)
    rate = harvest_rate(name, series, catch[catch["area"] == area], entry)
    summary = {"series": entry.series or name, "area": area, "base_year": rate.base_year}
    job.write(index_table=rate.table, summary=summary)
    job.note([*notes, *more, *rate.notes])


if __name__ == "__main__":
    run(main)
