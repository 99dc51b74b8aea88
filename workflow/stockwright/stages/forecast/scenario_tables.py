"""The forecast's assumptions and scenarios, as the research document and the advice sheet show."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import Any

import pandas as pd

from stockwright.presentation.text.markdown import markdown
from stockwright.presentation.text.numbers import _change, amount, ices, percent, weight
from stockwright.presentation.text.point_tables import _f_style, with_subscripts
from stockwright.presentation.text.tables import Style, Table, table_of
from stockwright.presentation.text.wording import listed, years
from stockwright.results import Results
from stockwright.results.labels import POINT_LABELS
from stockwright.results.stock_estimates import stock_points
from stockwright.results.stock_status import is_below
from stockwright.stages.forecast.advised import (
    _ACCEPTED_RISK,
    _advised_f,
    _monte_carlo_error,
    _to_the_tonne,
)
from stockwright.stages.forecast.reported import _reported
from stockwright.stages.forecast.settings import STANDARD_SCENARIOS, Forecast

_PARTS_OF_F = {"f_landings": "F landed", "f_discards": "F discarded", "weighted_f": "Weighted F"}


def forecast_values(results: Results) -> dict[str, Any]:
    """What the shared parts of reports/advice/ read."""
    forecast, fit = results.json("forecast/advice.json"), results.json("assessment/fit.json")
    settings: Forecast = results.setting("forecast", "forecast", Forecast)
    table = results.table("forecast/scenarios.csv", text=["scenario", "basis", "remark"])
    summary, at_age = _reported(results), results.table("forecast/at_age.csv")
    unit, advice = fit["units"]["biomass"], forecast["advice"]
    table["unsafe"], caps = _not_precautionary(results, table)
    if forecast["tac"] and settings.tac is None:
        table["basis"] = table["scenario"].map(_without_tac(forecast)).fillna(table["basis"])
    labels = [
        with_subscripts(row.basis) if row.scenario in STANDARD_SCENARIOS else row.basis
        for row in table.itertuples()
    ]
    table["basis"] = pd.Series(labels, dtype=object)
    has_discards = bool((table["discards"].abs() > 1e-6 * table["catch"]).any())
    risk = partial(risk_text, replicates=forecast["replicates"])
    printed = _printed(results, table, advice, unit)
    if not settings.split_f:
        printed = printed.drop(columns=["f_landings", "f_discards"], errors="ignore")
    change = "TAC change" if settings.tac or not forecast["tac"] else "Change from {}"
    change = change.format(forecast["advice_year"] - 1)
    return {
        "forecast": forecast,
        "advice": advice,
        "settings": settings,
        "unit": unit,
        "scenario_rows": table,
        "printed": printed.set_index("scenario").to_dict("index"),
        "scenarios": scenario_table(_distinct(printed), unit, has_discards, risk, change),
        "risk": risk,
        "caps": with_subscripts(listed(caps, "or")) if caps else "",
        "out_of_reach": table[~table["reached"]].to_dict("records"),
        "assumptions": assumptions_table(forecast, _as_assessed(results, summary), settings, fit),
        "catch_years": [y for y in forecast["biology_years"] if y <= fit["last_catch_year"]],
        "fishing_before_spawning": bool(results.table("forecast/biology.csv")["pf"].any()),
        # Landings also differ from the catch where only their weights do.
        "has_discards": has_discards and (at_age["discards_n"] > 1e-6 * at_age["catch_n"]).any(),
        "monte_carlo_error": _monte_carlo_error(summary, forecast),
    }


def _as_assessed(results: Results, summary: pd.DataFrame) -> pd.DataFrame:
    """In the base year, SSB and recruitment are the assessment's estimates. The medians of the
    draws from them would be a second value for the same quantity."""
    assessed = results.table("assessment/summary.csv").rename(columns={"estimate": "median"})
    assessed = assessed[assessed["quantity"].isin(["ssb", "recruitment"])]
    assessed = assessed[assessed["year"] == results.json("forecast/advice.json")["base_year"]]
    keys, values = ["quantity", "year"], ["median", "lower", "upper"]
    known = summary[keys].merge(assessed, how="left", on=keys)[values].set_axis(summary.index)
    return summary.assign(**known.fillna(summary[values]))


def _not_precautionary(results: Results, table: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """For each scenario; and the reference points that its F is held against."""
    points = stock_points(results, results.json("assessment/fit.json")["units"]["biomass"])
    caps = {POINT_LABELS[name]: points[name] for name in ("fpa", "fp05") if name in points}
    too_high = is_below(min(caps.values(), default=math.inf), table["f"])
    return too_high | (table["p_below_blim"] > _ACCEPTED_RISK), list(caps)


def _without_tac(forecast: dict[str, Any]) -> dict[str, str]:
    """The scenarios that start from an assumed catch, where no TAC was given."""
    kind, year = forecast["tac"]["kind"].capitalize(), forecast["advice_year"] - 1
    names = {"tac_rollover": "", "tac_minus_15": " − 15%", "tac_plus_15": " + 15%"}
    return {name: f"{kind} of {year}{change}" for name, change in names.items()}


def _printed(
    results: Results, table: pd.DataFrame, advice: dict[str, Any] | None, unit: str
) -> pd.DataFrame:
    """The scenarios with their catches and F as text."""
    text = {name: table[name].map(weight) for name in ("catch", "landings", "discards")}
    text["f"] = table["f"].map(_f_style(results))
    if advice:
        advised = (table["f"] - advice["f"]).abs() < 1e-9
        text["f"] = text["f"].mask(advised, _advised_f(results, advice))
        for name in ("catch", "landings"):
            text[name] = text[name].mask(advised, _to_the_tonne(advice[name], unit))
    return table.assign(**text)


def _distinct(printed: pd.DataFrame) -> pd.DataFrame:
    """Without the standard rows that only repeat another under a second name."""
    rows = printed.set_index("scenario", drop=False)
    for first, second in (("msy_approach", "fmsy"), ("ssb_bpa", "ssb_msy_btrigger")):
        both = rows.reindex([first, second])
        if both["reached"].eq(True).all() and both.duplicated(["catch", "f"]).any():
            rows = rows.drop(second)
            if first == "ssb_bpa":
                rows.at[first, "basis"] = markdown("{} = MSY B~trigger~", rows.at[first, "basis"])
    return rows


def risk_text(probability: Any, replicates: int) -> str:
    """That no replicate fell below Blim does not make the probability zero."""
    return (
        f"<{percent(max(1 / replicates, 0.001), 1)}"
        if probability == 0
        else percent(probability, 1)
    )


def scenario_table(
    table: pd.DataFrame, unit: str, has_discards: bool, risk: Style, change: str = "TAC change"
) -> Table:
    """As many columns as fit a page: the change in advice takes the place of that in the TAC."""
    year = int(table["year"].iloc[0])

    def or_printed(style: Callable[[Any], str]) -> Style:
        return lambda value: value if isinstance(value, str) else style(value)

    columns: dict[str, Any] = {
        "basis": "Basis",
        "catch": (f"Catch ({unit})", or_printed(weight)),
        "landings": (f"Landings ({unit})", or_printed(weight)),
        "discards": (f"Discards ({unit})", or_printed(weight)),
        "f": ("F", or_printed(ices)),
        **{
            name: (label, ices)
            for name, label in _PARTS_OF_F.items()
            if name in table and table[name].notna().any()
        },
        "ssb_next": (f"SSB {year + 1} ({unit})", weight),
    }
    optional = {
        "ssb_change": ("SSB change", _change),
        "tac_change": (change, _change),
        "advice_change": ("Advice change", _change),
        "p_below_blim": ("Risk", risk),
    }
    columns |= {name: layout for name, layout in optional.items() if table[name].notna().any()}
    if "advice_change" in columns:
        columns.pop("tac_change", None)
    if not has_discards:
        del columns["landings"], columns["discards"]
    plain = table_of(table, columns)
    rows = [
        [markdown("{} †", basis) if unsafe else basis, *rest]
        for (basis, *rest), unsafe in zip(
            plain.rows, table.get("unsafe", repeat(False)), strict=False
        )
    ]
    advised = [at for at, name in enumerate(table["scenario"]) if name == "msy_approach"]
    return replace(plain, rows=rows, stressed=advised)


def assumptions_table(
    forecast: dict[str, Any], summary: pd.DataFrame, settings: Forecast, fit: dict[str, Any]
) -> Table:
    """The intermediate years, and the start of the advice year."""
    scenario = "msy_approach" if forecast["advice"] else "status_quo"
    median = summary[summary["scenario"] == scenario].set_index(["quantity", "year"])["median"]
    biomass, numbers = fit["units"]["biomass"], fit["units"]["numbers"]
    ages, advice_year = "{}–{}".format(*fit["fbar_ages"]), forecast["advice_year"]
    rows = []
    for target in forecast["intermediate_years"]:
        year = target["year"]
        basis = describe_target(target, forecast, biomass)
        rows.append([f"F, ages {ages} ({year})", ices(median["fbar", year]), basis])
        for quantity, label in _PARTS_OF_F.items():
            if (key := (quantity.replace("f_", "fbar_"), year)) in median:
                note = "Assumed" if quantity == target["kind"] else "Forecast"
                rows.append([f"{label} ({year})", ices(median[key]), note])
        for quantity in ("catch", "landings", "discards"):
            note = "Assumed" if quantity == target["kind"] else "Forecast"
            value = f"{weight(median[quantity, year])} {biomass}"
            rows.append([f"{quantity.capitalize()} ({year})", value, note])
    pool = years(forecast["recruitment_years"])
    resampled = f"{settings.estimate.capitalize()}, resampled from {pool}"
    drawn = f"Mean of {pool}" if settings.deterministic else resampled
    is_second = "recruitment_second_age" in median
    recruits = median["recruitment_second_age" if is_second else "recruitment"]
    ahead = [*(target["year"] for target in forecast["intermediate_years"]), advice_year]
    for year in ahead:
        label = f"Recruitment at age {fit['min_age'] + is_second} ({year})"
        value = f"{amount(recruits[year])} {numbers.removesuffix('s')}"
        note = "Assessment" if year == forecast["base_year"] else drawn
        rows.append([label, value, "Forecast" if is_second else note])
    for year in ahead:
        note = "Assessment" if year == forecast["base_year"] else "Forecast"
        rows.append([f"SSB ({year})", f"{amount(median['ssb', year])} {biomass}", note])
    return Table(["Variable", "Value", "Notes"], rows, "lr")


def describe_target(target: dict[str, Any], forecast: dict[str, Any], unit: str) -> str:
    kind, value, status_quo = target["kind"], target["value"], forecast["status_quo"]
    if kind == "f":
        is_status_quo = value == status_quo["f"]
        return markdown("Status quo: F~{}~", status_quo["year"]) if is_status_quo else "Assumed"
    if kind == "f_multiplier":
        return f"{value:g} × F in {target['year'] - 1}"
    if kind == "weighted_f":
        return "Constraint on the weighted F"
    if kind == "ssb":
        return f"Leaves an SSB of {amount(value)} {unit} in {target['year'] + 1}"
    return f"Constraint on {kind}" + (", met in every replicate" if target["exact"] else "")
