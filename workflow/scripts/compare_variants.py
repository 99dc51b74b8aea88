from stockwright.plan.jobs import Job, run
from stockwright.results.vessel_names import blanked, restricted_vessels
from stockwright.stages.sensitivity.comparison import compare_variants


def main(job: Job) -> None:
    tables = zip(job.setting("tables", list[tuple[str, str]]), job.inputs("tables"), strict=True)
    overrides = blanked(job.setting("variants", dict), restricted_vessels(job.inputs("vessels")))
    comparison = compare_variants(
        overrides, [(variant, name, path) for (variant, name), path in tables]
    )
    job.write(results=comparison.results, changes=comparison.changes, variants=comparison.variants)
    job.note(comparison.notes)


if __name__ == "__main__":
    run(main)
