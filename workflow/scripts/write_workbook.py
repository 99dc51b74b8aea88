"""Gather the tables of one stock in a workbook."""

import json

from stockwright.config.documents import Acknowledgement
from stockwright.documents.workbook import write_workbook
from stockwright.plan.jobs import Job, run
from stockwright.results import Results


def main(job: Job) -> None:
    results = Results.planned(json.loads(job.params["results"]))
    heading = json.loads(job.params["heading"])
    acknowledged = [Acknowledgement(**each) for each in heading.pop("acknowledged")]
    write_workbook(results, path=job.output("workbook"), acknowledged=acknowledged, **heading)


if __name__ == "__main__":
    run(main)
