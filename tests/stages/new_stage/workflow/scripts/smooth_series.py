from stockwright.stages.smoothing.means import smoothed
from stockwright.stages.smoothing.settings import Smoothing

from stockwright.plan.jobs import run
from stockwright.results.index_series import read_index


def main(job):
    settings = job.setting("smoothing", Smoothing)
    table = read_index(job.input("index_table"), settings.series).up_to_scale()
    job.write(index_table=smoothed(table, settings, job.wildcards["name"]))


if __name__ == "__main__":
    run(main)
