"""Assemble one document of one stock from templates, results and the authors' prose."""

import json
from pathlib import Path

from stockwright.documents.assembly import Sources, assemble
from stockwright.locations import ROOT
from stockwright.plan.jobs import Job, run
from stockwright.plan.stock import Stock
from stockwright.results import Results


def main(job: Job) -> None:
    sources = Sources(
        results=Results.planned(json.loads(job.params["results"])),
        stock=Stock.model_validate(json.loads(job.params["stock"])),
        reports=ROOT / "reports",
        figures={folder.name: folder for folder in job.inputs("figures")},
        prose_folder=Path(job.params["prose_folder"]),
        prose_files=job.inputs("prose"),
        seed=job.params["seed"],
    )
    assemble(job.wildcards["kind"], sources, job.output("source").parent)


if __name__ == "__main__":
    run(main)
