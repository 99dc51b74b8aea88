"""Export an assessed stock for ICES Standard Graphs."""

import json

from stockwright.documents.standard_graphs import standard_graphs_xml
from stockwright.plan.jobs import Job, run
from stockwright.plan.stock import Stock
from stockwright.results import Results
from stockwright.results.storage import replacing


def main(job: Job) -> None:
    results = Results.planned(json.loads(job.params["results"]))
    xml = standard_graphs_xml(results, Stock.model_validate(json.loads(job.params["stock"])))
    with replacing(job.output("xml")) as partial:
        partial.write_text(xml, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    run(main)
