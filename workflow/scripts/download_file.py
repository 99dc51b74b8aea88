"""Fetch a file that a stock file names by address and checksum."""

from stockwright.inputs.files.downloads import _fetch_unless_kept
from stockwright.plan.jobs import Job, run


def main(job: Job) -> None:
    origin = _fetch_unless_kept(job.params["url"], job.wildcards["sha256"], job.output("file"))
    job.progress(f"{job.wildcards['file']} is taken from {origin}.")


if __name__ == "__main__":
    run(main)
