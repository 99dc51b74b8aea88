"""The course of each prey's annual consumption, beside its catch."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import amount
from stockwright.presentation.text.wording import counted
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.index_table import Z_95
from stockwright.stages.predation.settings import Predation

_STEP = "predation"


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    if _STEP not in results.steps:
        return
    settings: Predation = results.setting(_STEP, "predation", Predation)
    daily = results.table("predation/consumption.csv", text=["prey"])
    scaled = daily["trajectory"].iloc[0] == "assessment"
    months = _months(settings)
    period = f"{months:g} months" if months % 1 else counted(int(months), "month", in_words=True)
    yield Finding(
        kind="basis",
        step=_STEP,
        text=f"Consumption by {_predator(results)} was estimated from stomach contents, with the "
        f"predator at its {'assessed' if scaled else 'surveyed'} size and "
        f"{period} of feeding a year.",
    )
    for place, name in enumerate(settings.prey):
        trajectory = daily.loc[daily["prey"] == name, "trajectory"].iloc[0]
        rows = _removals(results, name, settings)
        rows = rows[rows["trajectory"] == trajectory].dropna(subset="consumption_t")
        catch = rows["catch_t"].iloc[-1] if len(rows) else np.nan
        yield from YearlySeries(
            step=_STEP,
            subject=f"consumption of {name}",
            name=f"the consumption of {label(results, name, quoted=False)}",
            rows=rows.assign(value=rows["consumption_t"], se_log=_log_error(rows)),
            style=amount,
            unit="t",
            table=f"predation/removals-{name}",
            figure=f"predation/annual-{name}",
            bearing=Bearing.MEDIUM if place else Bearing.HIGH,
            is_abundance=False,
            sequel=f"The fishery took {amount(catch)} t in that year." if catch >= 0 else "",
        ).findings()


def _predator(results: Results) -> str:
    return label(results, results.setting("predation/comparison", "survey", str), "trawl", False)


def _months(settings: Predation) -> float:
    """The middle one of the feeding periods."""
    return sorted(settings.feeding_months)[len(settings.feeding_months) // 2]


def _removals(results: Results, prey: str, settings: Predation) -> pd.DataFrame:
    table = results.table("predation/comparison/removals.csv", text=["prey"])
    return table[(table["prey"] == prey) & (table["months"] == _months(settings))]


def _log_error(rows: pd.DataFrame) -> pd.Series:
    return np.log(rows["upper"] / rows["lower"].where(rows["lower"] > 0)) / (2 * Z_95)
