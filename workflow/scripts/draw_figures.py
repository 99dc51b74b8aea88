"""Draw the figures of one section of one stock."""

import json

from stockwright.documents.drawing import draw_section
from stockwright.plan.jobs import Job, run
from stockwright.results import Results


def main(job: Job) -> None:
    results = Results.planned(json.loads(job.params["results"]))
    draw_section(job.wildcards["section"], results, job.output("figures"))


if __name__ == "__main__":
    run(main)
