"""The steps of the assessment: the fit, each refit, and the diagnostics that gather them."""

from collections.abc import Iterator

from stockwright.config.files import Download
from stockwright.config.offers import FittedAssessment, Offer, Offers, SpatialModel, TrawlSurvey
from stockwright.config.step import Step
from stockwright.errors import InputError
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.lowestoft import read_surveys
from stockwright.stages.assessment.settings import Assessment, Sources

MODEL = "assessment/model.json"
SUMMARY = "assessment/summary.csv"


def offered(assessment: Assessment) -> Iterator[Offer]:
    yield FittedAssessment("assessment")


def plan_steps(assessment: Assessment, offers: Offers) -> Iterator[Step]:
    tables, trawl = {}, []
    for name, tuning in assessment.tuning.items():
        series = tuning.series or name
        source = offers.series(series, ("assessment", "tuning", name))
        is_trawl = source.name in offers.named(TrawlSurvey)
        at_age = is_trawl and series.split(".")[1:2] == ["at_age"]
        tables[name] = source.file("index_at_age.csv" if at_age else "index.csv")
        model = offers.named(SpatialModel).get(source.name)
        trawl += [name] if is_trawl or (model and model.of_trawl_survey) else []
    sources = find_sources(assessment).model_copy(update={"trawl_series": trawl})
    yield Step(
        folder="assessment",
        settings={"sources": sources, "units": assessment.units},
        needs={"series": list(tables.values())},
        check="stockwright.stages.assessment.reading:check",
        rehearsed=True,
    )

    peels = {f"assessment/retro/{n}": {"peel": n} for n in range(1, assessment.retro + 1)}
    left_out = _leave_out_runs(sources) if assessment.leave_out else {}
    for folder, settings in (peels | left_out).items():
        yield Step(folder=folder, settings=settings, needs={"model": MODEL})
    if assessment.self_test:
        yield Step(
            folder="assessment/self_test",
            settings={"replicates": assessment.self_test},
            needs={"model": MODEL, "summary": SUMMARY},
            random=True,
        )
    yield Step(
        folder="assessment/diagnostics",
        needs={
            "model": MODEL,
            "summary": SUMMARY,
            "peels": [f"{folder}/summary.csv" for folder in peels],
            "peel_runs": [f"{folder}/runs.csv" for folder in peels],
            "left_out": [f"{folder}/summary.csv" for folder in left_out],
            "left_out_runs": [f"{folder}/runs.csv" for folder in left_out],
        },
    )


def _leave_out_runs(sources: Sources) -> dict[str, dict]:
    """A step for each index, by its number. If the indices cannot be counted yet, one for all."""
    count = _index_count(sources)
    if count is None:
        return {"assessment/leave_out/all": {"index": None}}
    return {f"assessment/leave_out/{n}": {"index": n} for n in range(1, count + 1) if count > 1}


def _index_count(sources: Sources) -> int | None:
    if not sources.files:
        return None
    # The larval indices are parts of one index, and are left out together.
    others = len(sources.tuning) + len(sources.files.keys() & {"larvae", "tag"})
    surveys = sources.files.get("survey")
    if surveys is None or sources.series:
        return others + len(sources.series or ())
    # The plan must be the same before and after a download.
    if any(isinstance(file, Download) for file in surveys.files):
        return None
    try:
        return others + sum(len(read_surveys(path)) for path in surveys.paths())
    except (InputError, OSError):
        # The fit reports it, without stopping other stocks from loading.
        return None
