"""What a reader must be told about a forecast."""

from collections.abc import Iterator, Mapping

import numpy as np

from stockwright.results.assessed_stock import AssessedStock, FinalState
from stockwright.results.notes import Note
from stockwright.results.stock_status import is_below
from stockwright.stages.forecast.biology import by_replicate
from stockwright.stages.forecast.projection import ProjectedYear
from stockwright.stages.forecast.settings import Forecast, Target
from stockwright.stages.forecast.summaries import Row


def check_model(state: FinalState, settings: Forecast) -> Iterator[Note]:
    """Where an option of the assessment is carried on in a way that a reader may not expect."""
    if state.heavy_tails and not settings.deterministic:
        yield Note(
            "info",
            "The assessment's process noise has heavy tails. The forecast draws only its normal "
            "part, as SAM's does, so its intervals allow for no rare large change.",
        )
    is_fixed = settings.selectivity or settings.selectivity_years or not settings.f_noise
    if state.log_f_step is not None and not is_fixed:
        yield Note(
            "info",
            "F is separable in the assessment, so the forecast's selectivity returns towards its "
            "long-run mean. To keep the recent one, set `forecast.selectivity_years`.",
        )


def check_discards(year: ProjectedYear, state: FinalState) -> Iterator[Note]:
    """Landing weights stay as given where catch weights are modelled, or are each fleet's own."""
    if state.fleets or "catch_weight" in year.assumptions.modelled:
        all_landed = np.allclose(year.f * by_replicate(year.biology("landed_fraction")), year.f)
        apart = year.central("landings") / year.central("catch") - 1
        if all_landed and abs(apart) > 0.01:
            yield Note(
                "warning",
                f"Nothing is discarded, yet the projected landings are {abs(apart):.0%} "
                f"{'above' if apart > 0 else 'below'} the catch, because the landing weights are "
                "not the catch weights. The discards shown are only that difference.",
            )


def check_intermediate(
    stock: AssessedStock, years: list[ProjectedYear], targets: Mapping[int, Target]
) -> Iterator[Note]:
    highest, latest = stock.fbar.max(), stock.fbar[stock.last_catch_year]
    for year in years:
        f, target = year.central("fbar"), targets[year.year]
        if target.kind in ("catch", "landings") and (f > highest or 0 < f < latest / 20):
            odd = "above any estimated F" if f > highest else "a small fraction of the latest F"
            yield Note(
                "warning",
                f"The {target.kind} assumed for {year.year} means F = {f:.3g}, {odd}. "
                "Check the amount and its unit.",
            )
        if target.exact:
            short = np.mean(getattr(year, target.kind) < 0.999 * target.value)
            if short > 0:
                message = f"{short:.2%} of the replicates cannot yield the {target.kind} assumed"
                yield Note("warning" if short > 0.01 else "info", f"{message} for {year.year}.")


def _falls_below(advice: Row, blim: float) -> bool:
    return is_below(advice["ssb_next"], blim) and not is_below(advice["ssb"], blim)


def check_advice(
    advice: Row | None, points: Mapping[str, float], estimate: str = "median"
) -> Iterator[Note]:
    if advice is None and points:
        yield Note("warning", "There is no catch advice, because Fmsy could not be determined.")
    if advice and _falls_below(advice, points["blim"]):
        yield Note(
            "warning",
            f"Under the advised catch, the {estimate} SSB falls below Blim in "
            f"{advice['year'] + 1}.",
        )
    if advice and advice["discards"] < -0.01 * advice["catch"]:
        yield Note(
            "warning",
            "Projected landings exceed the catch. The catch weights, landing weights and landed "
            "fractions of the averaged years do not agree.",
        )
