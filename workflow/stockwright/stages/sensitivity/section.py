"""The variants, and how far each moves the results."""

import json
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import percent
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results
from stockwright.results.common_scale import ON_ONE_SCALE
from stockwright.stages.sensitivity.findings import _failed, _recomputed, _recomputed_changes

_SECTIONS = {"cpue": "catch rates", "combine": "combined index", "trawl": "trawl survey"}
_signed = partial(percent, decimals=1, sign=True)


def content(results: Results, offers: Offers) -> Content:
    variants = results.table("sensitivity/variants.csv", text=["variant", "recomputed"])
    recomputed, changes = _recomputed(variants), _recomputed_changes(results, variants)
    # Results of an earlier release were not rescaled, and do not have the column.
    rescaled = changes.loc[changes["rescaled"], "result"] if "rescaled" in changes else []
    failed = _failed(variants)
    settings = [
        (
            title(results, row.variant),
            _described(results, row.overrides),
            (_steps(results, recomputed[row.variant]) or "nothing")
            + " (failed)" * (row.variant in failed),
        )
        for row in variants.itertuples()
    ]
    return Content(
        title="Sensitivity runs",
        values={
            "count": len(variants),
            "settings": Table(["Variant", "Settings changed", "Results recomputed"], settings),
            "what": {result: _result(results, result) for result in changes["result"].unique()},
            "rescaled": set(rescaled),
            "on_one_scale": ON_ONE_SCALE,
            "changed": {
                name: _table(results, rows) for name, rows in changes.groupby("result", sort=False)
            },
        },
        quotes={"count": str(len(variants))},
    )


def _result(results: Results, step: str) -> str:
    section, _, name = step.partition("/")
    return (
        f"the index of {label(results, name, section)}" if name else f"the {step.replace('_', ' ')}"
    )


def _steps(results: Results, steps: Iterable[str]) -> str:
    return "; ".join(_place(results, step.split("/")) for step in steps)


def _place(results: Results, path: Sequence[str]) -> str:
    """`catch rates, the beam trawlers, min years`, for `cpue.beam.min_years`."""
    section, *rest = path
    words = (label(results, each, section, quoted=False) for each in rest)
    return ", ".join([_SECTIONS.get(section, section.replace("_", " ")), *words])


def _described(results: Results, overrides: str) -> str:
    return "; ".join(
        f"{_place(results, key.split('.'))}: {_value(value)}"
        for key, value in json.loads(overrides).items()
    )


def _value(value: Any) -> str:
    if isinstance(value, dict | list) and not value:
        return "none"
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {_value(each)}" for key, each in value.items())
    if isinstance(value, list):
        return f"({', '.join(map(_value, value))})"
    if value is None or isinstance(value, bool):
        return {None: "not set", True: "yes", False: "no"}[value]
    return str(value)


def _table(results: Results, rows: pd.DataFrame) -> Table:
    # A measure that only one of the runs has is shown with that run's latest value.
    shared = rows["change"].notna()
    rows = rows.assign(
        variant=[title(results, name) for name in rows["variant"]],
        base=rows["base"].where(shared, rows["base_last"].where(rows["value_last"].isna())),
        value=rows["value"].where(shared, rows["value_last"]),
        year=rows["year"].where(shared, rows["value_last_year"].fillna(rows["base_last_year"])),
    )
    columns = {
        "variant": "Variant",
        "measure": "Result",
        "year": "Year",
        "base": "Base run",
        "value": "Variant's value",
        "change": ("Change", _signed),
        "largest_change": ("Largest change", _signed),
        "largest_year": "In year",
    }
    if (rows["largest_year"].fillna(0) == rows["year"].fillna(0)).all():
        del columns["largest_change"], columns["largest_year"]
    return table_of(rows, columns, keys=2)  # type: ignore[arg-type]
