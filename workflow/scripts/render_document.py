"""Render one document in one format."""

from stockwright.documents.rendering import render
from stockwright.plan.jobs import Job, run


def main(job: Job) -> None:
    render(job.input("source"), job.output("document"), job.params["renderer"])


if __name__ == "__main__":
    run(main)
