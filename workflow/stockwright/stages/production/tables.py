"""The production model's results as the documents print them."""

from typing import Any

import pandas as pd

from stockwright.presentation.text.names import title
from stockwright.presentation.text.numbers import (
    MISSING,
    amount,
    ices,
    ices_percent,
    interval,
    is_missing,
    percent,
)
from stockwright.presentation.text.point_tables import with_subscripts
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results

SERIES_PER_FIGURE = 5
STATUS_LABELS = {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}
POINT_LABELS = {
    "bmsy": "Bmsy",
    "msy_btrigger": "MSY Btrigger",
    "blim": "Blim",
    "fmsy": "Fmsy",
    "flim": "Flim",
    "msy": "MSY",
}
RULE_LABELS = {
    "ices": "ICES MSY rule",
    "knee": "Rule with a knee",
    "all_fractiles": "Fractiles of B, F and catch",
    "hockey_stick": "Hockey stick",
    "fmsy": "F = Fmsy",
    "status_quo": "F unchanged",
    "no_fishing": "No fishing",
    "catch": "Given catch",
}
PRIOR_LABELS = {
    "shape": "Shape n",
    "shape_gamma": "Shape n",
    "alpha": "Index error / process error",
    "beta": "Catch error / error of F",
    "r": "Growth rate r",
    "K": "Carrying capacity K",
    "m": "Deterministic MSY",
    "q": "Catchability",
    "sd_biomass": "Process error of B",
    "sd_f": "Process error of F",
    "sd_catch": "Catch error",
    "sd_index": "Index error",
    "initial_depletion": "Initial B/K",
    "biomass": "B",
    "f": "F",
    **STATUS_LABELS,
    "consumption_scale": "Factor on consumption",
    "max_consumption": "Most consumption per predator",
    "half_saturation": "Half-saturation biomass",
}


def period_in_words(fit: dict[str, Any]) -> str:
    """`2026`, `2026–2027` for two whole years, or `2026.5 to 2027.5`."""
    start, end = fit["management_period"]
    if start % 1 or end % 1:
        return f"{start:.7g} to {end:.7g}"
    return f"{start:.0f}" if end - start == 1 else f"{start:.0f}–{end - 1:.0f}"


def scenario_label(row: Any) -> str:
    """Of a row of scenarios.csv."""
    if is_missing(row.fractile):
        return RULE_LABELS[row.rule]
    return f"{RULE_LABELS[row.rule]}, {100 * row.fractile:g}% fractile"


def scenario_table(results: Results) -> Table:
    """The advice, if there is one, comes first and is stressed. Ratios are at the period's end."""
    rows = results.table("production/scenarios.csv").sort_values(
        "is_advice", ascending=False, kind="stable"
    )
    labels = [with_subscripts(scenario_label(row)) for row in rows.itertuples()]
    # A column of strings would turn the Markdown back into text.
    rows["label"] = pd.Series(labels, rows.index, dtype=object)
    columns: dict[str, Any] = {
        "label": "Scenario",
        "catch": (f"Catch ({rows['unit'].iloc[0]})", amount),
        "f_over_fmsy": (with_subscripts("F/Fmsy"), ices),
        "b_over_bmsy": (with_subscripts("B/Bmsy"), ices),
        "biomass_change": ("Change in B", ices_percent),
        "p_below_blim": (with_subscripts("P(B < Blim)"), percent),
    }
    table = table_of(rows, columns)
    return Table(
        table.header, table.rows, table.align, stressed=[0] * bool(rows["is_advice"].any())
    )


def checklist_table(results: Results) -> Table:
    """A tolerated failure has the authors' reason. What to try is for the terminal."""
    rows = results.table("production/checklist.csv")
    reasons = (" Reason given: " + rows["reason"]).fillna("")
    starts = results.table("production/model/starts.csv")
    if len(others := starts.iloc[1:]):
        ended = others[others["converged"].astype(bool)]
        same = int(((ended["nll"] - starts.at[0, "nll"]).abs() < 0.01).sum())
        counts = f" In all, {len(ended)} converged and {same} reached this fit's objective."
        rows.loc[rows["check"] == "starts", "found"] += counts
    rows = rows.assign(
        check=rows["point"].astype(str) + ". " + rows["requirement"],
        verdict=rows["verdict"].replace("tolerated", "not met, tolerated").str.capitalize(),
        found=rows["found"] + reasons,
    )
    table = table_of(rows, {"check": "Point", "verdict": "Verdict", "found": "Found"})
    failed = [
        at for at, verdict in enumerate(rows["verdict"]) if verdict in ("Failed", "Not checked")
    ]
    return Table(table.header, table.rows, table.align, stressed=failed)


