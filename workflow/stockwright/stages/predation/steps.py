"""The steps of the predation section."""

from collections.abc import Iterator

from stockwright._released.series import series_table
from stockwright.config.step import Step
from stockwright.errors import SettingError, suggestion
from stockwright.plan.stock import Stock
from stockwright.stages.predation.settings import Predation


def steps(stock: Stock) -> Iterator[Step]:
    predation = stock.predation
    if predation is None:
        return
    survey = _survey(stock, predation)
    assessment = {}
    if isinstance(predation.predator_biomass, str):
        if stock.assessment is None:
            raise SettingError(
                ("predation", "predator_biomass"),
                "this stock has no assessment section. Add one, or give a table with `files`.",
            )
        assessment = {"assessment": "assessment/summary.csv"}

    if predation.stomachs:
        # What only the comparison reads is taken out, so that a new catch resamples nothing.
        bare = {"biomass": None, "catch": None}
        prey = {name: each.model_copy(update=bare) for name, each in predation.prey.items()}
        own = predation.model_copy(update={"prey": prey, "predator_catch": None, "survey": survey})
        yield Step(
            folder="predation",
            settings={"predation": own},
            needs={
                "tows": f"trawl/{survey}/tows.csv",
                "strata": f"trawl/{survey}/strata.csv",
                "tow_lengths": f"trawl/{survey}/tow_lengths.parquet",
                **assessment,
            },
            random=True,
            check="stockwright.stages.predation.check:check_consumption",
            private=("rejected.csv",),
        )

    series = {name: each.biomass for name, each in predation.prey.items() if each.biomass}
    tables = {
        f"prey_{number}": series_table(stock, each, ("predation", "prey", name, "biomass"))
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
            "predator": f"trawl/{survey}/index.csv",
            **tables,
            **assessment,
            **({"annual": "predation/annual.csv"} if predation.stomachs else {}),
        },
        check="stockwright.stages.predation.check:check_comparison",
    )


def _survey(stock: Stock, predation: Predation) -> str:
    prey = {each.biomass for each in predation.prey.values()}
    candidates = [name for name in stock.trawl if name not in prey]
    if predation.survey is None and len(candidates) == 1:
        return candidates[0]
    if predation.survey is None or predation.survey not in stock.trawl:
        hint = suggestion(predation.survey or "", stock.trawl)
        raise SettingError(
            ("predation", "survey"), f"name the predator's entry under `trawl`. {hint}"
        )
    return predation.survey
