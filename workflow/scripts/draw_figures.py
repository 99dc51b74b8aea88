"""Draw the figures of one section of one stock."""

import json

from stockwright.documents.entry_figures import _draw_changed
from stockwright.plan.jobs import Job, run
from stockwright.results import Results


def main(job: Job) -> None:
    results = Results.planned(json.loads(job.params["results"]))
    code = json.loads(job.params["recipe"])["code"]
    _draw_changed(job.wildcards["section"], results, job.output("figures"), code)


if __name__ == "__main__":
    run(main)
