from stockwright.stages.smoothing.means import smoothed
from stockwright.stages.smoothing.settings import Smoothing

from stockwright.plan.jobs import run
from stockwright.results.storage import read_result


def main(job):
    table, settings = read_result(job.input("index_table")), job.setting("smoothing", Smoothing)
    job.write(index_table=smoothed(table, settings, job.wildcards["name"]))


if __name__ == "__main__":
    run(main)
