"""Work out catch advice from an index, by the rfb, chr or rb rule."""

from stockwright.plan.jobs import Job, run
from stockwright.stages.category3.reading import read_data
from stockwright.stages.category3.rules import apply_rule
from stockwright.stages.category3.settings import Category3


def main(job: Job) -> None:
    rule: Category3 = job.setting("category3", Category3)
    found = apply_rule(rule, read_data(rule, job.inputs("index_table"), job.inputs("catch")))
    job.write(
        advice=found.components, series=found.series, lengths=found.lengths, summary=found.summary
    )
    job.note(found.notes)


if __name__ == "__main__":
    run(main)
