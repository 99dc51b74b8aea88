"""The forecast's assumptions and scenarios, as the research document and the advice sheet show."""

from functools import partial
from typing import Any

import pandas as pd

from stockwright.presentation.text.markdown import markdown
from stockwright.presentation.text.numbers import amount, ices, ices_percent, is_missing, percent
from stockwright.presentation.text.point_tables import with_subscripts
from stockwright.presentation.text.tables import Style, Table, table_of
from stockwright.presentation.text.wording import years
from stockwright.results import Results
from stockwright.stages.forecast.settings import STANDARD_SCENARIOS, Forecast


def forecast_values(results: Results) -> dict[str, Any]:
    """What the shared parts of reports/advice/ read."""
    forecast, fit = results.json("forecast/advice.json"), results.json("assessment/fit.json")
    settings: Forecast = results.setting("forecast", "forecast", Forecast)
    table = results.table("forecast/scenarios.csv", text=["scenario", "basis", "remark"])
    summary = results.table("forecast/summary.csv", text=["scenario"])
    labels = [
        with_subscripts(row.basis) if row.scenario in STANDARD_SCENARIOS else row.basis
        for row in table.itertuples()
    ]
    table["basis"] = pd.Series(labels, dtype=object)
    has_discards = bool((table["discards"].abs() > 1e-6 * table["catch"]).any())
    risk = partial(risk_text, replicates=forecast["replicates"])
    catches = table.set_index("scenario")["catch"]
    return {
        "forecast": forecast,
        "advice": forecast["advice"],
        "settings": settings,
        "unit": fit["units"]["biomass"],
        "scenario_rows": table,
        "scenarios": scenario_table(table, fit["units"]["biomass"], has_discards, risk),
        "risk": risk,
        "out_of_reach": table[~table["reached"]].to_dict("records"),
        "assumptions": assumptions_table(forecast, summary, settings, fit),
        "range_catches": [catches[end] for end in ("range_lower", "range_upper") if end in catches],
        "catch_years": [y for y in forecast["biology_years"] if y <= fit["last_catch_year"]],
        "fishing_before_spawning": bool(results.table("forecast/biology.csv")["pf"].any()),
        "plan_catch": catches.get("management_plan"),
        "has_discards": has_discards,
    }


def weight(value: Any) -> str:
    """Catch less landings leaves a speck of rounding error where nothing is discarded."""
    return amount(value if is_missing(value) else round(value, 6))


def risk_text(probability: Any, replicates: int) -> str:
    """That no replicate fell below Blim does not make the probability zero."""
    return (
        f"<{percent(max(1 / replicates, 0.001), 1)}"
        if probability == 0
        else percent(probability, 1)
    )


def scenario_table(table: pd.DataFrame, unit: str, has_discards: bool, risk: Style) -> Table:
    """As many columns as fit a page: the change in advice takes the place of that in the TAC."""
    year = int(table["year"].iloc[0])
    columns: dict[str, Any] = {
        "basis": "Basis",
        "catch": (f"Catch ({unit})", weight),
        "landings": (f"Landings ({unit})", weight),
        "discards": (f"Discards ({unit})", weight),
        "f": ("F", ices),
        "ssb_next": (f"SSB {year + 1} ({unit})", weight),
    }
    optional = {
        "ssb_change": ("SSB change", ices_percent),
        "tac_change": ("TAC change", ices_percent),
        "advice_change": ("Advice change", ices_percent),
        "p_below_blim": ("Risk", risk),
    }
    columns |= {name: layout for name, layout in optional.items() if table[name].notna().any()}
    if "advice_change" in columns:
        columns.pop("tac_change", None)
    if not has_discards:
        del columns["landings"], columns["discards"]
    return table_of(table, columns)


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
        for quantity in ("catch", "landings", "discards"):
            note = "Assumed" if quantity == target["kind"] else "Forecast"
            value = f"{weight(median[quantity, year])} {biomass}"
            rows.append([f"{quantity.capitalize()} ({year})", value, note])
    pool = years(forecast["recruitment_years"])
    drawn = f"Mean of {pool}" if settings.deterministic else f"Median, resampled from {pool}"
    from_assessment = (
        "Assessment" if settings.deterministic else "Median, drawn from the assessment"
    )
    ahead = [*(target["year"] for target in forecast["intermediate_years"]), advice_year]
    for year in ahead:
        assessed = year == forecast["base_year"]
        label = f"Recruitment at age {fit['min_age']} ({year})"
        value = f"{amount(median['recruitment', year])} {numbers}"
        rows.append([label, value, from_assessment if assessed else drawn])
    for year in ahead:
        note = from_assessment if year == forecast["base_year"] else "Forecast"
        rows.append([f"SSB ({year})", f"{amount(median['ssb', year])} {biomass}", note])
    return Table(["Variable", "Value", "Notes"], rows, "lr")


def describe_target(target: dict[str, Any], forecast: dict[str, Any], unit: str) -> str:
    kind, value, status_quo = target["kind"], target["value"], forecast["status_quo"]
    if kind == "f":
        is_status_quo = value == status_quo["f"]
        return markdown("Status quo: F~{}~", status_quo["year"]) if is_status_quo else "Assumed"
    if kind == "f_multiplier":
        return f"{value:g} × F in {target['year'] - 1}"
    if kind == "ssb":
        return f"Leaves an SSB of {amount(value)} {unit} in {target['year'] + 1}"
    return f"Constraint on {kind}" + (", met in every replicate" if target["exact"] else "")
