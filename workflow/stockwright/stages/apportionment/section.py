"""What the document says of the apportionment."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.numbers import MISSING, amount, interval, number, percent
from stockwright.presentation.text.tables import Style, Table, table_of
from stockwright.results import Results
from stockwright.stages.apportionment.findings import _has_error, _model_and_design, _shown
from stockwright.stages.apportionment.labels import ADJUSTMENTS, METHODS
from stockwright.stages.apportionment.settings import Apportionment

TABLES = (
    *("shares", "totals", "density", "habitat", "adjustments", "options", "alternatives"),
    *("surplus_production", "hyperstability"),
)


def content(results: Results, offers: Offers) -> Content:
    text = ["subarea", "method", "option"]
    tables = {name: results.table(f"apportionment/{name}.csv", text) for name in TABLES}
    summary = results.json("apportionment/summary.json")
    settings: Apportionment = results.setting("apportionment", "apportionment", Apportionment)
    now, totals, methods, density = (
        tables[name][tables[name]["year"] == summary["year"]]
        for name in ("shares", "totals", "alternatives", "density")
    )
    options, surplus, habitat = tables["options"], tables["surplus_production"], tables["habitat"]
    shown = _shown(now)
    if not _has_error(settings):
        totals = totals.assign(**dict.fromkeys(totals.filter(regex="_(lower|upper)$"), math.nan))
    values = {
        **summary,
        "survey_year": summary["year"],
        "settings": settings,
        "weights": [weight / sum(settings.year_weights) for weight in settings.year_weights],
        "now": now,
        "strongest": _strongest(tables["adjustments"]),
        "furthest": _furthest(methods),
        "total": totals.iloc[0] if len(totals) else None,
        "has_yield": bool(now["total_yield"].notna().any()),
        "has_fishery_yield": bool(now["fishery_yield"].notna().any()),
        "negative_option": bool(options["negative_yield"].any()),
        "shares_table": _shares_table(now, totals, shown),
        "yield_table": _yield_table(now, totals, shown),
        "habitat_table": _habitat_table(habitat),
        "unsurveyed": _unsurveyed(habitat),
        "supplied": list(tables["density"].query("source == 'supplied'")["subarea"].unique()),
        "density": density.assign(name=density["subarea"].fillna(density["area"])),
        "has_adjustments": bool(tables["adjustments"]["change"].fillna(0).any()),
        "adjustments_table": _wide(
            tables["adjustments"], "adjustment", "share", _points, ADJUSTMENTS
        ),
        "has_alternatives": methods["method"].nunique() > 1,
        "alternatives_table": _wide(methods, "method", "share", _points, METHODS),
        "method_names": METHODS,
        "model_table": _model_table(_model_and_design(methods, summary["year"])),
        "model_smooths": results.record("apportionment")["settings"].get("smooths_years", False),
        "option_tables": {
            name: _wide(options, "option", column, style, total=column != "share")
            for name, column, style in (
                ("share", "share", _points),
                ("total", "total_yield", shown),
                ("fishery", "fishery_yield", shown),
            )
            if options[column].notna().any()
        },
        "option_definitions": _option_definitions(settings, options),
        "surplus": surplus,
        "surplus_table": _wide(surplus, "year", "production", shown, total=True),
        "hyperstability": tables["hyperstability"],
        "hyperstable": list(tables["hyperstability"].query("hyperstable == True")["area"]),
        "history_table": _wide(tables["shares"], "year", "share", _points),
    }
    # The templates' own `year` formats a year.
    del values["year"]
    quotes = {"year": str(summary["year"])}
    for row in now.to_dict("records"):
        quotes[f"{row['area']}.share"] = percent(row["share"], 1)
        for column in ("biomass", "total_yield", "fishery_yield"):
            if pd.notna(row[column]):
                quotes[f"{row['area']}.{column}"] = shown(row[column])
    return Content("Apportionment", values, quotes)


def _strongest(adjustments: pd.DataFrame) -> dict[str, Any] | None:
    """The single adjustment that moves a share by the most percentage points."""
    single = adjustments[adjustments["adjustment"] != "chosen"].dropna(subset="change")
    if single.empty:
        return None
    row = single.iloc[single["change"].abs().argmax()]
    return {**row, "name": ADJUSTMENTS[row["adjustment"]], "before": row["share"] - row["change"]}


def _furthest(methods: pd.DataFrame) -> dict[str, Any] | None:
    """The share by another method that lies furthest from the survey's."""
    survey = methods[methods["method"] == "survey"].set_index("area")["share"]
    others = methods[methods["method"] != "survey"].dropna(subset="share")
    if others.empty or survey.empty:
        return None
    row = others.iloc[(others["share"] - others["area"].map(survey)).abs().argmax()]
    return {**row, "name": METHODS.get(row["method"], row["method"]), "survey": survey[row["area"]]}


def _points(share: float) -> str:
    return number(100 * share, 1)


