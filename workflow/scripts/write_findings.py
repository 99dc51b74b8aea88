"""Rank what the stages of one stock have found."""

import json

from stockwright.documents.findings import _store_findings
from stockwright.plan.jobs import Job, run
from stockwright.plan.stock import Stock
from stockwright.results import Results


def main(job: Job) -> None:
    results = Results.planned(json.loads(job.params["results"]))
    stock = Stock.model_validate(json.loads(job.params["stock"]))
    _store_findings(results, stock, job.output("findings"))


if __name__ == "__main__":
    run(main)
