"""The steps of the production section: the fit with its refits, and what follows from them."""

from collections.abc import Iterator

from stockwright.config.offers import CatchTables, Consumption, Offers
from stockwright.config.step import Step
from stockwright.errors import SettingError, in_words, suggestion
from stockwright.stages.production.settings import (
    AdviceSettings,
    ModelSettings,
    Predator,
    Production,
    RefitSettings,
    Sources,
)

MODEL = "production/model"
EVIDENCE = ("residual_tests", "peels", "mohns_rho", "starts", "mase")
"""The tables of the first step that the checklist reads."""


def plan_steps(production: Production, offers: Offers) -> Iterator[Step]:
    if not (production.indices or production.tuning):
        cause = "it needs an index. Give a table of `indices`, or name a series under `tuning`."
        raise SettingError(("production",), cause)
    tuning = [
        offers.series(own.series or name, ("production", "tuning", name)).file("index.csv")
        for name, own in production.tuning.items()
    ]
    needs = {"tuning": tuning, "catch": _catches(production, offers), "predator": []}
    sources = production.part(Sources)
    _require_predator_priors(production)
    if production.predator:
        predator, needs["predator"] = _predator(production.predator, offers)
        sources = sources.model_copy(update={"predator": predator})
    yield Step(
        folder=MODEL,
        settings={
            "sources": sources,
            "model": production.part(ModelSettings),
            "refits": production.part(RefitSettings),
        },
        needs=needs,
        random=production.starts > 0,
        check="stockwright.stages.production.gathering:check",
        rehearsed=True,
    )
    yield Step(
        folder="production",
        settings={"advice": production.part(AdviceSettings), "title": production.title},
        needs={"model": f"{MODEL}/model.json", **{n: f"{MODEL}/{n}.csv" for n in EVIDENCE}},
        rehearsed=True,
    )


def _catches(production: Production, offers: Offers) -> list[str]:
    if production.catch:
        if production.area:
            cause = "it chooses from the catches section. Use `keep` to choose from a table."
            raise SettingError(("production", "area"), cause)
        return []
    if (catches := offers.one(CatchTables)) is None:
        cause = "it needs catches. Give it a `catch` table, or add a `catches` section."
        raise SettingError(("production",), cause)
    return [catches.file("by_area.csv")]


def _predator(predator: Predator, offers: Offers) -> tuple[Predator, list[str]]:
    """The settings with the feeding period settled, and the result that they read."""
    key = ("production", "predator")
    if predator.index:
        return predator, [offers.series(predator.index, (*key, "index")).file("index.csv")]
    if not isinstance(prey := predator.consumption, str):
        return predator, []
    if (eaten := offers.one(Consumption)) is None:
        cause = "this stock has no predation section with stomachs. Add one, or give `files`."
        raise SettingError((*key, "consumption"), cause)
    if prey not in eaten.prey:
        cause = f"the predation section has no prey '{prey}'. {suggestion(prey, eaten.prey)}"
        raise SettingError((*key, "consumption"), cause)
    months = predator.months or sorted(eaten.months)[len(eaten.months) // 2]
    if months not in eaten.months:
        cause = f"the feeding_months are {in_words(f'{each:g}' for each in eaten.months)}."
        raise SettingError((*key, "months"), cause)
    return predator.model_copy(update={"months": months}), [eaten.file("annual.csv")]


def _require_predator_priors(production: Production) -> None:
    priors, predator, key = production.priors, production.predator, ("production", "priors")
    by_index = bool(predator and predator.index)
    for name in ("max_consumption", "half_saturation"):
        if by_index and not getattr(priors, name):
            cause = f"a predator's index needs a prior on {name}, which the data say little of."
            raise SettingError(key, cause)
        if getattr(priors, name) and not by_index:
            raise SettingError((*key, name), "it applies only with `predator: {index: ...}`.")
    if priors.consumption_scale and (by_index or not predator):
        cause = "it applies only with `predator: {consumption: ...}`."
        raise SettingError((*key, "consumption_scale"), cause)
    for name in ("b_over_bmsy", "f_over_fmsy"):
        if by_index and getattr(priors, name):
            cause = "with a predator's index, the reference points are known only after the fit."
            raise SettingError((*key, name), cause)
