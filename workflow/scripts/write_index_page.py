"""Link the documents of all stocks from one page."""

from stockwright.documents.index_page import write_index_page
from stockwright.locations import ROOT
from stockwright.plan.jobs import Job, run


def main(job: Job) -> None:
    write_index_page(job.params["files"], ROOT / "reports", job.output("page"))


if __name__ == "__main__":
    run(main)