def _with_intervals(now: pd.DataFrame, totals: pd.DataFrame, shown: partial[str]) -> pd.DataFrame:
    rows = pd.concat([now, totals.assign(area="Total", share=1.0)] if len(totals) else [now])
    rows["share_interval"] = [
        interval(*limits, _points) for limits in zip(rows["lower"], rows["upper"], strict=True)
    ]
    for name in ("biomass", "total_yield", "fishery_yield"):
        limits = zip(rows[f"{name}_lower"], rows[f"{name}_upper"], strict=True)
        rows[f"{name}_interval"] = [
            MISSING if shown(low) == shown(high) else interval(low, high, shown)
            for low, high in limits
        ]
    return rows


def _shares_table(now: pd.DataFrame, totals: pd.DataFrame, shown: partial[str]) -> Table:
    columns: dict[str, str | tuple[str, Style]] = {"area": "Area", "share": ("Share (%)", _points)}
    columns["share_interval"] = ("95% interval", str)
    if len(totals):
        columns |= {"biomass": ("Biomass", shown), "biomass_interval": ("95% interval", str)}
    return table_of(_with_intervals(now, totals, shown), columns)


def _yield_table(now: pd.DataFrame, totals: pd.DataFrame, shown: partial[str]) -> Table:
    columns: dict[str, str | tuple[str, Style]] = {
        "area": "Area",
        "harvest_rate": ("Harvest rate", 3),
        "total_yield": ("Total yield", shown),
        "total_yield_interval": ("95% interval", str),
    }
    if now["fishery_yield"].notna().any():
        columns["other_removals"] = ("Other removals", shown)
        columns["fishery_yield"] = ("Fishery yield", shown)
        columns["fishery_yield_interval"] = ("95% interval", str)
    return table_of(_with_intervals(now, totals, shown), columns)


def _model_table(both: pd.DataFrame) -> Table:
    columns: dict[str, str | tuple[str, Style]] = {"area": "Area"}
    for suffix, heading in (("", "Spatial model"), ("_design", "Design-based")):
        limits = zip(both[f"lower{suffix}"], both[f"upper{suffix}"], strict=True)
        both[f"interval{suffix}"] = [interval(*each, _points) for each in limits]
        columns |= {
            f"share{suffix}": (heading, _points),
            f"interval{suffix}": ("95% interval", str),
        }
    return table_of(both, columns)


def _habitat_table(habitat: pd.DataFrame) -> Table:
    columns: dict[str, str | tuple[str, Style]] = {"area": "Area"}
    if (habitat["area"] != habitat["subarea"]).any():
        columns["subarea"] = "Subarea"
    columns["nmi2"] = ("Bottom area (nmi²)", amount)
    if habitat["source"].nunique() > 1:
        columns["source"] = "Source"
    if habitat.loc[habitat["source"] == "typed", "computed_nmi2"].notna().any():
        columns["computed_nmi2"] = ("From the grid (nmi²)", amount)
    if habitat["unsurveyed_share"].notna().any():
        columns["unsurveyed_share"] = ("Outside the surveyed depths", percent)
    parts = habitat["subarea"].where(habitat["subarea"] != habitat["area"], "")
    return table_of(
        habitat.assign(subarea=parts, source=habitat["source"].replace("typed", "given")), columns
    )


def _option_definitions(settings: Apportionment, options: pd.DataFrame) -> Table:
    rows = []
    for name, option in settings.options.items():
        weights = option.year_weights or settings.year_weights
        hooks = option.hook_competition or settings.hook_competition
        depth = (
            settings.depth_stratified
            if option.depth_stratified is None
            else option.depth_stratified
        )
        applied = {
            f"hook_{hooks}": hooks != "none",
            "depth_stratified": depth,
            "timing": settings.timing and option.timing is not False,
        }
        adjustments = "; ".join(ADJUSTMENTS[key] for key, used in applied.items() if used) or "None"
        basis = (adjustments, " : ".join(number(100 * w / sum(weights)) for w in weights))
        rates = options.loc[options["option"] == name, "harvest_rate"].dropna().unique()
        rows.append(
            (
                name,
                *(("Biomass by area is given", MISSING) if option.biomass_by_area else basis),
                ", ".join(number(rate, 3) for rate in rates) or MISSING,
            )
        )
    return Table(("Option", "Adjustments", "Year weights (%)", "Harvest rates"), rows)


def _unsurveyed(habitat: pd.DataFrame) -> float | None:
    known = habitat.dropna(subset="unsurveyed_share")
    return known["unsurveyed_share"] @ known["nmi2"] / known["nmi2"].sum() if len(known) else None


def _wide(
    long: pd.DataFrame,
    row: str,
    value: str,
    style: Style,
    labels: Mapping[str, str] | None = None,
    total: bool = False,
) -> Table:
    """Areas across, in the order of the stock file."""
    wide = long.pivot(index=row, columns="area", values=value)
    wide = wide.reindex(index=long[row].unique(), columns=long["area"].unique())
    headings = [*wide.columns, *["Total"] * total]
    wide = wide.set_axis(range(wide.shape[1]), axis=1).rename(index=labels or {})
    wide[wide.shape[1]] = wide.sum(axis=1, skipna=False)
    columns = {place: (heading, style) for place, heading in enumerate(headings)}
    return table_of(wide.rename_axis(row).reset_index(), {row: row.capitalize(), **columns})
