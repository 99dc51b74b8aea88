"""The document's section on the assessment."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import (
    MISSING,
    _rough_p,
    amount,
    ices,
    interval,
    number,
    percent,
)
from stockwright.presentation.text.tables import Table, table_of
from stockwright.presentation.text.wording import _ages, listed, years
from stockwright.results import Results
from stockwright.results.labels import QUANTITY_LABELS
from stockwright.results.retrospective import _peel_errors, mohn_rho
from stockwright.stages.assessment.data import KIND_NAMES
from stockwright.stages.assessment.findings import _leave_out_changes, _reported
from stockwright.stages.assessment.option_section import _option_values
from stockwright.stages.assessment.settings import Sources

_DIAGNOSTICS = "assessment/diagnostics"
_signed = partial(percent, decimals=1, sign=True)
_MEASURES = {
    "ssb": "spawning-stock biomass",
    "catch": "catch in weight",
    "exploitable_biomass": "exploitable biomass",
    "total_biomass": "total biomass",
    "total_number": "total number",
    "fbar": "mean F",
}
_ERRORS = {"independent": "independent", "ar1": "AR(1) in age", "unstructured": "unstructured"}
_SHARED = {
    "abundance_sd": "variance of log N",
    "f_states": "F",
    "f_sd": "variance of the steps in log F",
    "catchability": "catchability",
    "power": "exponent on abundance",
    "sd": "observation variance",
    "correlation_steps": "correlation with the next age",
    "variance_link": "link of variance to prediction",
}
_F_STEPS = {
    "independent": "independent between ages",
    "equal": "equally correlated between all ages",
    "ar1": "correlated between ages as an AR(1) process",
    "parallel": "correlated between ages at a fixed 0.99",
    "separable": "those of a level and of a pattern over ages, each of which returns to a mean",
}


def content(results: Results, offers: Offers) -> Content:
    fit, summary = results.json("assessment/fit.json"), results.table("assessment/summary.csv")
    fleets, at_age = fit["fleets"], results.table("assessment/at_age.csv")
    # Mean F in a last year without catches is only the random walk's guess.
    last_years = dict.fromkeys(QUANTITY_LABELS, fit["last_year"]) | {"fbar": fit["last_catch_year"]}
    indexed = summary.set_index(["quantity", "year"], drop=False)
    last = {
        quantity: indexed.loc[quantity, year].to_dict() for quantity, year in last_years.items()
    }
    rho = mohn_rho(results)["rho"]
    peels = results.table(f"{_DIAGNOSTICS}/retro_runs.csv")
    left_out = results.table(f"{_DIAGNOSTICS}/leave_out_runs.csv")
    tests = results.table(f"{_DIAGNOSTICS}/residual_tests.csv")
    sources: Sources = results.setting("assessment", "sources", Sources)
    departing = tests.loc[(tests.filter(regex="^p_") < 0.01).any(axis=1), "fleet"]
    titles = {fleet["name"]: title(results, fleet["name"]) for fleet in fleets}
    logged = [fleet for fleet in fleets if fleet["kind"] != "tags"]
    values = {
        "options": _option_values(results, fit),
        "fleet_labels": [_fleet_label(results, fleet["name"]) for fleet in logged],
        "tuning": [label(results, name) for name in sources.tuning],
        "discards_before": sources.discards and sources.discards.before,
        "departing": [_fleet_label(results, name) for name in departing],
        "fit": fit,
        "ages": _ages(fit),
        "fbar_ages": "{}–{}".format(*fit["fbar_ages"]),
        "scaled_years": years(fit["scaled_years"]) if fit["scaled_years"] else "",
        "fishing": [_fishing(results, fleet, fit) for fleet in fleets if fleet["kind"] == "catch"],
        "measures": {fleet["measures"] for fleet in fleets},
        "has": {key: any(f[key] for f in fleets) for key in ("power", "variance_link", "weighted")},
        "fleets": _fleet_table(fleets, titles),
        "configuration": _configuration_table(fit["age_groups"], titles),
        "biology": _biology_table(at_age, fit),
        "summary_table": _summary_table(summary, fit),
        "n_table": _by_age(at_age, "n", amount, fit),
        "f_table": _by_age(at_age, "f", 3, fit),
        "parameters": _parameter_table(results.table("assessment/parameters.csv")),
        "checks": Table(
            ["Check", "Result", "Found"],
            [[c["name"], "passed" if c["passed"] else "FAILED", _found(c)] for c in fit["checks"]],
        ),
        "failed_checks": sum(not check["passed"] for check in fit["checks"]),
        "residual_figures": math.ceil(len(logged) / 4),
        "residual_tests": _residual_table(tests.assign(fleet=tests["fleet"].map(titles))),
        "has_rho": not rho.empty,
        "selectivity": _selectivity(at_age, fit),
        "peels": len(peels),
        "failed_peels": peels.loc[~peels["converged"].astype(bool), "peel"].tolist(),
        "peel_table": _peel_table(results, peels, rho),
        "left_out": len(left_out),
        "left_out_table": _run_table(
            left_out, _leave_out_changes(results, fit), "Index left out", _signed, titles
        ),
        "self_test": _self_test(results) if results.has("assessment/self_test") else None,
    }
    quotes = {"last_year": str(fit["last_year"]), "last_catch_year": str(fit["last_catch_year"])}
    for quantity, row in last.items():
        show = ices if quantity == "fbar" else amount
        quotes[quantity] = show(row["estimate"])
        quotes[f"{quantity}_interval"] = interval(row["lower"], row["upper"], show)
    quotes |= {f"rho_{quantity}": number(value, 3) for quantity, value in rho.items()}
    return Content(title="Stock assessment", values=values, quotes=quotes)


def _found(check: dict[str, Any]) -> str:
    """fit.json keeps the words that archives have."""
    return str(check["found"]).replace("can shift in 0 direction(s)", "cannot shift")


def _fleet_label(results: Results, name: str) -> str:
    plain = {"catch": "the catch", "catch_sum": "the summed catch"}
    return plain[name] if name in plain and name not in results.labels else label(results, name)


def _selectivity(at_age: pd.DataFrame, fit: dict[str, Any]) -> int:
    """The youngest age with the highest F in the last year of catches."""
    f = at_age[at_age["year"] == fit["last_catch_year"]].set_index("age")["f"]
    return int(f.round(6).idxmax())


def _fishing(results: Results, fleet: dict[str, Any], fit: dict[str, Any]) -> dict[str, str]:
    groups: dict[int, list[int]] = {}
    for age, state in enumerate(fleet["f_states"], start=fit["min_age"]):
        groups.setdefault(state, []).append(age)
    shared = [years(ages) for state, ages in groups.items() if state >= 0 and len(ages) > 1]
    return {
        "name": _fleet_label(results, fleet["name"]),
        "steps": _F_STEPS[fleet["f_correlation"]],
        "shared": listed(shared) if shared else "",
    }


def _fleet_table(fleets: list[dict[str, Any]], titles: Mapping[str, str]) -> Table:
    kinds = {kind: name for kind, name in KIND_NAMES.items() if kind != "biomass"}
    errors = {"tags": "negative binomial", "sum": "from its fleets"}
    rows = [
        [
            titles[fleet["name"]],
            kinds.get(fleet["kind"]) or f"index of {_MEASURES[fleet['measures']]}",
            f"{fleet['first_year']}–{fleet['last_year']}",
            _ages(fleet),
            errors.get(fleet["kind"]) or _ERRORS[fleet["correlation"]],
            number(fleet["observations"]),
            number(fleet["missing"]),
        ]
        for fleet in fleets
    ]
    return Table(["Fleet", "Data", "Years", "Ages", "Errors", "Values", "Missing"], rows, "lllllrr")


def _configuration_table(settings: list[dict[str, Any]], titles: Mapping[str, str]) -> Table:
    rows = [
        [
            titles.get(setting["fleet"], setting["fleet"]) or "The stock",
            _SHARED[setting["setting"]],
            "; ".join(years(ages) if ages else "no ages" for ages in setting["groups"]),
        ]
        for setting in settings
    ]
    return Table(["Fleet", "Estimated", "Groups of ages"], rows)


def _biology_table(at_age: pd.DataFrame, fit: dict[str, Any]) -> Table:
    unit = fit["units"]["weight"]
    columns: dict[str, Any] = {
        "age": "Age",
        "m": ("M", 2),
        "maturity": ("Mature", 2),
        "stock_weight": (f"Stock weight ({unit})", amount),
        "catch_weight": (f"Catch weight ({unit})", amount),
        "landed_fraction": ("Landed", percent),
        "pf": ("F before spawning", percent),
        "pm": ("M before spawning", percent),
    }
    return table_of(at_age[at_age["year"] == fit["last_catch_year"]], columns)


def _summary_table(summary: pd.DataFrame, fit: dict[str, Any]) -> Table:
    wide = _reported(summary, fit).pivot(
        index="year", columns="quantity", values=["estimate", "lower", "upper"]
    )
    rows = []
    for year, row in wide.iterrows():
        cells = [str(year)]
        for quantity, show in (("recruitment", amount), ("ssb", amount), ("fbar", ices)):
            limits = interval(row["lower", quantity], row["upper", quantity], show)
            cells += [show(row["estimate", quantity]), limits]
        rows.append([*cells, amount(row.get(("estimate", "observed_catch")))])
    mass, between = fit["units"]["biomass"], "95% interval"
    header = ["Year", f"Recruits ({fit['units']['numbers']})", between, f"SSB ({mass})", between]
    return Table([*header, "Mean F", between, f"Catch ({mass})"], rows, "lrrrrrrr")


def _by_age(at_age: pd.DataFrame, column: str, show: Any, fit: dict[str, Any]) -> Table:
    wide = at_age.pivot(index="year", columns="age", values=column)
    plus = {fit["max_age"]: "+" * fit["plus_group"]}
    ages = {age: (f"{age}{plus.get(age, '')}", show) for age in wide.columns}
    return table_of(wide.reset_index(), {"year": "Year", **ages})


def _parameter_table(parameters: pd.DataFrame) -> Table:
    columns: dict[str, Any] = {
        "name": "Parameter",
        "meaning": "Meaning",
        "applies_to": "Applies to",
    }
    return table_of(parameters, columns | {"estimate": ("Estimate", 3), "sd": ("SE", 3)})


def _residual_table(tests: pd.DataFrame) -> Table:
    columns: dict[str, Any] = {"fleet": "Fleet", "n": "Residuals"}
    for column, heading in {
        "mean": "Mean",
        "sd": "SD",
        "autocorrelation": "Lag-1 correlation",
    }.items():
        columns |= {column: (heading, 2), f"p_{column}": ("p", _rough_p)}
    return table_of(tests, columns)


def _peel_table(results: Results, peels: pd.DataFrame, rho: pd.Series) -> Table:
    style = partial(number, decimals=3)
    table = _run_table(peels, _peel_errors(results), "Peel", style, {})
    mean = ["Mohn's ρ", "", "", *(style(rho.get(quantity)) for quantity in QUANTITY_LABELS)]
    return replace(table, rows=[*table.rows, mean], stressed=[len(table.rows)])


def _run_table(
    runs: pd.DataFrame,
    changes: pd.DataFrame,
    heading: str,
    style: Callable[[Any], str],
    titles: Mapping[str, str],
) -> Table:
    """Each run's last year, against the full fit in that year."""
    column, rows = runs.columns[0], []
    for name, converged in zip(runs[column], runs["converged"], strict=True):
        own = changes[changes[column] == name].set_index("quantity")
        errors = (style(own["error"].get(quantity)) for quantity in QUANTITY_LABELS)
        outcome = ["converged", str(own["year"].max())] if converged else ["FAILED", MISSING]
        rows.append([titles.get(name, str(name)), *outcome, *errors])
    return Table([heading, "Fit", "Last year", *QUANTITY_LABELS.values()], rows, "llrrrr")


def _self_test(results: Results) -> dict[str, Any]:
    runs = results.table("assessment/self_test/runs.csv")
    scores = results.table("assessment/self_test/scores.csv")

    columns: dict[str, Any] = {
        "quantity": "Quantity",
        "bias": ("Median error", _signed),
        "last_year_bias": ("In the last year", _signed),
        "coverage": ("Intervals that cover the truth", percent),
    }
    return {
        "runs": len(runs),
        "converged": int(runs["converged"].sum()),
        "bias": scores.set_index("quantity")["bias"].get("ssb"),
        "table": table_of(scores.assign(quantity=scores["quantity"].map(QUANTITY_LABELS)), columns),
    }
