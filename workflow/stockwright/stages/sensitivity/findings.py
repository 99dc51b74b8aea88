"""The variant that moves a latest result most."""

from collections.abc import Iterator

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import percent
from stockwright.presentation.text.wording import counted
from stockwright.results import Results
from stockwright.results.findings import Finding

_STEP = "sensitivity"
_SENSITIVE = 0.2
"""The change from which a result is said to depend on a choice."""


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    variants = results.table("sensitivity/variants.csv", text=["variant", "recomputed"])
    runs = counted(len(variants), "sensitivity run", in_words=True)
    if failed := len(_failed(variants)):
        count = counted(failed, "run", in_words=True).split()[0].capitalize()
        text = (
            f"{count} of {runs} failed, and {'its' if failed == 1 else 'their'} effect is unknown."
        )
        yield Finding(kind="level", step=_STEP, subject="failures", text=text)
    compared = _recomputed_changes(results, variants).dropna(subset="change")
    if compared.empty:
        return
    row = compared.iloc[compared["change"].abs().argmax()]
    sensitive = abs(row["change"]) >= _SENSITIVE
    when = "" if pd.isna(row["year"]) else f" in {row.year:.0f}"
    scale = ", with the two series on one scale" if row.get("rescaled") else ""
    size = f"{percent(abs(row['change']), 1)} {'higher' if row['change'] > 0 else 'lower'} than"
    among = f" That is the largest change to a latest result in {runs}." * (len(variants) > 1)
    yield Finding(
        kind="dependence" if sensitive else "level",
        step=_STEP,
        subject="largest",
        text=f"Under the variant {label(results, row['variant'])}, "
        f"{_measure(results, row['measure'])}{when} is "
        f"{size if row['change'] else 'the same as'} in the base run{scale}.{among}",
        numbers={"change": row["change"]},
        tables=(f"{_STEP}/{row['result']}",),
    )


def _measure(results: Results, measure: str) -> str:
    """`Index north` becomes `the index of the northern area`."""
    first, _, rest = measure.partition(" ")
    if first == "Index":
        return f"the index of {label(results, rest)}"
    if first in ("Share", "Mean", "Advised", "Recruitment", "Consumption"):
        return f"the {first.lower()} {'of area ' * (first == 'Share')}{rest}".rstrip()
    return measure


def _failed(variants: pd.DataFrame) -> list[str]:
    return list(variants["variant"][variants["failure"].notna()] if "failure" in variants else [])


def _recomputed(variants: pd.DataFrame) -> pd.Series:
    return variants.set_index("variant")["recomputed"].fillna("").str.split()


def _recomputed_changes(results: Results, variants: pd.DataFrame) -> pd.DataFrame:
    changes, recomputed = (
        results.table("sensitivity/changes.csv", text=["variant"]),
        _recomputed(variants),
    )
    pairs = zip(changes["variant"], changes["result"], strict=True)
    return changes.loc[[result in recomputed[variant] for variant, result in pairs]]
