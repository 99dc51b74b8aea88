"""The production model's part of the documents."""

import math

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import _rough_p, amount, ices, year
from stockwright.presentation.text.tables import table_of
from stockwright.results import Results
from stockwright.stages.production import tables
from stockwright.stages.production.settings import AdviceSettings, ModelSettings, Sources

_MODEL = "production/model"


def content(results: Results, offers: Offers) -> Content:
    fit, summary = results.json("production/fit.json"), results.table("production/summary.csv")
    sources: Sources = results.setting(_MODEL, "sources", Sources)
    settings: ModelSettings = results.setting(_MODEL, "model", ModelSettings)
    tests, scores = (results.table(f"{_MODEL}/{n}.csv") for n in ("residual_tests", "mase"))
    tests = tests.merge(scores.assign(kind="index"), "left", on=["kind", "series"])
    tests["name"] = [
        "Catch" if kind == "catch" else title(results, series)
        for kind, series in zip(tests["kind"], tests["series"], strict=True)
    ]
    p_columns = {"p_bias": "Bias", "p_autocorrelation": "Autocorrelation", "p_shapiro": "Normality"}
    columns = {name: (f"{heading} (p)", _rough_p) for name, heading in p_columns.items()}
    renamed = {name: own.series for name, own in sources.tuning.items()}
    values = {
        "fit": fit,
        "subject": results.setting("production", "title", str | None),
        "settings": settings,
        "advice": results.setting("production", "advice", AdviceSettings),
        "period": tables.period_in_words(fit),
        "indices": [
            each | {"name": label(results, renamed.get(each["series"]) or each["series"])}
            for each in fit["indices"]
        ],
        "has_weights": bool((results.table(f"{_MODEL}/observations.csv")["sd_factor"] != 1).any()),
        "robust": ["the catches"] * settings.robust.catch
        + [f"the index of {label(results, name)}" for name in settings.robust.indices],
        "priors": tables.prior_table(results),
        "points": tables.point_table(results),
        "checklist": tables.checklist_table(results),
        "scenarios": tables.scenario_table(results),
        "summary": tables.summary_table(results),
        "tests": table_of(
            tests, {"name": "Series", "n": "Residuals", **columns, "mase": ("MASE", 2)}
        ),
        "scores": [
            f"{row['mase']:.2f} for {label(results, row['series'])}"
            for row in scores.dropna().to_dict("records")
        ],
        "fit_pages": math.ceil(len(tests) / tables.SERIES_PER_FIGURE),
        "has_refits": bool(len(results.table(f"{_MODEL}/peels.csv")) or len(scores)),
        "has_prior_figure": bool(len(tables.estimated_priors(results))),
    }
    last = summary.groupby("quantity").last()
    quotes = {
        name: ices(last["estimate"][name]) for name in tables.STATUS_LABELS if name in last.index
    }
    quotes |= {"last_year": year(fit["last_year"])}
    if fit["accepted"]:
        quotes["advice"] = amount(fit["advice"])
    return Content("Production model", values, quotes)