def estimated_priors(results: Results) -> pd.DataFrame:
    """Those of quantities that are not fixed."""
    priors = results.table("production/priors.csv")
    return priors[(priors["se_log"] > 0) & priors["estimate"].between(1e-100, 1e100)]


def prior_labels(results: Results, priors: pd.DataFrame) -> list[str]:
    return [
        PRIOR_LABELS[row.prior]
        + (f", {title(results, row.series)}" if isinstance(row.series, str) else "")
        + ("" if is_missing(row.time) else f" in {row.time:.7g}")
        for row in list[Any](priors.itertuples())
    ]


def prior_table(results: Results) -> Table:
    """Every prior that is on, with the estimate that came of it."""
    priors = results.table("production/priors.csv")
    rows = [
        (
            label,
            f"median {row.median:,.6g}, log sd {row.sd:g}"
            if is_missing(row.gamma_shape)
            else f"gamma({row.gamma_shape:.3g}, {row.gamma_rate:.3g}) for ln n",
            amount(row.estimate),
            limits(row.lower, row.upper) if row.se_log else "fixed",
        )
        for label, row in zip(
            prior_labels(results, priors), list[Any](priors.itertuples()), strict=True
        )
    ]
    return Table(("Quantity", "Prior", "Estimate", "95% interval"), rows, "llrr")


def point_table(results: Results) -> Table:
    """The reference points in use, with r and K."""
    rows = []
    for point in results.table("production/reference_points.csv").to_dict("records"):
        base = "Fmsy" if point["unit"] == "per year" else "Bmsy"
        multiple = f" = {point['relative']:g} {base}" * bool(0 < point["relative"] != 1)
        rows.append((POINT_LABELS[point["name"]] + multiple, point["value"], point))
    known = results.table("production/quantities.csv").set_index("quantity").to_dict("index")
    rows += [(PRIOR_LABELS[name], known[name]["estimate"], known[name]) for name in ("K", "r")]
    cells = [
        (with_subscripts(name), amount(value), limits(row["lower"], row["upper"]), row["unit"])
        for name, value, row in rows
    ]
    return Table(("Quantity", "Estimate", "95% interval", "Unit"), cells, "lrrl")


def summary_table(results: Results) -> Table:
    """B/Bmsy on 1 January, F/Fmsy at the year's end, and the observed catch."""
    summary = results.table("production/summary.csv")
    by_year = summary.pivot(index="year", columns="quantity", values=["estimate", "lower", "upper"])
    table, unit = pd.DataFrame({"year": by_year.index}), summary["unit"].iloc[-1]
    columns: dict[str, Any] = {"year": "Year"}
    for name, label in STATUS_LABELS.items():
        ends = zip(by_year["lower"][name], by_year["upper"][name], strict=True)
        table[name] = by_year["estimate"][name].to_numpy()
        table[f"{name}_limits"] = [limits(lower, upper, ices) for lower, upper in ends]
        columns |= {name: (with_subscripts(label), ices), f"{name}_limits": ("95% interval", str)}
    for name, label in (("observed_catch", "Catch"), ("predation", "Predation")):
        if name in by_year["estimate"]:
            table[name] = by_year["estimate"][name].to_numpy()
            columns[name] = (f"{label} ({unit})", amount)
    return table_of(table, columns)


def limits(lower: float, upper: float, style: Any = amount) -> str:
    """An interval that the data leave open would run to hundreds of digits."""
    if is_missing(lower) or is_missing(upper):
        return MISSING
    return "not determined" if upper > 1e8 * lower else interval(lower, upper, style)
