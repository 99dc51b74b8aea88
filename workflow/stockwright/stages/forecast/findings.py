"""The advice, and what makes it risky."""

from collections.abc import Iterator
from typing import Any

from stockwright.config.offers import Offers
from stockwright.presentation.text.numbers import is_missing, weight
from stockwright.presentation.text.point_tables import _status_findings, point_number, read_points
from stockwright.presentation.text.wording import _against, years
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.stock_status import is_below
from stockwright.stages.forecast.advised import _ACCEPTED_RISK
from stockwright.stages.forecast.scenario_tables import forecast_values

_STEP = "forecast"
_SCENARIOS = "forecast/scenarios"


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    values = forecast_values(results)
    advice, year = values["advice"], values["forecast"]["advice_year"]
    if not advice:
        text = f"There are catch scenarios for {year} but no advice, because the stock has no Fmsy."
        yield Finding(kind="level", step=_STEP, text=text, tables=(_SCENARIOS,))
        return
    yield _advice(values)
    statuses = _ssb_in_advice_year(results, year)
    yield from (status for status in statuses if status.bearing == Bearing.HIGH)
    if _is_risky(advice):
        risk = advice["p_below_blim"]
        yield Finding(
            kind="risk",
            step=_STEP,
            subject="ssb",
            text=f"Under the advice, the probability of SSB below Blim in {year + 1} is "
            f"{values['risk'](risk)}, more than the 5% that ICES takes to be precautionary.",
            bearing=Bearing.HIGH,
            adverse=True,
            numbers={"p_below_blim": risk},
            tables=(_SCENARIOS,),
        )
    yield from _above_fpa(results, advice["f"], values["printed"]["msy_approach"]["f"])


def _above_fpa(results: Results, f: float, printed: str) -> Iterator[Finding]:
    """The advice rule does not look at Fpa, but the scenarios' table marks an F above it."""
    points = read_points(results)
    if "fpa" in points.index and is_below(points.value["fpa"], f):
        yield Finding(
            kind="risk",
            step=_STEP,
            subject="f",
            text=f"The advised F ({printed}) is above Fpa ({point_number(points.loc['fpa'])}), so "
            "it is not precautionary.",
            bearing=Bearing.HIGH,
            adverse=True,
            numbers={"f": f, "fpa": points.value["fpa"]},
            tables=(_SCENARIOS, "reference_points/points"),
        )


def _is_risky(advice: dict[str, Any]) -> bool:
    return not is_missing(advice["p_below_blim"]) and advice["p_below_blim"] > _ACCEPTED_RISK


def _ssb_in_advice_year(results: Results, year: int) -> Iterator[Finding]:
    status = results.table("forecast/status.csv").assign(how="forecast")
    tables = ("forecast/assumptions", "reference_points/points")
    return _status_findings(_STEP, status[status["year"] == year], read_points(results), tables)


def _advice(values: dict[str, Any]) -> Finding:
    advice, printed, unit = values["advice"], values["printed"]["msy_approach"], values["unit"]
    year = advice["year"]
    if advice["case"] == "zero":
        stress = f"zero catch in {year}"
        sentences = [
            f"When the MSY approach is applied, there should be {stress}, because SSB cannot "
            f"reach Blim by {year + 1} even then."
        ]
    else:
        stress = f"{printed['catch']} {unit}"
        sentences = [
            f"When the MSY approach is applied, catches in {year} should be no more than {stress}"
            f"{_against_last(values)}."
        ]
        if values["has_discards"]:
            sentences.append(
                f"If discarding stays as in {years(values['catch_years'])}, this implies landings "
                f"of no more than {printed['landings']} {unit}."
            )
    if advice["case"] == "reduced":
        sentences.append(
            f"SSB in {year} is forecast to be below MSY Btrigger, so F is reduced from Fmsy to "
            f"{printed['f']}."
        )
    elif advice["case"] == "rebuild":
        sentences.append(f"This is the catch that brings SSB to Blim in {year + 1}.")
    if not is_missing(risk := advice["p_below_blim"]) and (
        advice["case"] != "full" or _is_risky(advice)
    ):
        sentences.append(
            f"That leaves a probability of {values['risk'](risk)} that SSB is below Blim in "
            f"{year + 1}."
        )
    kept = ("year", "catch", "landings", "f", "ssb_next", "advice_change", "p_below_blim")
    numbers = {name: advice[name] for name in kept} | {"mc_error": values["monte_carlo_error"]}
    return Finding(
        kind="advice",
        step=_STEP,
        subject="catch",
        text=" ".join(sentences),
        comparison=f"For comparison, the age-based forecast gives a catch of {printed['catch']} "
        f"{unit} in {year} under the MSY approach.",
        stress=stress,
        bearing=Bearing.HIGH,
        adverse=advice["case"] != "full",
        numbers={name: value for name, value in numbers.items() if not is_missing(value)},
        tables=(_SCENARIOS,),
    )


def _against_last(values: dict[str, Any]) -> str:
    """From the last advice, or else from a TAC that was given, as the scenarios' table has it."""
    advice, settings, tac = values["advice"], values["settings"], values["forecast"]["tac"]
    if settings.previous_advice:
        change, what, was = advice["advice_change"], "previous advice", settings.previous_advice
    elif settings.tac:
        change, what, was = advice["tac_change"], "TAC", tac["value"]
    else:
        return ""
    subject = ", with landings " if what == "TAC" and tac["kind"] == "landings" else ", "
    return f"{subject}{_against(change)} the {what} of {weight(was)} {values['unit']}"
