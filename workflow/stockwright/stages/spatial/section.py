"""What the document says of each spatial model."""

from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.numbers import amount, interval, number, significant
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results
from stockwright.stages.spatial.findings import index_style, whole_index
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.wording import (
    DESIGNS,
    FAMILIES,
    PARAMETERS,
    TIMES,
    part_name,
    printed_unit,
)

_UNITS = {"range": " (km)", "anisotropy_angle": " (degrees from x)"}


def content(results: Results, offers: Offers) -> Content:
    models = [_model(results, name) for name in results.names("spatial")]
    quotes = {f"{m['name']}.{key}": value for m in models for key, value in m["quotes"].items()}
    return Content("Spatio-temporal model", {"models": models}, quotes)


def _model(results: Results, name: str) -> dict[str, Any]:
    step = f"spatial/{name}"
    settings: Spatial = results.setting(step, "spatial", Spatial)
    fit, index = results.json(f"{step}/fit.json"), whole_index(results, name)
    subareas = results.table(f"{step}/subareas.csv", text=["subarea"])
    style, observed = index_style(index), index[~index["interpolated"]]
    last, comparison = observed.iloc[-1], results.table(f"{step}/comparison.csv")
    has_design = bool(comparison["design_index"].notna().any())
    distribution = results.table(f"{step}/distribution.csv").dropna(thresh=2)
    failed = results.table(f"{step}/checks.csv").query("not passed")
    return {
        "name": name,
        "of": of_label(results, name, "spatial", len(results.names("spatial")) == 1),
        "settings": settings,
        "fit": fit,
        "family": FAMILIES[fit["family"]],
        "fields": _fields(fit),
        "is_static": len(index) > 1
        and all(each["time"] == "off" for each in fit["fields"])
        and not fit["grid"]["by_year"],
        "terms": [term.text for term in settings.terms],
        "unit": printed_unit(fit["unit"]),
        "is_relative": fit["unit"].startswith("relative"),
        "design": DESIGNS[fit["design_based"]] if has_design else None,
        "years": list(observed["year"]),
        "empty_years": list(index["year"][index["interpolated"]]),
        "index_table": _index_table(index, comparison if has_design else None, fit, style),
        "last_year": last["year"],
        "shares_table": _shares_table(subareas[subareas["year"] == last["year"]], style),
        "centre": distribution.iloc[-1] if len(distribution) else None,
        "has_maps": not results.table(f"{step}/map.csv").empty,
        "is_gated": fit["map"]["gated"],
        "shows_mesh": not results.is_restricted(step),
        "parameter_table": _parameter_table(results.table(f"{step}/derived.csv"), fit["family"]),
        "mesh_table": _mesh_table(results, step, fit),
        "failed_checks": len(failed),
        "quotes": {
            "last_year": str(last["year"]),
            "last_index": style(last["index"]),
            "last_interval": interval(last["lower"], last["upper"], style),
        },
    }


def _fields(fit: dict[str, Any]) -> list[tuple[str, str]]:
    """The fields in words, for each part that differs from the other."""
    told = []
    for part, fields in enumerate(fit["fields"], 1):
        have = ["a spatial field"] * fields["spatial"]
        if fields["time"] != "off":
            have.append(f"a spatio-temporal field that is {TIMES[fields['time']]}")
        told.append((part_name(fit["family"], part), " and ".join(have) or "no random field"))
    return [("", told[0][1])] if len({words for _, words in told}) == 1 else told


def _index_table(
    index: pd.DataFrame, comparison: pd.DataFrame | None, fit: dict[str, Any], style: Any
) -> Table:
    columns: dict[str, Any] = {
        "year": "Year",
        "n_sets": f"{fit['sample'].capitalize()}s",
        "index": ("Index", style),
        "lower": ("Lower 95%", style),
        "upper": ("Upper 95%", style),
        "se_log": ("SE of log", 3),
    }
    if fit["bias_corrected"]:
        columns["index_uncorrected"] = ("Uncorrected", style)
    if comparison is not None:
        index = index.merge(comparison[["year", "design_index"]], on="year")
        columns["design_index"] = (DESIGNS[fit["design_based"]].capitalize(), style)
    return table_of(index, columns)


def _points(share: float) -> str:
    return number(100 * share, 1)


def _shares_table(rows: pd.DataFrame, style: Any) -> Table | None:
    if rows.empty:
        return None
    limits = zip(rows["share_lower"], rows["share_upper"], strict=True)
    columns: dict[str, Any] = {
        "subarea": "Subarea",
        "area_km2": ("Area (km²)", amount),
        "index": ("Index", style),
        "se_log": ("SE of log", 3),
        "share": ("Share (%)", _points),
        "interval": ("95% interval", str),
    }
    return table_of(rows.assign(interval=[interval(*each, _points) for each in limits]), columns)


def _parameter_table(derived: pd.DataFrame, family: str) -> Table:
    labels = [PARAMETERS[name] + _UNITS.get(name, "") for name in derived["name"]]
    rows = derived.assign(
        name=[label[0].upper() + label[1:] for label in labels],
        part=[part_name(family, part) or "both" for part in derived["part"]],
    )
    columns: dict[str, Any] = {"name": "Parameter"}
    columns |= {"part": "Part"} if part_name(family, 1) else {}
    return table_of(rows, columns | {"estimate": ("Estimate", significant), "se": ("SE", _error)})


def _error(se: float) -> str:
    return significant(se, 2)


def _mesh_table(results: Results, step: str, fit: dict[str, Any]) -> Table | None:
    if (
        not results.has(f"{step}/meshes")
        or (runs := results.table(f"{step}/meshes/runs.csv")).empty
    ):
        return None
    ratios = results.table(f"{step}/meshes/indices.csv").groupby("mesh")["ratio"]
    runs = runs.join(ratios.agg(["min", "max"]), on="mesh")
    own = pd.DataFrame([{"mesh": "the model's", **fit["mesh"], "nll": fit["nll"]}])
    rows = pd.concat([runs.astype({"cutoff_km": float}), own.astype({"cutoff_km": float})])
    columns: dict[str, Any] = {
        "mesh": ("Mesh", str.capitalize),
        "cutoff_km": ("Cutoff (km)", lambda km: significant(km, 2)),
        "vertices": "Vertices",
        "nll": ("Negative log-likelihood", 1),
        "min": ("Least ratio", 2),
        "max": ("Greatest ratio", 2),
    }
    table = table_of(rows.sort_values("vertices"), columns)
    return Table(table.header, table.rows, "l" + table.align[1:])
