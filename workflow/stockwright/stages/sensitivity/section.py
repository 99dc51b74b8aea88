"""The variants, and how far each moves the results."""

import json
from functools import partial

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import percent
from stockwright.presentation.text.tables import Table, table_of
from stockwright.results import Results
from stockwright.results.common_scale import ON_ONE_SCALE
from stockwright.stages.sensitivity.findings import _failed, _recomputed, _recomputed_changes

_signed = partial(percent, decimals=1, sign=True)


def content(results: Results, offers: Offers) -> Content:
    variants = results.table("sensitivity/variants.csv", text=["variant", "recomputed"])
    recomputed, changes = _recomputed(variants), _recomputed_changes(results, variants)
    # Results of an earlier release were not rescaled, and do not have the column.
    rescaled = changes.loc[changes["rescaled"], "result"] if "rescaled" in changes else []
    failed = _failed(variants)
    made = {name: [*each, *["(failed)"] * (name in failed)] for name, each in recomputed.items()}
    settings = [
        (row.variant, _described(row.overrides), ", ".join(made[row.variant]) or "nothing")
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
            "changed": {name: _table(rows) for name, rows in changes.groupby("result", sort=False)},
        },
        quotes={"count": str(len(variants))},
    )


def _result(results: Results, step: str) -> str:
    section, _, name = step.partition("/")
    return (
        f"the index of {label(results, name, section)}" if name else f"the {step.replace('_', ' ')}"
    )


def _described(overrides: str) -> str:
    return "; ".join(
        f"{key} = {value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in json.loads(overrides).items()
    )


def _table(rows: pd.DataFrame) -> Table:
    # A measure that only one of the runs has is shown with that run's latest value.
    shared = rows["change"].notna()
    rows = rows.assign(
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
