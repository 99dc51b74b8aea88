"""The advice, and where the index and the mean length stand."""

from collections.abc import Iterator

import numpy as np

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.findings.status import ReferencePoint, status_finding
from stockwright.presentation.text.numbers import amount
from stockwright.presentation.text.wording import _against
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.quantities import RELATIVE
from stockwright.stages.category3.outcome import APPROACHES, STEP, Outcome

_CALCULATION = (f"{STEP}/calculation",)


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    outcome = Outcome(results)
    yield _advice(outcome)
    if "index_trigger" in outcome:
        years = outcome.years_of("index")
        opening = f"The index{f' of {years}' * bool(years)} was {outcome.printed('index')},"
        yield _status(outcome, "index", opening, "index_trigger", "its trigger")
    if "mean_length" in outcome:
        years = outcome.years_of("mean_length")
        opening = f"The mean length of the catch{f' in {years}' * bool(years)} was"
        opening += f" {outcome.printed('mean_length')},"
        yield _status(outcome, "mean_length", opening, "reference_length", "the length at F = M")
    if len(outcome.known("index")):
        yield from _course(outcome)


def _advice(outcome: Outcome) -> Finding:
    rule, stress = outcome.rule, outcome.printed("advice")
    before = outcome.printed(outcome.previous)
    start = outcome.starts_from
    start = f"{start} of {before}" if start == "previous advice" else f"{start} ({before})"
    opening = f"When the {APPROACHES[rule.rule]} is applied through the {rule.rule} rule,"
    if outcome["advice"]:
        sentences = [
            f"{opening} catches in {outcome.advice_years} should be no more than {stress}, "
            f"{_against(outcome['change'])} the {start}."
        ]
    else:
        stress = "zero catch"
        sentences = [f"{opening} there should be {stress} in {outcome.advice_years}."]
    if outcome["landings"] < outcome["advice"]:
        sentences.append(
            "If the discard rate stays as it is, this implies landings of no more than "
            f"{outcome.printed('landings')}."
        )
    if outcome["capped"]:
        dead = " of dead catch" * bool(rule.discard_survival)
        sentences.append(
            "The stability clause limits the change: the rule alone gives "
            f"{outcome.printed('uncapped')}{dead}."
        )
    numbers = {"catch": outcome["advice"], "landings": outcome["landings"]}
    return Finding(
        kind="advice",
        step=STEP,
        subject="catch",
        text=" ".join(sentences),
        comparison=f"For comparison, the {rule.rule} rule gives a catch of "
        f"{outcome.printed('advice')} in {outcome.advice_years}.",
        stress=stress,
        bearing=Bearing.HIGH,
        adverse=outcome["b"] < 1,
        numbers={"year": outcome.summary["advice_years"][0], "advice_change": outcome["change"]}
        | numbers,
        tables=_CALCULATION,
        figure=f"{STEP}/summary" * bool(len(outcome.by_year)),
    )


def _status(outcome: Outcome, subject: str, opening: str, point: str, name: str) -> Finding:
    """A longer mean length is a lighter fishery, so for both, above is the favourable side."""
    against = ReferencePoint(name, outcome[point], outcome.printed(point))
    value = outcome[subject], np.nan, np.nan
    if subject == "index" and len(years := outcome.summary["years"].get("index", ())) == 1:
        limits = outcome.by_year.reindex(columns=["lower", "upper"]).loc[years[0]]
        value = outcome[subject], limits["lower"], limits["upper"]
    return status_finding(
        STEP, subject, opening, value, [against], is_biomass=True, tables=_CALCULATION
    )


def _course(outcome: Outcome) -> Iterator[Finding]:
    """A series of the stock is told of by its own stage, and here only in the body."""
    rows = outcome.by_year.filter(["index", "se_log", "lower", "upper"]).dropna(subset="index")
    rows = rows.fillna({"se_log": 0}).rename(columns={"index": "value"})
    unit = outcome.summary["index_unit"]
    yield from YearlySeries(
        step=STEP,
        subject="index",
        name=outcome.index_name,
        rows=rows.rename_axis("year").reset_index(),
        table=f"{STEP}/summary",
        style=amount,
        unit="" if unit == RELATIVE else unit,
        bearing=Bearing.LOW if isinstance(outcome.rule.index, str) else Bearing.HIGH,
    ).findings()
