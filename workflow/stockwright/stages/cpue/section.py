"""The document's section on standardised catch rates, with an appendix like PROC GLM's."""

import math
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.index_series import INDEX_COLUMNS, SeriesSummary
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.numbers import amount, number, p_value, percent, significant
from stockwright.presentation.text.tables import Table, table_of
from stockwright.presentation.text.wording import listed
from stockwright.results import Results
from stockwright.stages.cpue.findings import _SERIES_PER_FIGURE, _index_with_counts
from stockwright.stages.cpue.settings import Cpue

_MOST_ROWS = 150
"""A term with more coefficients is left to the result files."""
_FAMILIES = {
    "lognormal": "lognormal",
    "gamma": "gamma",
    "delta_lognormal": "delta-lognormal",
    "poisson": "Poisson",
    "negative_binomial": "negative binomial",
    "tweedie": "Tweedie",
}


def content(results: Results, offers: Offers) -> Content:
    models = [_model(results, name) for name in results.names("cpue")]
    series = [each for model in models for each in model["series"]]
    quotes = {key: value for each in series for key, value in each.quotes.items()}
    quotes |= {f"{model['name']}.r2": percent(model["fit"]["r2"]) for model in models}
    values = {
        "models": models,
        "families": {model["settings"].family for model in models},
    }
    return Content("Standardised catch rates", values, quotes)


def _model(results: Results, name: str) -> dict[str, Any]:
    folder = f"cpue/{name}"
    settings: Cpue = results.setting(folder, "cpue", Cpue)
    fit = results.json(f"{folder}/fit.json")
    settings = settings.model_copy(update={"identifiers": fit["identifiers"]})
    restricted = results.is_restricted(folder)

    def table(file: str) -> pd.DataFrame:
        return results.table(f"{folder}/{file}.csv", text=["group"])

    def shown(frame: pd.DataFrame) -> pd.Series:
        hidden = frame["term"].map(lambda term: restricted and settings.identifies(term.split(":")))
        return ~hidden.astype(bool) & (
            frame.groupby("term")["term"].transform("size") <= _MOST_ROWS
        )

    thin = fit.get("withheld_terms", [])
    # The intercept is the catch rate at each term's reference level, such as one vessel's.
    no_intercept = bool(thin) or (restricted and settings.identifies(fit["levels"]))
    index = _index_with_counts(results, name)
    series = [
        SeriesSummary(str(each), rows, fit["base_year"][each], fit["part_years"])
        for each, rows in index.groupby("series", sort=False)
    ]
    influence, left_out, groups = table("influence"), table("left_out"), table("groups")
    members = groups[shown(groups)].groupby(["term", "group"], as_index=False, sort=False)["level"]
    parts = []
    for part, anova in table("anova").groupby("part", sort=False):
        coefficients = table("coefficients_sas").query("part == @part")
        coefficients = coefficients[~(coefficients["term"].eq("intercept") & no_intercept)]
        printed = shown(coefficients) & ~coefficients["term"].isin(thin)
        statistics = fit["binomial"] if part == "binomial" else fit
        interactions = table("interactions").query("part == @part")
        parts.append(
            _part(str(part), statistics, anova, coefficients[printed], interactions)
            | {"omitted": coefficients.loc[~printed, "term"].value_counts().to_dict()}
        )
    return {
        "name": name,
        "of": of_label(results, name, "cpue", alone=len(results.names("cpue")) == 1),
        "terms": listed(map(_term, fit["terms"])),
        "term": _term,
        "settings": settings,
        "fit": fit,
        "family": _FAMILIES[settings.family],
        "restricted": restricted,
        "series": series,
        "index_tables": [_index_table(each.rows, fit, restricted) for each in series],
        "pages": math.ceil(len(series) / _SERIES_PER_FIGURE),
        "part_years": [year for year in fit["part_years"] if int(year) in set(index["year"])],
        "thin_terms": thin,
        "no_intercept": no_intercept,
        "influential": influence["term"].unique().tolist(),
        "strongest": _strongest(influence),
        "has_vessel": "vessel" in fit["levels"],
        "has_turnover": len(table("turnover")) > 0,
        "ledger": _ledger_table(table("ledger"), restricted),
        "left_out": left_out[shown(left_out)],
        "groups": members.agg(listed) if len(groups) else groups,
        "parts": parts,
    }


def _term(term: str) -> str:
    return term.replace(":", " × ").replace("_", " ")


