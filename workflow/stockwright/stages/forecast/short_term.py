"""The whole forecast: through the intermediate year, then each scenario from the advice year."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockwright.errors import ModelError, SettingError
from stockwright.results.assessed_stock import AssessedStock, FinalState
from stockwright.results.notes import Note
from stockwright.results.stock_status import stock_status
from stockwright.stages.forecast.assumptions import Assumptions, base_year, draw_assumptions
from stockwright.stages.forecast.checks import (
    check_advice,
    check_discards,
    check_intermediate,
    check_model,
)
from stockwright.stages.forecast.given_amounts import check_given_amounts
from stockwright.stages.forecast.projection import OutOfReachError, ProjectedYear
from stockwright.stages.forecast.scenarios import ADVICE, Scenario, scenarios
from stockwright.stages.forecast.settings import Forecast, Tac, Target
from stockwright.stages.forecast.summaries import Row, at_age_rows, central_at_age, summary_rows

SCENARIO_COLUMNS = (
    *("scenario", "basis", "year", "catch", "landings", "discards", "f", "ssb", "ssb_next"),
    *("ssb_change", "tac_change", "advice_change", "p_below_blim", "reached", "remark"),
    *("f_landings", "f_discards", "weighted_f"),
)


@dataclass(frozen=True)
class ForecastResults:
    scenarios: pd.DataFrame
    """One row for each scenario, in the advice year. Changes are fractions."""
    summary: pd.DataFrame
    at_age: pd.DataFrame
    biology: pd.DataFrame
    status: pd.DataFrame
    advice: dict[str, Any]
    notes: list[Note]


def short_term_forecast(
    stock: AssessedStock,
    state: FinalState,
    points: Mapping[str, float],
    settings: Forecast,
    seed: int,
    progress: Callable[[str], None] = lambda _: None,
) -> ForecastResults:
    """`points` are the reference points by name. Without Fmsy there are scenarios but no advice."""
    advice_year = _advice_year(stock, settings)
    assumptions = draw_assumptions(stock, state, settings, advice_year + settings.years_after, seed)
    status_quo = (stock.last_catch_year, float(stock.fbar[stock.last_catch_year]))
    targets = _intermediate_targets(stock, settings, advice_year, status_quo[1])
    before, start = lead_in(stock, assumptions, targets, advice_year)
    tac = settings.tac or _tac_from(targets.get(advice_year - 1))
    intermediate = [year for year in before if year.year in targets]
    notes = list(check_intermediate(stock, intermediate, targets))
    notes += check_given_amounts(stock, settings)
    notes += check_model(state, settings)
    notes += check_discards(start.at_f(status_quo[1]), state)

    blim = points.get("blim")
    shared_summary = [row for year in before for row in summary_rows(year, stock, blim)]
    shared_at_age = [row for year in before for row in at_age_rows(year, stock)]
    last = intermediate[-1] if intermediate else None
    planned = list(scenarios(start, points, settings, status_quo, last, tac))
    table, summary, at_age = [], [], []
    # About one message for every two seconds of work.
    every = max(1, 30_000_000 // (start.numbers.size * (settings.years_after + 1)))
    for number, scenario in enumerate(planned, start=1):
        if number % every == 0:
            progress(f"Forecast scenario {number} of {len(planned)}")
        row = {"scenario": scenario.name, "basis": scenario.basis, "year": advice_year}
        own_summary, own_at_age, parts_of_f = [], [], None
        try:
            for year in follow(start, scenario.targets):
                parts_of_f = parts_of_f or _parts_of_f(year)
                own_summary += summary_rows(year, stock, blim)
                own_at_age += at_age_rows(year, stock)
        except OutOfReachError as error:
            remark = error.explain(stock.biomass_unit)
            table.append(row | {"reached": False, "remark": remark})
            # That a depleted stock cannot reach Bpa in a year is a finding, not a fault.
            routine = error.target.kind == "ssb" and not scenario.own
            notes.append(Note("info" if routine else "warning", f"{scenario.basis}: {remark}"))
            continue
        outcome = _outcome(own_summary, advice_year, tac, settings.previous_advice)
        table.append(row | outcome | (parts_of_f or {}))
        summary += [{"scenario": scenario.name} | each for each in shared_summary + own_summary]
        at_age += [{"scenario": scenario.name} | each for each in shared_at_age + own_at_age]

    scenario_table = pd.DataFrame(table, columns=list(SCENARIO_COLUMNS))
    summary_table = pd.DataFrame(summary)
    advice = _advice(planned[0], table[0])
    notes += check_advice(advice, points, settings.estimate)
    headline = summary_table[summary_table["scenario"] == (ADVICE if advice else "status_quo")]
    ahead = headline[headline["year"].between(stock.years[-1] + 1, advice_year)]
    return ForecastResults(
        scenarios=scenario_table,
        summary=summary_table,
        at_age=pd.DataFrame(at_age),
        biology=_biology_table(stock, assumptions),
        status=stock_status(ahead[ahead["quantity"] == "ssb"], points),
        advice={
            "advice_year": advice_year,
            "advice": advice,
            "base_year": min(assumptions.years),
            "intermediate_years": [
                {"year": year, "kind": target.kind, "value": target.value, "exact": target.exact}
                for year, target in targets.items()
            ],
            "status_quo": {"year": status_quo[0], "f": status_quo[1]},
            "tac": tac and {"kind": tac.target().kind, "value": tac.target().value},
            "replicates": start.numbers.shape[1],
            "recruitment_years": assumptions.recruitment_years,
            "biology_years": assumptions.biology_years,
            "selectivity_years": assumptions.selectivity_years,
            "estimate": assumptions.estimate,
            "recruitment_age": stock.ages[assumptions.recruitment_row],
            "modelled": list(assumptions.modelled),
        },
        notes=notes,
    )


def lead_in(
    stock: AssessedStock, assumptions: Assumptions, targets: Mapping[int, Target], advice_year: int
) -> tuple[list[ProjectedYear], ProjectedYear]:
    """The years before the advice year, and the advice year before its fishing is set.

    A year with catches has its estimated Fbar, and a later one starts from the last of those.
    """
    years = []
    year = ProjectedYear.base_year(assumptions).at_f(stock.fbar[stock.last_catch_year])
    while year.year < advice_year:
        if year.year <= stock.last_catch_year:
            year = year.at_f(stock.fbar[year.year])
        try:
            target = targets.get(year.year)
            years.append(year.fished(target) if target else year)
        except OutOfReachError as error:
            raise ModelError(
                f"forecast.intermediate_year: {error.explain(stock.biomass_unit)} Every scenario "
                "rests on that year. Check the amount and its unit, or give an F, as in {f: 0.3}."
            ) from None
        year = years[-1].next_year()
    return years, year


def follow(start: ProjectedYear, targets: list[Target]) -> Iterator[ProjectedYear]:
    """One scenario's years. After its last target the median Fbar stays as it is."""
    year = start.fished(targets[0])
    yield year
    later = iter(targets[1:])
    while year.year < max(start.assumptions.years):
        target, entered = next(later, None), year.next_year()
        year = entered.fished(target) if target else entered.at_f(year.central("fbar"))
        yield year


