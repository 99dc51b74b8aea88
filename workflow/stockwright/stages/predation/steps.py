"""The steps of the predation section."""

from collections.abc import Iterator

from stockwright.config.offers import Consumption, FittedAssessment, Offer, Offers, TrawlSurvey
from stockwright.config.step import Step
from stockwright.errors import SettingError, suggestion
from stockwright.stages.predation.settings import Predation


def offered(predation: Predation) -> Iterator[Offer]:
    if predation.stomachs:
        yield Consumption("predation", tuple(predation.prey), tuple(predation.feeding_months))


def plan_steps(predation: Predation, offers: Offers) -> Iterator[Step]:
    trawl = _survey(offers.named(TrawlSurvey), predation)
    survey = trawl.name
    assessment = {}
    if isinstance(predation.predator_biomass, str):
        if (fitted := offers.one(FittedAssessment)) is None:
            raise SettingError(
                ("predation", "predator_biomass"),
                "this stock has no assessment section. Add one, or give a table with `files`.",
            )
        assessment = {"assessment": fitted.file("summary.csv")}

    if predation.stomachs:
        # What only the comparison reads is taken out, so that a new catch resamples nothing.
        bare = {"biomass": None, "catch": None}
        prey = {name: each.model_copy(update=bare) for name, each in predation.prey.items()}
        own = predation.model_copy(update={"prey": prey, "predator_catch": None, "survey": survey})
        yield Step(
            folder="predation",
            settings={"predation": own},
            needs={
                "tows": trawl.file("tows.csv"),
                "strata": trawl.file("strata.csv"),
                "tow_lengths": trawl.file("tow_lengths.parquet"),
                **assessment,
            },
            random=True,
            check="stockwright.stages.predation.check:check_consumption",
            rehearsed=True,
            private=("rejected.csv",),
        )

    series = {name: each.biomass for name, each in predation.prey.items() if each.biomass}
    tables = {
        f"prey_{number}": offers.series(each, ("predation", "prey", name, "biomass")).file(
            "index.csv"
        )
        for number, (name, each) in enumerate(series.items())
    }
    yield Step(
        folder="predation/comparison",
        settings={
            "survey": survey,
            "predator_biomass": predation.predator_biomass,
            "predator_catch": predation.predator_catch,
            "prey_series": series,
            "prey_catches": {name: each.catch for name, each in predation.prey.items()},
        },
        needs={
            "predator": trawl.file("index.csv"),
            **tables,
            **assessment,
            **({"annual": "predation/annual.csv"} if predation.stomachs else {}),
        },
        check="stockwright.stages.predation.check:check_comparison",
        rehearsed=True,
    )


def _survey(surveys: dict[str, TrawlSurvey], predation: Predation) -> TrawlSurvey:
    prey = {each.biomass for each in predation.prey.values()}
    candidates = [name for name in surveys if name not in prey]
    if predation.survey is None and len(candidates) == 1:
        return surveys[candidates[0]]
    if predation.survey is None or predation.survey not in surveys:
        hint = suggestion(predation.survey or "", surveys)
        raise SettingError(
            ("predation", "survey"), f"name the predator's entry under `trawl`. {hint}"
        )
    return surveys[predation.survey]