def _index_table(rows: pd.DataFrame, fit: dict[str, Any], restricted: bool) -> Table:
    years = [f"{year}{'*' * (str(year) in fit['part_years'])}" for year in rows["year"]]
    columns: dict[str, Any] = INDEX_COLUMNS | {
        "nominal": (f"Raw ({fit['unit']})", amount),
        "hauls": ("Hauls", 0),
    }
    if not restricted and rows["vessels"].notna().any():
        columns["vessels"] = ("Vessels", 0)
    if (rows["positive"] < 1).any():
        columns["positive"] = ("With catch", percent)
    return table_of(rows.assign(year=years), columns)


def _ledger_table(ledger: pd.DataFrame, restricted: bool) -> Table:
    shares = ledger.assign(
        reason=[reason[0].upper() + reason[1:] for reason in ledger["reason"]],
        share=ledger["catch"] / ledger["catch"].sum(),
    )
    columns: dict[str, Any] = {"reason": "Records", "records": "Number", "hauls": "Hauls"}
    # A row may be the catch of one vessel.
    if not restricted:
        columns["share"] = ("Share of the catch", lambda value: percent(value, 1))
    return table_of(shares, columns)


def _strongest(influence: pd.DataFrame) -> dict[str, Any] | None:
    """The term with the largest mean absolute log influence, Bentley's overall influence."""
    if (influence := influence.dropna()).empty:
        return None
    overall = influence["influence"].map(math.log).abs().groupby(influence["term"]).mean()
    return {"term": overall.idxmax(), "size": math.expm1(overall.max())}


def _part(
    name: str,
    fit: dict[str, Any],
    anova: pd.DataFrame,
    coefficients: pd.DataFrame,
    interactions: pd.DataFrame,
) -> dict[str, Any]:
    squares = name == "lognormal"
    known = name in ("binomial", "poisson", "negative_binomial")
    measure, test = "Sum of squares" if squares else "Deviance", "Pr > χ²" if known else "Pr > F"
    columns: dict[str, Any] = {"term": "Source", "df": ("DF", 0), "ss": (measure, 3)}
    if squares:
        columns["ms"] = ("Mean square", 3)
    if not known:
        columns["F"] = ("F value", 2)
    columns["p"] = (test, p_value)

    def tests(frame: pd.DataFrame, more: dict[str, Any]) -> Table:
        return table_of(frame.assign(ms=frame["ss"] / frame["df"].where(frame["df"] > 0)), more)

    overall = pd.DataFrame(
        {
            "term": ["Model", "Error", "Corrected total"],
            "df": [fit["df_model"], fit["df_error"], fit["n"] - 1],
            "ss": [fit["ss_model"], fit["ss_error"], fit["ss_total"]],
            "F": [fit["F"], None, None],
            "p": [fit["p"], None, None],
        }
    )
    overall["ms"] = (overall["ss"] / overall["df"]).where(overall.index < 2)
    statistics = {"R-square" if squares else "Deviance explained": number(fit["r2"], 3)}
    named = {"root_mse": "Root MSE", "mean_log_cpue": "Mean ln CPUE"}
    if not squares:
        named = {"dispersion": "Pearson dispersion", "alpha": "α", "tweedie_power": "Power"}
    statistics |= {label: significant(fit[key], 4) for key, label in named.items() if key in fit}
    statistics["Skewness"] = number(fit["residuals"]["skewness"], 2)
    statistics["Kurtosis"] = number(fit["residuals"]["kurtosis"], 2)
    letter = "z" if known else "t"
    headings: dict[str, Any] = {"term": "Parameter", "level": "Level", "estimate": ("Estimate", 6)}
    headings |= {"flag": "", "se": ("Standard error", 6), "t": (f"{letter} value", 2)}
    headings["p"] = (f"Pr > |{letter}|", p_value)
    estimates = coefficients.assign(
        level=coefficients["level"].fillna(""),
        flag=coefficients["unique"].map({True: "", False: "B"}),
    )
    return {
        "name": name.replace("_", " "),
        "fit": fit,
        "squares": squares,
        "levels": listed(f"{factor} {number(count)}" for factor, count in fit["levels"].items()),
        "overall": table_of(overall, columns),
        "statistics": Table(list(statistics), [list(statistics.values())], "r" * len(statistics)),
        "type_1": tests(anova[anova["type"] == "I"], columns),
        "type_3": tests(anova[anova["type"] == "III"], columns),
        "interactions": tests(
            interactions, columns | {"share": ("Share of total", lambda value: percent(value, 1))}
        )
        if len(interactions)
        else None,
        "estimates": table_of(estimates, headings),
    }