def _first_target_year(stock: AssessedStock, settings: Forecast) -> int:
    return max(stock.last_catch_year + 1, base_year(stock, settings))


def _advice_year(stock: AssessedStock, settings: Forecast) -> int:
    if settings.advice_year is None:
        return max(stock.last_catch_year + 2, stock.years[-1] + 1)
    first = _first_target_year(stock, settings)
    if not first <= settings.advice_year <= first + 10:
        raise SettingError(
            ("forecast", "advice_year"),
            f"must be from {first} to {first + 10}, as catches end in {stock.last_catch_year}.",
        )
    return settings.advice_year


def _intermediate_targets(
    stock: AssessedStock, settings: Forecast, advice_year: int, status_quo: float
) -> dict[int, Target]:
    years = range(_first_target_year(stock, settings), advice_year)
    given = settings.intermediate_year
    if given is None:
        usual = settings.tac.target() if settings.tac else Target.model_construct(f=status_quo)
        return dict.fromkeys(years, usual)
    if not years or len(given) not in (1, len(years)):
        listed = ", ".join(map(str, years)) or "none"
        raise SettingError(
            ("forecast", "intermediate_year"),
            f"has {len(given)} target(s), and the years between the last catches and the advice "
            f"year {advice_year} are: {listed}.",
        )
    return dict(zip(years, given * len(years) if len(given) == 1 else given, strict=True))


def _tac_from(target: Target | None) -> Tac | None:
    if target is None or not (target.catch or target.landings):
        return None
    return Tac(catch=target.catch, landings=target.landings)


def _outcome(summary: list[Row], year: int, tac: Tac | None, previous: float | None) -> Row:
    now = {row["quantity"]: row["estimate"] for row in summary if row["year"] == year}
    after = next(row for row in summary if (row["year"], row["quantity"]) == (year + 1, "ssb"))
    return {
        **{name: now[name] for name in ("catch", "landings", "discards", "ssb")},
        "f": now["fbar"],
        "ssb_next": after["estimate"],
        "ssb_change": _change(after["estimate"], now["ssb"]),
        "tac_change": _change(now[tac.target().kind], tac.target().value) if tac else np.nan,
        "advice_change": _change(now["catch"], previous) if previous else np.nan,
        "p_below_blim": after["p_below_blim"],
        "reached": True,
    }


def _parts_of_f(year: ProjectedYear) -> Row:
    landed = year.central("fbar_landings")
    parts = {"f_landings": landed, "f_discards": year.central("fbar") - landed}
    return parts | (
        {} if year.assumptions.f_weights is None else {"weighted_f": year.central("weighted_f")}
    )


def _change(new: float, old: float) -> float:
    """A target is met only to the solver's tolerance, which must not print as a change."""
    change = new / old - 1
    return change if abs(change) > 1e-9 else 0.0


def _advice(first: Scenario, row: Row) -> Row | None:
    if first.name != ADVICE or first.ruling is None:
        return None
    return row | {"case": first.ruling.case}


def _biology_table(stock: AssessedStock, assumptions: Assumptions) -> pd.DataFrame:
    frames = (
        pd.DataFrame(
            {"year": year, "age": stock.ages}
            | {
                name: central_at_age(table, assumptions.estimate)
                for name, table in ahead.biology.items()
            }
        )
        for year, ahead in assumptions.years.items()
    )
    return pd.concat(frames, ignore_index=True)
